// Encodes a result, searching for a quality where that is asked for.
import type { Sharp } from 'sharp';
import { badArgument } from '../../errors.js';
import type { Encoding, Timing } from '../../formats/format.js';
import { sharp } from '../../formats/sharp.js';
import { codecOf } from '../../formats/table.js';
import { lumaOf, similarity } from './quality/ssim.js';

/** `quality=auto` looks in this range. With 63 values, that takes six encodes. */
const AUTO_QUALITY = { min: 32, max: 94 };

export async function encodeOnce(picture: Sharp, encoding: Encoding, timing: Timing = {}): Promise<Buffer> {
  const { encode: write } = await codecOf(encoding.format);
  if (!write) throw new TypeError(`${encoding.format} has no encoder for pixels`);
  return write(picture, encoding, timing);
}

/** The first whole number of a range for which a test holds that, once true, stays true; or the one after the range. */
async function firstWhere(min: number, max: number, holds: (value: number) => Promise<boolean>): Promise<number> {
  let [low, high] = [min, max + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Encodes one and the same picture with other settings each time. */
type Write = (encoding: Encoding) => Promise<Buffer>;

/** The file of the highest quality below the encoding's that fits, if one does. */
export async function bestQualityWithin(
  write: Write,
  encoding: Encoding,
  bytes: number,
  lowest: number,
): Promise<Buffer | undefined> {
  let best: Buffer | undefined;
  await firstWhere(lowest, (encoding.quality ?? 0) - 1, async (quality) => {
    const body = await write({ ...encoding, quality });
    if (body.length <= bytes) best = body;
    return body.length > bytes;
  });
  return best;
}

/** Encodes, and gives up quality or colours where `maxBytes` calls for it. */
export async function fitBytes(write: Write, encoding: Encoding): Promise<Buffer> {
  const { maxBytes = Infinity } = encoding;
  let body = await write(encoding);
  if (body.length > maxBytes && encoding.quality !== undefined) {
    body = (await bestQualityWithin(write, encoding, maxBytes, 1)) ?? (await write({ ...encoding, quality: 1 }));
  }
  // A PNG or a GIF has no quality to lower, but it can have fewer colours.
  for (const colours of encoding.format === 'png' || encoding.format === 'gif' ? [256, 16, 4, 2] : []) {
    if (body.length > maxBytes && colours < (encoding.colours ?? Infinity)) {
      body = await write({ ...encoding, colours });
    }
  }
  return withinBytes(body, maxBytes);
}

/** Encodes, searching for the quality where the encoding asks for that. `picture` gives a fresh pipeline each time. */
export async function encode(picture: () => Promise<Sharp>, encoding: Encoding, timing?: Timing): Promise<Buffer> {
  const tried = new Map<string, Buffer>();
  const write: Write = async (each) => {
    const key = `${each.quality} ${each.colours}`;
    const body = tried.get(key) ?? (await encodeOnce(await picture(), each, timing));
    tried.set(key, body);
    return body;
  };
  const { target } = encoding;
  if (target === undefined) return fitBytes(write, encoding);
  const reference = await lumaOf(await picture());
  const quality = await firstWhere(AUTO_QUALITY.min, AUTO_QUALITY.max, async (candidate) => {
    const body = await write({ ...encoding, quality: candidate });
    const seen = await lumaOf(sharp(body, { animated: timing !== undefined, limitInputPixels: false }));
    // The WebP encoder merges equal frames, and then there is nothing to compare row by row.
    return seen.height === reference.height ? similarity(reference, seen) >= target : candidate >= 80;
  });
  return fitBytes(write, { ...encoding, quality });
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
