// Finds the coded tiles of a HEIC's primary image, to refuse a file in which one is blank.
import { bytesOfBuffer } from '../bytes.js';
import { type Box, boxesOf, inside, metaIn, primaryItem } from './boxes.js';
import { extentsOf, numbersIn } from './items.js';

/** HEVC escapes every run of three zeros, so only a few can follow each other, around the length of a unit. */
const BLANK = Buffer.alloc(12);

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

/** A broken copy leaves runs of zeros in a file. libheif paints what is missing grey or green, and reports no error. */
export function checkTiles(bytes: Buffer): void {
  const meta = metaIn(boxesOf(bytesOfBuffer(bytes)));
  for (const data of extentsOf(bytes, meta, tilesOf(meta))) {
    if (data.includes(BLANK)) throw new Error('part of its coded data is only zeros');
  }
}
