// Holds sources, sizes and action counts against the limits.

import { badArgument, GravureError } from '../errors.js';
import type { ImageMetadata } from '../formats/format.js';
import { formatNamed } from '../formats/table.js';
import { area, type Size } from '../geometry.js';
import type { Limits } from './types.js';

const megapixels = (count: number): string => `${Math.round(count / 1e5) / 10} megapixels`;

const describe = ({ width, height }: Size, frames: number): string =>
  `${width}×${height}${frames > 1 ? ` in ${frames} frames` : ''}`;

/** Frames are streamed, so all of them together may have this many times the pixels of one image. */
export const ANIMATION_FACTOR = { source: 5, output: 20 };

/** `frames` is how many of its frames are used. */
export function checkSource(metadata: ImageMetadata, frames: number, limits: Limits): void {
  const refuse = (cause: string): never => {
    throw new GravureError('bad_source', cause);
  };
  if (metadata.cutShort) refuse(`The ${formatNamed(metadata.format).title} is cut short`);
  // A vector has no pixels until it is drawn, at the size of the result.
  if (metadata.exact) return;
  const together = ANIMATION_FACTOR.source * limits.source_pixels;
  if (area(metadata) > limits.source_pixels) {
    refuse(
      `The source is ${describe(metadata, 1)}, past the limit of ${megapixels(limits.source_pixels)} (limits.source_pixels)`,
    );
  }
  if (area(metadata) * frames > together) {
    refuse(
      `The source is ${describe(metadata, frames)}, past the limit of ${megapixels(together)} (${ANIMATION_FACTOR.source} times limits.source_pixels)`,
    );
  }
  if (frames > limits.frames)
    refuse(`The source has ${frames} frames, past the limit of ${limits.frames} (limits.frames)`);
}

export function checkSize(action: string, size: Size, frames: number, limits: Limits): void {
  const together = ANIMATION_FACTOR.output * limits.output_pixels;
  const oneFits = Math.max(size.width, size.height) <= limits.side && area(size) <= limits.output_pixels;
  if (oneFits && area(size) * frames <= together) return;
  const accepted = oneFits
    ? `at most ${megapixels(together)} in all frames`
    : `at most ${limits.side} pixels a side and ${megapixels(limits.output_pixels)}`;
  throw badArgument(action, 'the size', accepted, describe(size, frames));
}

export const fitsFormat = ({ width, height }: Size, format: string): boolean =>
  Math.max(width, height) <= (formatNamed(format).write?.maxSide ?? 0);

export function tooLargeFor(size: Size, format: string): GravureError {
  const { title, write } = formatNamed(format);
  return badArgument(
    'format',
    'the size',
    `at most ${write?.maxSide} pixels a side, the most that ${title} holds,`,
    describe(size, 1),
  );
}

export function checkCount(count: number, limits: Limits, inSidecar = 0): void {
  if (count + inSidecar <= limits.actions) return;
  const accepted = `at most ${limits.actions} actions`;
  const received = inSidecar > 0 ? `${count}, after ${inSidecar} in the sidecar` : count;
  throw new GravureError('bad_action', `Expected ${accepted} (limits.actions), but received ${received}`, { accepted });
}
