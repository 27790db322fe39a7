// The steps that crop, resize, pad and rotate.
import type { Rgba, StepOf } from '../../../actions/steps.js';
import { colourOf, open, type Raster, toRaster } from '../../../formats/raster.js';
import type { Size } from '../../../geometry.js';
import { sameSize } from '../../../geometry.js';
import { sizeAfter } from '../../../plan/step-geometry.js';
import { rectOf, resized } from '../scale-on-load.js';

export const extract = (raster: Raster, step: StepOf<'extract'>): Promise<Raster> =>
  toRaster(open(raster).extract(rectOf(step)));

export const resize = (raster: Raster, step: StepOf<'resize'>): Promise<Raster> =>
  toRaster(resized(open(raster), step));

export function pad(raster: Raster, { left, top, width, height, background }: StepOf<'pad'>): Promise<Raster> {
  const [right, bottom] = [width - left - raster.width, height - top - raster.height];
  // sharp's `extend` adds at most 10,000 pixels per side. Larger padding is added in two halves.
  if (Math.max(left, top, right, bottom) <= 10_000) {
    return toRaster(open(raster).extend({ left, top, right, bottom, background: colourOf(background) }));
  }
  const half = { left: left >> 1, top: top >> 1 };
  const size = { width: raster.width + half.left + (right >> 1), height: raster.height + half.top + (bottom >> 1) };
  return pad(raster, { op: 'pad', ...half, ...size, background }).then((inner) =>
    pad(inner, { op: 'pad', left: left - half.left, top: top - half.top, width, height, background }),
  );
}

export const orient = (raster: Raster, { mirror, turns }: StepOf<'orient'>): Promise<Raster> =>
  toRaster(
    open(raster)
      .flop(mirror)
      .rotate(turns * 90),
  );

/** Pads or crops to the planned size. libvips rounds a rotated canvas to the nearest pixel, but Grav rounds it up. */
async function growTo(raster: Raster, size: Size, background: Rgba): Promise<Raster> {
  if (sameSize(raster, size)) return raster;
  const canvas = { width: Math.max(raster.width, size.width), height: Math.max(raster.height, size.height) };
  const padded = await pad(raster, { op: 'pad', left: 0, top: 0, ...canvas, background });
  return sameSize(padded, size) ? padded : extract(padded, { op: 'extract', left: 0, top: 0, ...size });
}

export async function rotate(raster: Raster, step: StepOf<'rotate'>): Promise<Raster> {
  const rotated = await toRaster(open(raster).rotate(-step.degrees, { background: colourOf(step.background) }));
  return growTo(rotated, sizeAfter(raster, step), step.background);
}
