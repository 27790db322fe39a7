// The first cut, resize and cut of a task, which the decoder does in one pass.
import type { Sharp } from 'sharp';
import type { StepOf } from '../../actions/steps.js';
import type { Rect, Size } from '../../geometry.js';
import { scaleRect } from '../../geometry.js';
import type { OnLoad } from '../../plan/on-load.js';

export const rectOf = ({ left, top, width, height }: Rect): Rect => ({ left, top, width, height });

/** `fastShrinkOnLoad` lets JPEG and WebP decoders average boxes of pixels, which turns fine stripes into moiré. */
export function resized(pipeline: Sharp, { width, height, kernel }: Size & Pick<StepOf<'resize'>, 'kernel'>): Sharp {
  return pipeline.resize(width, height, { fit: 'fill', kernel, fastShrinkOnLoad: false });
}

/** Applies the head to the source, which has the size `whole`, or to a reduction of it of the size `actual`. */
export function applyOnLoad(
  pipeline: Sharp,
  { region, resize, cut }: OnLoad,
  whole: Size,
  actual: Size = whole,
): Sharp {
  if (region) pipeline.extract(scaleRect(region, whole, actual));
  // Always a resize: it changes nothing where the size is right, and draws an SVG at the planned size.
  resized(pipeline, resize ?? region ?? whole);
  return cut ? pipeline.extract(rectOf(cut)) : pipeline;
}
