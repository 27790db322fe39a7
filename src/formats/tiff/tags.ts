// Reads the tags of TIFF files and EXIF blocks.
import type { Size } from '../../geometry.js';
import { ascii, type Bytes, bytesOfBuffer } from '../bytes.js';

export const TAG = { width: 256, height: 257, bits: 258, compression: 259, orientation: 274, extraSamples: 338 };
/** The size in bytes of each unsigned integer field type: BYTE, SHORT, LONG and LONG8. */
const TYPE_BYTES: Record<number, number | undefined> = { 1: 1, 3: 2, 4: 4, 16: 8 };

/**
 * Reads the first value of each integer tag in the first directory of a TIFF, a BigTIFF or an EXIF block.
 * If a tag's values do not fit in its entry, the number read is part of their offset instead.
 */
export function readTags(bytes: Bytes): Map<number, number> {
  const little = ascii(bytes, 0, 2) === 'II';
  const read = (offset: number, length: number): number => {
    const part = bytes.at(offset, length);
    if (length === 8) return Number(little ? part.readBigUInt64LE() : part.readBigUInt64BE());
    return little ? part.readUIntLE(0, length) : part.readUIntBE(0, length);
  };
  const big = read(2, 2) === 43;
  const [word, countBytes] = big ? [8, 8] : [4, 2];
  const directory = read(word, word);
  const tags = new Map<number, number>();
  const count = Math.min(read(directory, countBytes), 1024);
  for (let index = 0; index < count; index++) {
    const entry = directory + countBytes + index * (4 + 2 * word);
    if (entry + 4 + 2 * word > bytes.size) break;
    const length = TYPE_BYTES[read(entry + 2, 2)];
    if (length && length <= word) tags.set(read(entry, 2), read(entry + 4 + word, length));
  }
  return tags;
}

/** Removes the `Exif` prefix that some files put before the TIFF header of an EXIF block. */
export const tiffOf = (block: Buffer): Buffer =>
  block.toString('latin1', 0, 4) === 'Exif' ? block.subarray(6) : block;

/** Reads the orientation from an EXIF block. A damaged block is treated as upright, as the decoder treats it. */
export function exifOrientation(block: Buffer): number | undefined {
  try {
    return readTags(bytesOfBuffer(tiffOf(block))).get(TAG.orientation);
  } catch {
    return undefined;
  }
}

/** Returns the size after an EXIF orientation is applied. Orientations 5 to 8 swap the sides. */
export function upright({ width, height }: Size, orientation = 1): Size {
  return orientation >= 5 && orientation <= 8 ? { width: height, height: width } : { width, height };
}

/** How many bytes of an EXIF block to read. The orientation tag is well within this range. */
export const MAX_EXIF = 65_536;
