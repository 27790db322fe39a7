// Stops the invisible colour under transparent pixels from leaking into filter results.
import type { Sharp } from 'sharp';
import { copyOf, open, type Raster, toRaster } from '../../../formats/raster.js';

/** Below this alpha, a colour is mostly rounding noise. */
const MIN_VISIBLE_ALPHA = 8;

/** Returns a copy in which each transparent pixel has the colour of the nearest visible pixel. */
export function withoutHiddenColour(raster: Raster): Raster {
  if (raster.channels === 3) return raster;
  const { data, width, height } = copyOf(raster);
  const [queue, reached] = [new Int32Array(width * height), new Uint8Array(width * height)];
  let count = 0;
  for (let pixel = 0; pixel < queue.length; pixel++) {
    if ((data[4 * pixel + 3] as number) < MIN_VISIBLE_ALPHA) continue;
    reached[pixel] = 1;
    queue[count++] = pixel;
  }
  const spread = (from: number, to: number): void => {
    if (reached[to] !== 0) return;
    reached[to] = 1;
    queue[count++] = to;
    for (let channel = 0; channel < 3; channel++) data[4 * to + channel] = data[4 * from + channel] as number;
  };
  for (let next = 0; next < count && count < queue.length; next++) {
    const pixel = queue[next] as number;
    if (pixel % width > 0) spread(pixel, pixel - 1);
    if (pixel % width < width - 1) spread(pixel, pixel + 1);
    if (pixel >= width) spread(pixel, pixel - width);
    if (pixel + width < queue.length) spread(pixel, pixel + width);
  }
  return { data, width, height, channels: 4 };
}

/** Runs a sharp operation on the colour channels only. sharp would otherwise apply it to alpha too. */
export async function keepingAlpha(raster: Raster, pass: (colours: Sharp) => Sharp): Promise<Raster> {
  if (raster.channels === 3) return toRaster(pass(open(raster)));
  const result = withoutHiddenColour(raster);
  const { data } = await toRaster(pass(open(await toRaster(open(result).removeAlpha()))));
  for (let from = 0, to = 0; from < data.length; from += 3, to += 4) {
    result.data[to] = data[from] as number;
    result.data[to + 1] = data[from + 1] as number;
    result.data[to + 2] = data[from + 2] as number;
  }
  return result;
}
