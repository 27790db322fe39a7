// Applies a task's leading crop, resize and crop in the same pass as decoding.
import type { Sharp } from 'sharp';
import type { StepOf } from '../../actions/steps.js';
import type { Rect, Size } from '../../geometry.js';
import { scaleRect } from '../../geometry.js';
import type { OnLoad } from '../../plan/on-load.js';

export const rectOf = ({ left, top, width, height }: Rect): Rect => ({ left, top, width, height });

/**
 * Resizes to an exact size. `fastShrinkOnLoad` is off: it lets the JPEG and WebP decoders average boxes of pixels,
 * which turns fine stripes into moiré.
 */
export function resized(pipeline: Sharp, { width, height, kernel }: Size & Pick<StepOf<'resize'>, 'kernel'>): Sharp {
  return pipeline.resize(width, height, { fit: 'fill', kernel, fastShrinkOnLoad: false });
}

/**
 * Adds the leading steps to a pipeline. `whole` is the source's size. If the pipeline reads a reduction, `actual` is
 * the reduction's size.
 */
export function applyOnLoad(
  pipeline: Sharp,
  { region, resize, crop }: OnLoad,
  whole: Size,
  actual: Size = whole,
): Sharp {
  if (region) pipeline.extract(scaleRect(region, whole, actual));
  // Always resize. It does nothing if the size is already right, and it makes an SVG render at the planned size.
  resized(pipeline, resize ?? region ?? whole);
  return crop ? pipeline.extract(rectOf(crop)) : pipeline;
}
