// Reads the directory of an ICO file, and picks the image that a browser would show.
import { area, type Size } from '../../geometry.js';
import { ascii, type Bytes } from '../bytes.js';

export interface Icon extends Size {
  start: number;
  length: number;
  bits: number;
  isPng: boolean;
}

export function entriesOf(bytes: Bytes): Omit<Icon, 'isPng'>[] {
  return Array.from({ length: bytes.at(4, 2).readUInt16LE() }, (_, index) => {
    const entry = bytes.at(6 + 16 * index, 16);
    const size = { width: entry.readUInt8(0) || 256, height: entry.readUInt8(1) || 256 };
    return { ...size, bits: entry.readUInt16LE(6), length: entry.readUInt32LE(8), start: entry.readUInt32LE(12) };
  });
}

export const isPngAt = (bytes: Bytes, start: number): boolean => ascii(bytes, start + 1, 3) === 'PNG';

/** Returns the largest image. Of several with the same size, the one with the highest bit depth wins. */
export function largestIcon(bytes: Bytes): Icon {
  const [best] = entriesOf(bytes).sort((a, b) => area(b) - area(a) || b.bits - a.bits);
  if (!best) throw new RangeError('no image');
  // Read the image's own header: the directory cannot hold a size above 256 pixels, and often omits the bit depth.
  const head = bytes.at(best.start, 24);
  if (isPngAt(bytes, best.start))
    return { ...best, width: head.readUInt32BE(16), height: head.readUInt32BE(20), isPng: true };
  return {
    ...best,
    width: head.readInt32LE(4),
    height: head.readInt32LE(8) >> 1,
    bits: head.readUInt16LE(14),
    isPng: false,
  };
}
