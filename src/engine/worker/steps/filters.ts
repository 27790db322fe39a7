// The filter steps, which compute each pixel from its neighbours.
import type { StepOf } from '../../../actions/steps.js';
import { copyOf, open, type Raster, toRaster } from '../../../formats/raster.js';
import { clamp, scaled } from '../../../geometry.js';
import { resized } from '../scale-on-load.js';
import { keepingAlpha, withoutHiddenColour } from './hidden-colour.js';

/** A larger blur runs on a downscaled copy. It looks the same, and its cost does not grow with the radius. */
const MAX_DIRECT_SIGMA = 16;
const MAX_DIRECT_MEDIAN = 31;

export function convolve(raster: Raster, { kernel, divisor, offset }: StepOf<'convolve'>): Promise<Raster> {
  // sharp's divisor must be a positive integer. Arguments have at most four decimals, so scaling by 10,000 is exact.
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

/** A window that `dpr` or `atWidth` has scaled past the limit runs on a downscaled copy, as a large blur does. */
export async function median(raster: Raster, { size }: StepOf<'median'>): Promise<Raster> {
  if (size <= MAX_DIRECT_MEDIAN)
    return toRaster(open(withoutHiddenColour(raster)).median(Math.min(size, raster.width, raster.height)));
  const small = await toRaster(resized(open(raster), scaled(raster, MAX_DIRECT_MEDIAN / size)));
  const filtered = await median(small, { op: 'median', size: MAX_DIRECT_MEDIAN });
  return toRaster(resized(open(filtered), { width: raster.width, height: raster.height }));
}

export const normalize = (raster: Raster): Promise<Raster> => keepingAlpha(raster, (colours) => colours.normalise());

/**
 * Averages the squares directly. Downscaling and upscaling again would make squares of unequal size that blend with
 * their neighbours.
 */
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
