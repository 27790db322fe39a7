// Splits a GIF into its blocks.
import type { Rect } from '../../geometry.js';
import type { Bytes } from '../bytes.js';
import { MAX_SEGMENTS } from '../format.js';

export const [IMAGE, EXTENSION, TRAILER] = [0x2c, 0x21, 0x3b];
export const [CONTROL, APPLICATION] = [0xf9, 0xff];
/** Some writers leave a zero between blocks. */
const MAX_STRAY_ZEROS = 8;

export interface Block {
  /** `IMAGE`, or the label of an extension. */
  label: number;
  start: number;
  /** The offset of the block's first sub-block. */
  data: number;
  end: number;
  image?: Rect & { flags: number };
}

export const paletteBytes = (flags: number): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);

/** The total length of the signature, the logical screen descriptor and the global palette. */
export const headerBytes = (bytes: Bytes): number => 13 + paletteBytes(bytes.at(10, 1).readUInt8());

/** Lists the blocks. `whole` is false for a truncated or damaged file, but true if only the trailer is missing. */
export function blocksOf(bytes: Bytes): { blocks: Block[]; whole: boolean } {
  const blocks: Block[] = [];
  let [start, zeros] = [headerBytes(bytes), 0];
  for (let seen = 0; start < bytes.size && seen < MAX_SEGMENTS; seen++) {
    const head = bytes.at(start, 10);
    if (head[0] === TRAILER) return { blocks, whole: true };
    if (head[0] === 0 && zeros++ < MAX_STRAY_ZEROS) {
      start++;
      continue;
    }
    const isImage = head[0] === IMAGE && head.length === 10;
    if (!isImage && head[0] !== EXTENSION) break;
    const word = (index: number): number => head.readUInt16LE(1 + 2 * index);
    const image = isImage
      ? { left: word(0), top: word(1), width: word(2), height: word(3), flags: head.readUInt8(9) }
      : undefined;
    const data = start + (image ? 11 + paletteBytes(image.flags) : 2);
    let end = data;
    for (let length = 1; length > 0 && seen++ < MAX_SEGMENTS; end += 1 + length) length = bytes.at(end, 1)[0] ?? 0;
    blocks.push({ label: image ? IMAGE : (head[1] ?? 0), start, data, end, image });
    [start, zeros] = [end, 0];
  }
  return { blocks, whole: start === bytes.size && blocks.at(-1)?.label === IMAGE };
}

/** Concatenates the data of a block's sub-blocks. */
export function joinedData(bytes: Buffer, { data, end }: Block): Buffer {
  const joined = Buffer.allocUnsafe(end - data);
  let length = 0;
  for (let at = data; bytes[at]; at += 1 + (bytes[at] as number)) {
    length += bytes.copy(joined, length, at + 1, at + 1 + (bytes[at] as number));
  }
  return joined.subarray(0, length);
}
