// Scores an encoded file against the original pixels, in bounded time.

import { decodeResult, type Raster } from '../../../formats/raster.js';
import { clamp, type Size } from '../../../geometry.js';
import { ssimulacra2 } from './ssimulacra2.js';

/**
 * SSIMULACRA 2 uses six scales. The reference implementation reaches the sixth only if each side is at least this long.
 */
export const MIN_SCORED_SIDE = 113;
/** An image with more pixels than a square of this side is scored on a sample. */
const SAMPLE_SIDE = 4096;
/** A sample is made of square tiles of this side. Their seams hide errors: 256-pixel tiles score 4 points too high. */
const TILE = 1024;
/** Tiles are aligned to the pixels of the coarsest scale. */
const GRID = 32;
const BLANK_SHARE = 0.75;

/** Picks `count` row or column indices: mirrored if the image has too few, or in even bands if it has too many. */
function indicesOf(length: number, count: number): number[] {
  const mirrored = (at: number): number => Math.min(at % (2 * length), 2 * length - 1 - (at % (2 * length)));
  if (count >= length) return Array.from({ length: count }, (_, at) => mirrored(at));
  const bands = Math.floor(count / TILE);
  const startOf = (band: number): number => GRID * Math.floor((((band + 0.5) * length) / bands - TILE / 2) / GRID);
  return Array.from({ length: bands * TILE }, (_, at) => startOf(Math.floor(at / TILE)) + (at % TILE));
}

function scoredSize({ width, height }: Size): Size {
  const shorter = clamp(Math.min(width, height), MIN_SCORED_SIDE, SAMPLE_SIDE);
  const longer = clamp(Math.max(width, height), MIN_SCORED_SIDE, SAMPLE_SIDE ** 2 / shorter);
  return width < height ? { width: shorter, height: longer } : { width: longer, height: shorter };
}

/** Returns the pixels to score: the image itself, a mirrored extension of a tiny image, or a sample of a huge one. */
export function scoredPart(raster: Raster): Raster {
  const [{ width, height }, { channels }] = [scoredSize(raster), raster];
  if (width === raster.width && height === raster.height) return raster;
  const [columns, rows] = [indicesOf(raster.width, width), indicesOf(raster.height, height)];
  const data = Buffer.allocUnsafe(columns.length * rows.length * channels);
  let to = 0;
  for (const y of rows) {
    for (const x of columns) {
      const from = (y * raster.width + x) * channels;
      for (let channel = 0; channel < channels; channel++) data[to++] = raster.data[from + channel] as number;
    }
  }
  return { data, width: columns.length, height: rows.length, channels };
}

/** True if most pixels are transparent or repeat the previous one. They count as perfect in the score, a mean. */
export function isMostlyBlank({ data, channels }: Raster): boolean {
  let blank = 0;
  for (let at = channels; at < data.length; at += channels) {
    const isTransparent = channels === 4 && data[at + 3] === 0;
    if (isTransparent || data.readUIntLE(at, 3) === data.readUIntLE(at - channels, 3)) blank++;
  }
  return blank > (BLANK_SHARE * data.length) / channels;
}

export const scoreOf = (reference: Raster, distorted: Raster): number =>
  ssimulacra2(scoredPart(reference), scoredPart(distorted));

/** Returns a function that computes the SSIMULACRA 2 score of any encoding of these pixels. */
export function scorerOf(reference: Raster): (file: Buffer) => Promise<number> {
  const scored = scoredPart(reference);
  return async (file) => ssimulacra2(scored, scoredPart(await decodeResult(file)));
}
