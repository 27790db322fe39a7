// Decoded pixels, and conversion to and from sharp pipelines. Only workers load this file.
import type { Sharp } from 'sharp';
import type { Rgba } from '../actions/steps.js';
import type { Rect } from '../geometry.js';
import { sharp } from './sharp.js';

/** Decoded sRGB pixels, row by row, with 8 bits per channel. Alpha is not premultiplied. */
export interface Raster {
  /** The pixels from the top left, as RGB or RGBA. The length is `width * height * channels`. */
  data: Buffer;
  /** The width in pixels. */
  width: number;
  /** The height in pixels. */
  height: number;
  /** 3 for RGB, or 4 for RGBA. */
  channels: 3 | 4;
}

/** Starts a sharp pipeline from a raster. For a vertical strip of frames, `pageHeight` is the height of one frame. */
export function open({ data, width, height, channels }: Raster, pageHeight?: number): Sharp {
  const raw = { width, height, channels, ...(pageHeight && { pageHeight }) };
  return sharp(data, { raw, limitInputPixels: false, ...(pageHeight && { animated: true }) });
}

export async function toRaster(pipeline: Sharp): Promise<Raster> {
  const { data, info } = await pipeline
    .toColourspace('srgb')
    .raw({ depth: 'uchar' })
    .toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height, channels: info.channels === 4 ? 4 : 3 };
}

/** Decodes a result without applying its ICC profile, since the pixels it was encoded from were in that profile too. */
export const decodeResult = (file: Buffer): Promise<Raster> =>
  toRaster(sharp(file, { limitInputPixels: false, ignoreIcc: true }));

export const colourOf = ([r, g, b, alpha]: Rgba): { r: number; g: number; b: number; alpha: number } => ({
  r,
  g,
  b,
  alpha: alpha / 255,
});

export const copyOf = (raster: Raster): Raster => ({ ...raster, data: Buffer.from(raster.data) });

/** Returns a copy that has an alpha channel. */
export async function withAlpha(raster: Raster): Promise<Raster> {
  return raster.channels === 4 ? copyOf(raster) : toRaster(open(raster).ensureAlpha());
}

/**
 * Returns the bounding box of the pixels that differ between two frames, or undefined if none do. For the first frame
 * it is the whole image.
 */
export function changedRect(before: Raster | undefined, { data, width, height, channels }: Raster): Rect | undefined {
  if (!before) return { left: 0, top: 0, width, height };
  const stride = width * channels;
  let [top, bottom, first, last] = [-1, -1, stride, -1];
  for (let row = 0, start = 0; row < height && before.data !== data; row++, start += stride) {
    if (data.compare(before.data, start, start + stride, start, start + stride) === 0) continue;
    if (top < 0) top = row;
    bottom = row;
    for (let at = 0; at < first; at++) if (data[start + at] !== before.data[start + at]) first = at;
    for (let at = stride - 1; at > last; at--) if (data[start + at] !== before.data[start + at]) last = at;
  }
  if (top < 0) return undefined;
  const left = Math.floor(first / channels);
  return { left, top, width: Math.floor(last / channels) + 1 - left, height: bottom + 1 - top };
}
