// The goals that return data about an image instead of an image: the trim box and the preview.
import { rgbaToThumbHash } from 'thumbhash';
import { open, type Raster, toRaster } from '../../formats/raster.js';
import { type Rect, scaled } from '../../geometry.js';
import type { Preview } from '../../plan/types.js';
import { resized } from './scale-on-load.js';

/** libvips cannot trim an image with a side shorter than this. */
const MIN_TRIM = 3;

/** Returns the rectangle that is left after trimming a uniform border. */
export async function contentBox(raster: Raster, tolerance: number): Promise<Rect> {
  if (Math.min(raster.width, raster.height) < MIN_TRIM)
    return { left: 0, top: 0, width: raster.width, height: raster.height };
  const { info } = await open(raster)
    .trim({ threshold: tolerance, lineArt: true })
    .raw()
    .toBuffer({ resolveWithObject: true });
  return {
    left: Math.abs(info.trimOffsetLeft ?? 0),
    top: Math.abs(info.trimOffsetTop ?? 0),
    width: info.width,
    height: info.height,
  };
}

/** Sorts the visible pixels of an RGBA raster into 512 colour bins, and returns the mean colour of the fullest bin. */
function dominantColour({ data }: Raster): string {
  const bins = new Map<number, [count: number, r: number, g: number, b: number]>();
  for (let at = 0; at < data.length; at += 4) {
    const [r = 0, g = 0, b = 0, alpha = 0] = data.subarray(at, at + 4);
    const bin = ((r >> 5) << 6) | ((g >> 5) << 3) | (b >> 5);
    const sums = bins.get(bin) ?? [0, 0, 0, 0];
    if (alpha > 127) bins.set(bin, [sums[0] + 1, sums[1] + r, sums[2] + g, sums[3] + b]);
  }
  const [count, ...sums] = [...bins.values()].sort((a, b) => b[0] - a[0])[0] ?? [1, 255, 255, 255];
  return `#${Buffer.from(sums.map((sum) => Math.round(sum / count))).toString('hex')}`;
}

export async function preview(raster: Raster): Promise<Preview> {
  const within = (side: number) => resized(open(raster), scaled(raster, side / Math.max(raster.width, raster.height)));
  const small = await toRaster(within(64).ensureAlpha());
  const tiny = await within(20).blur(0.8).webp({ quality: 50 }).toBuffer();
  return {
    color: dominantColour(small),
    thumbhash: Buffer.from(rgbaToThumbHash(small.width, small.height, small.data)).toString('base64'),
    dataUrl: `data:image/webp;base64,${tiny.toString('base64')}`,
    opaque: small.data.every((byte, at) => at % 4 !== 3 || byte > 250),
  };
}
