// Checks sources, output sizes and the number of actions against the configured limits.

/** The output of a rewrite or a template may be up to this many times as large as `limits.body_bytes`. */
export const MAX_GROWTH = 64;

import { badArgument, GravureError } from '../errors.js';
import type { ImageMetadata } from '../formats/format.js';
import { formatNamed } from '../formats/table.js';
import { area, type Size } from '../geometry.js';
import type { Limits } from './types.js';

const megapixels = (count: number): string => `${Math.round(count / 1e5) / 10} megapixels`;

const describe = ({ width, height }: Size, frames: number): string =>
  `${width}×${height}${frames > 1 ? ` in ${frames} frames` : ''}`;

/** Frames are streamed, so all frames together may have this many times the pixel limit of a still image. */
export const ANIMATION_FACTOR = { source: 5, output: 20 };

/** Throws if the source is truncated or over a limit. `frames` is the number of frames that will be decoded. */
export function checkSource(metadata: ImageMetadata, frames: number, limits: Limits): void {
  const reject = (cause: string): never => {
    throw new GravureError('bad_source', cause);
  };
  if (metadata.truncated) reject(`The ${formatNamed(metadata.format).title} is truncated`);
  // A vector is rasterised at the output size, so its own size does not matter.
  if (metadata.vectorSize) return;
  const maxTotal = ANIMATION_FACTOR.source * limits.source_pixels;
  if (area(metadata) > limits.source_pixels) {
    reject(
      `The source is ${describe(metadata, 1)}, which exceeds the limit of ${megapixels(limits.source_pixels)} (limits.source_pixels)`,
    );
  }
  if (area(metadata) * frames > maxTotal) {
    reject(
      `The source is ${describe(metadata, frames)}, which exceeds the limit of ${megapixels(maxTotal)} (${ANIMATION_FACTOR.source} times limits.source_pixels)`,
    );
  }
  if (frames > limits.frames)
    reject(`The source has ${frames} frames, which exceeds the limit of ${limits.frames} (limits.frames)`);
}

/** Throws if an output or intermediate image is over a limit. The error names `action` as the cause. */
export function checkSize(action: string, size: Size, frames: number, limits: Limits): void {
  const maxTotal = ANIMATION_FACTOR.output * limits.output_pixels;
  const frameFits = Math.max(size.width, size.height) <= limits.side && area(size) <= limits.output_pixels;
  if (frameFits && area(size) * frames <= maxTotal) return;
  const accepted = frameFits
    ? `at most ${megapixels(maxTotal)} in all frames`
    : `at most ${limits.side} pixels per side and ${megapixels(limits.output_pixels)}`;
  throw badArgument(action, 'the size', accepted, describe(size, frames));
}

export const fitsFormat = ({ width, height }: Size, format: string): boolean =>
  Math.max(width, height) <= (formatNamed(format).write?.maxSide ?? 0);

export function tooLargeFor(size: Size, format: string): GravureError {
  const { title, write } = formatNamed(format);
  return badArgument(
    'format',
    'the size',
    `at most ${write?.maxSide} pixels per side (the limit of ${title})`,
    describe(size, 1),
  );
}

export function checkCount(count: number, limits: Limits, inSidecar = 0): void {
  if (count + inSidecar <= limits.actions) return;
  const accepted = `at most ${limits.actions} actions`;
  const received = inSidecar > 0 ? `${count}, plus ${inSidecar} in the sidecar` : count;
  throw new GravureError('bad_action', `Expected ${accepted} (limits.actions), but received ${received}`, { accepted });
}
