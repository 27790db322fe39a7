// Scores an encoded file against the exact pixels, in bounded time.

import { decoded, type Raster } from '../../../formats/raster.js';
import { clamp, type Size } from '../../../geometry.js';
import { ssimulacra2 } from './ssimulacra2.js';

/** SSIMULACRA 2 is defined for six scales, and the authors' program reaches the sixth only from this side on. */
export const LEAST_SIDE = 113;
/** An image with more pixels than a square of this side is judged by a sample. */
const SAMPLE_SIDE = 4096;
/** A sample consists of squares of this side. Their seams hide errors: with a side of 256, scores came out 4 points too high. */
const TILE = 1024;
/** The squares start on pixels of the coarsest scale. */
const GRID = 32;
const MOSTLY = 0.75;

/** The rows or columns to take so that there are `count` of them: mirrored to more, or in bands spread evenly to fewer. */
function placesOf(length: number, count: number): number[] {
  const mirrored = (at: number): number => Math.min(at % (2 * length), 2 * length - 1 - (at % (2 * length)));
  if (count >= length) return Array.from({ length: count }, (_, at) => mirrored(at));
  const bands = Math.floor(count / TILE);
  const startOf = (band: number): number => GRID * Math.floor((((band + 0.5) * length) / bands - TILE / 2) / GRID);
  return Array.from({ length: bands * TILE }, (_, at) => startOf(Math.floor(at / TILE)) + (at % TILE));
}

function judgedSize({ width, height }: Size): Size {
  const shorter = clamp(Math.min(width, height), LEAST_SIDE, SAMPLE_SIDE);
  const longer = clamp(Math.max(width, height), LEAST_SIDE, SAMPLE_SIDE ** 2 / shorter);
  return width < height ? { width: shorter, height: longer } : { width: longer, height: shorter };
}

/** The image itself, unless it is very small or large. */
export function judgedPart(raster: Raster): Raster {
  const [{ width, height }, { channels }] = [judgedSize(raster), raster];
  if (width === raster.width && height === raster.height) return raster;
  const [columns, rows] = [placesOf(raster.width, width), placesOf(raster.height, height)];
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

/** Whether most pixels are transparent, or the same as the one before. The score is a mean, in which they count as flawless. */
export function isMostlyBlank({ data, channels }: Raster): boolean {
  let blank = 0;
  for (let at = channels; at < data.length; at += channels) {
    const isUnseen = channels === 4 && data[at + 3] === 0;
    if (isUnseen || data.readUIntLE(at, 3) === data.readUIntLE(at - channels, 3)) blank++;
  }
  return blank > (MOSTLY * data.length) / channels;
}

export const scoreOf = (exact: Raster, seen: Raster): number => ssimulacra2(judgedPart(exact), judgedPart(seen));

/** Gives the SSIMULACRA 2 score of any file of these pixels. */
export function scorerOf(exact: Raster): (file: Buffer) => Promise<number> {
  const judged = judgedPart(exact);
  return async (file) => ssimulacra2(judged, judgedPart(await decoded(file)));
}
