// Finds the coded tiles of a HEIC's primary image, to refuse a file in which one is blank.
import { bytesOfBuffer } from '../bytes.js';
import { type Box, bodyOf, boxesOf, inside, metaIn, primaryItem } from './boxes.js';

/** HEVC escapes every run of three zeros, so only a few can follow each other, around the length of a unit. */
const BLANK = Buffer.alloc(12);

/** Reads big-endian numbers of any length, one after the other. */
function numbersIn(body: Buffer, start: number): (length: number) => number {
  let at = start;
  return (length) => {
    at += length;
    if (at > body.length) throw new RangeError('a box is cut short');
    return body.subarray(at - length, at).reduce((value, byte) => 256 * value + byte, 0);
  };
}

/** The tiles of the primary item, or that item if it has none. Thumbnails do not count. */
function tilesOf(meta: Box[]): Set<number> {
  const primary = primaryItem(meta);
  const tiles = new Set<number>();
  const iref = meta.find(({ type }) => type === 'iref')?.body() ?? Buffer.alloc(4);
  const idBytes = iref.readUInt8(0) === 0 ? 2 : 4;
  for (const { body } of inside(iref.subarray(4)).filter(({ type }) => type === 'dimg')) {
    const next = numbersIn(body(), 0);
    if (next(idBytes) !== primary) continue;
    for (let count = next(2); count > 0; count--) tiles.add(next(idBytes));
  }
  return tiles.size > 0 ? tiles : tiles.add(primary);
}

/** The data of these items, as far as `iloc` places it by offsets in the file. */
function* extentsOf(bytes: Buffer, iloc: Buffer, items: ReadonlySet<number>): Generator<Buffer> {
  const [version = 0, , , , sizes = 0, moreSizes = 0] = iloc;
  const [next, idBytes] = [numbersIn(iloc, 6), version < 2 ? 2 : 4];
  for (let count = next(idBytes); count > 0; count--) {
    const [item, method, , base] = [next(idBytes), version > 0 ? next(2) & 15 : 0, next(2), next(moreSizes >> 4)];
    for (let extents = next(2); extents > 0; extents--) {
      const [, offset, length] = [next(version > 0 ? moreSizes & 15 : 0), next(sizes >> 4), next(sizes & 15)];
      if (method === 0 && items.has(item)) yield bytes.subarray(base + offset, base + offset + length);
    }
  }
}

/** A broken copy leaves runs of zeros in a file. libheif paints what is missing grey or green, and reports no error. */
export function checkTiles(bytes: Buffer): void {
  const meta = metaIn(boxesOf(bytesOfBuffer(bytes)));
  for (const data of extentsOf(bytes, bodyOf(meta, 'iloc'), tilesOf(meta))) {
    if (data.includes(BLANK)) throw new Error('part of its coded data is only zeros');
  }
}
