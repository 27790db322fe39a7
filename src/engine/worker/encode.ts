// Encodes a result, and makes it fit a number of bytes.
import type { Sharp } from 'sharp';
import { badArgument } from '../../errors.js';
import type { Encoding, Timing } from '../../formats/format.js';
import { codecOf } from '../../formats/table.js';

/** A file, with the settings that made it. */
export interface Encoded {
  body: Buffer;
  encoding: Encoding;
}

export async function encodeOnce(pipeline: Sharp, encoding: Encoding, timing: Timing = {}): Promise<Buffer> {
  const { encode: write } = await codecOf(encoding.format);
  if (!write) throw new TypeError(`${encoding.format} has no encoder for pixels`);
  return write(pipeline, encoding, timing);
}

/** The first whole number of a range for which a test holds that, once true, stays true; or the one after the range. */
export async function firstWhere(
  min: number,
  max: number,
  holds: (value: number) => Promise<boolean>,
): Promise<number> {
  let [low, high] = [min, max + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Encodes one and the same image with other settings each time. */
export type Write = (encoding: Encoding) => Promise<Buffer>;

/** The file of the highest quality below the encoding's that fits, if one does. */
export async function bestQualityWithin(
  write: Write,
  encoding: Encoding,
  bytes: number,
  lowest: number,
): Promise<Encoded | undefined> {
  let best: Encoded | undefined;
  await firstWhere(lowest, (encoding.quality ?? 0) - 1, async (quality) => {
    const body = await write({ ...encoding, quality });
    if (body.length <= bytes) best = { body, encoding: { ...encoding, quality } };
    return body.length > bytes;
  });
  return best;
}

/** Encodes, and gives up quality or colours where `maxBytes` calls for it. `first` is the encoding's own file, if that is at hand. */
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

export function withinBytes(body: Buffer, maxBytes = Infinity): Buffer {
  if (body.length <= maxBytes) return body;
  throw badArgument(
    'maxBytes',
    'bytes',
    `at least ${body.length} (the smallest file that it can make)`,
    String(maxBytes),
  );
}
