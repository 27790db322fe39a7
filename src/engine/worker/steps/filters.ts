// The steps that work on a pixel's neighbours.
import type { StepOf } from '../../../actions/steps.js';
import { copyOf, open, type Raster, toRaster } from '../../../formats/raster.js';
import { clamp, scaled } from '../../../geometry.js';
import { resized } from '../scale-on-load.js';
import { keepingAlpha, withoutHiddenColour } from './hidden-colour.js';

/** A wider blur is done on a reduced copy: it looks the same, and its cost no longer grows with the radius. */
const MAX_DIRECT_SIGMA = 16;
const MAX_DIRECT_MEDIAN = 31;

export function convolve(raster: Raster, { kernel, divisor, offset }: StepOf<'convolve'>): Promise<Raster> {
  // sharp divides only by a positive whole number. Arguments have four decimals at most.
  const factor = (Number.isInteger(divisor) ? 1 : 1e4) * Math.sign(divisor);
  const weights = kernel.map((weight) => Math.round(weight * factor * 1e4) / 1e4);
  const scale = Math.round(divisor * factor);
  return keepingAlpha(raster, (colours) => colours.convolve({ width: 3, height: 3, kernel: weights, scale, offset }));
}

export async function blur(raster: Raster, { sigma }: StepOf<'blur'>): Promise<Raster> {
  if (sigma <= MAX_DIRECT_SIGMA) {
    return toRaster(open(raster).blur({ sigma: Math.max(0.3, sigma), minAmplitude: 0.02, precision: 'float' }));
  }
  const small = await toRaster(resized(open(raster), scaled(raster, MAX_DIRECT_SIGMA / sigma)));
  const blurred = await blur(small, { op: 'blur', sigma: MAX_DIRECT_SIGMA });
  return toRaster(resized(open(blurred), { width: raster.width, height: raster.height }));
}

export const unsharp = (raster: Raster, { sigma }: StepOf<'unsharp'>): Promise<Raster> =>
  keepingAlpha(raster, (colours) => colours.sharpen({ sigma: clamp(sigma, 0.01, 10) }));

/** A window that has grown with `dpr` or `atWidth` works on a reduced copy, as a wide blur does. */
export async function median(raster: Raster, { size }: StepOf<'median'>): Promise<Raster> {
  if (size <= MAX_DIRECT_MEDIAN)
    return toRaster(open(withoutHiddenColour(raster)).median(Math.min(size, raster.width, raster.height)));
  const small = await toRaster(resized(open(raster), scaled(raster, MAX_DIRECT_MEDIAN / size)));
  const filtered = await median(small, { op: 'median', size: MAX_DIRECT_MEDIAN });
  return toRaster(resized(open(filtered), { width: raster.width, height: raster.height }));
}

export const normalize = (raster: Raster): Promise<Raster> => keepingAlpha(raster, (colours) => colours.normalise());

/** By hand, because shrinking and enlarging again gives squares of unequal size, mixed with their neighbours. */
export function pixelate(raster: Raster, { size }: StepOf<'pixelate'>): Raster {
  const { data, width, height, channels } = copyOf(raster);
  const sums = new Float64Array(4);
  const mean = Buffer.alloc(channels);
  for (let top = 0; top < height; top += size) {
    for (let left = 0; left < width; left += size) {
      const [right, bottom] = [Math.min(width, left + size), Math.min(height, top + size)];
      sums.fill(0);
      for (let y = top; y < bottom; y++) {
        for (let at = (y * width + left) * channels; at < (y * width + right) * channels; at += channels) {
          const weight = channels === 4 ? (data[at + 3] as number) : 1;
          for (let c = 0; c < 3; c++) sums[c] = (sums[c] as number) + (data[at + c] as number) * weight;
          sums[3] = (sums[3] as number) + weight;
        }
      }
      const total = sums[3] as number;
      for (let c = 0; c < 3; c++) mean[c] = Math.round((sums[c] as number) / (total || 1));
      if (channels === 4) mean[3] = Math.round(total / ((right - left) * (bottom - top)));
      for (let y = top; y < bottom; y++) data.fill(mean, (y * width + left) * channels, (y * width + right) * channels);
    }
  }
  return { data, width, height, channels };
}
