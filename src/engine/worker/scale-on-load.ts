// The first cut, resize and cut of a task, which the decoder does in one pass.
import type { Sharp } from 'sharp';
import type { StepOf } from '../../actions/steps.js';
import type { Rect, Size } from '../../geometry.js';
import { scaleRect } from '../../geometry.js';
import type { OnLoad } from '../../plan/on-load.js';

export const rectOf = ({ left, top, width, height }: Rect): Rect => ({ left, top, width, height });

/** `fastShrinkOnLoad` lets JPEG and WebP decoders average boxes of pixels, which turns fine stripes into moiré. */
export function resized(picture: Sharp, { width, height, kernel }: Size & Pick<StepOf<'resize'>, 'kernel'>): Sharp {
  return picture.resize(width, height, { fit: 'fill', kernel, fastShrinkOnLoad: false });
}

/** Applies the head to the source, which has the size `whole`, or to a reduction of it of the size `actual`. */
export function applyOnLoad(picture: Sharp, { region, resize, cut }: OnLoad, whole: Size, actual: Size = whole): Sharp {
  if (region) picture.extract(scaleRect(region, whole, actual));
  // Always a resize: it changes nothing where the size is right, and draws an SVG at the planned size.
  resized(picture, resize ?? region ?? whole);
  return cut ? picture.extract(rectOf(cut)) : picture;
}
