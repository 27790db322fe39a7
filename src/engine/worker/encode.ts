// Encodes a result, and makes it fit `maxBytes`.
import type { Sharp } from 'sharp';
import { badArgument } from '../../errors.js';
import type { Encoding, Timing } from '../../formats/format.js';
import { codecOf } from '../../formats/table.js';

/** An encoded file, and the settings that produced it. */
export interface Encoded {
  body: Buffer;
  encoding: Encoding;
}

export async function encodeOnce(pipeline: Sharp, encoding: Encoding, timing: Timing = {}): Promise<Buffer> {
  const { encode: write } = await codecOf(encoding.format);
  if (!write) throw new TypeError(`${encoding.format} has no image encoder`);
  return write(pipeline, encoding, timing);
}

/**
 * Binary search: returns the first integer from `min` to `max` that passes the test, or `max + 1` if none does. Every
 * integer after one that passes must pass too.
 */
export async function binarySearch(
  min: number,
  max: number,
  passes: (value: number) => Promise<boolean>,
): Promise<number> {
  let [low, high] = [min, max + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Encodes one fixed image with the given settings. */
export type Write = (encoding: Encoding) => Promise<Buffer>;

/**
 * Finds the highest quality, from `lowest` to just below the encoding's, whose file fits in `bytes`. Returns undefined
 * if none fits.
 */
export async function bestQualityWithin(
  write: Write,
  encoding: Encoding,
  bytes: number,
  lowest: number,
): Promise<Encoded | undefined> {
  let best: Encoded | undefined;
  await binarySearch(lowest, (encoding.quality ?? 0) - 1, async (quality) => {
    const body = await write({ ...encoding, quality });
    if (body.length <= bytes) best = { body, encoding: { ...encoding, quality } };
    return body.length > bytes;
  });
  return best;
}

/**
 * Encodes, and lowers the quality or the number of colours to fit `maxBytes`. `first` is the file at the original
 * settings, if it is already encoded.
 */
export async function fitBytes(write: Write, encoding: Encoding, first?: Buffer): Promise<Buffer> {
  const { maxBytes = Infinity } = encoding;
  let body = first ?? (await write(encoding));
  if (body.length > maxBytes && encoding.quality !== undefined) {
    body = (await bestQualityWithin(write, encoding, maxBytes, 1))?.body ?? (await write({ ...encoding, quality: 1 }));
  }
  // A PNG or a GIF has no quality to lower, but it can have fewer colours.
  for (const colours of encoding.format === 'png' || encoding.format === 'gif' ? [256, 16, 4, 2] : []) {
    if (body.length > maxBytes && colours < (encoding.colours ?? Infinity)) {
      body = await write({ ...encoding, colours });
    }
  }
  return withinBytes(body, maxBytes);
}

/** Returns `body`, or throws if it is larger than `maxBytes`. */
export function withinBytes(body: Buffer, maxBytes = Infinity): Buffer {
  if (body.length <= maxBytes) return body;
  throw badArgument(
    'maxBytes',
    'bytes',
    `at least ${body.length} (the smallest file that can be made)`,
    String(maxBytes),
  );
}
