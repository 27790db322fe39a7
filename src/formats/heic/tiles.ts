// Rejects a HEIC if a tile of its primary image has been overwritten with zeros.
import { bytesOfBuffer } from '../bytes.js';
import { type Box, boxesOf, childBoxes, metaIn, primaryItem } from './boxes.js';
import { extentsOf, integerReader } from './items.js';

/**
 * Valid data never has this many zeros in a row. HEVC escapes runs of three, so only a few occur, around a NAL unit's
 * length field.
 */
const ZERO_RUN = Buffer.alloc(12);

/** Returns the IDs of the primary item's tiles, or its own ID if it has none. Thumbnails are not included. */
function tilesOf(meta: Box[]): Set<number> {
  const primary = primaryItem(meta);
  const tiles = new Set<number>();
  const iref = meta.find(({ type }) => type === 'iref')?.body() ?? Buffer.alloc(4);
  const idBytes = iref.readUInt8(0) === 0 ? 2 : 4;
  for (const { body } of childBoxes(iref.subarray(4)).filter(({ type }) => type === 'dimg')) {
    const next = integerReader(body(), 0);
    if (next(idBytes) !== primary) continue;
    for (let count = next(2); count > 0; count--) tiles.add(next(idBytes));
  }
  return tiles.size > 0 ? tiles : tiles.add(primary);
}

/** An interrupted copy leaves runs of zeros. libheif paints the missing area grey or green, and reports no error. */
export function checkTiles(bytes: Buffer): void {
  const meta = metaIn(boxesOf(bytesOfBuffer(bytes)));
  for (const data of extentsOf(bytes, meta, tilesOf(meta))) {
    if (data.includes(ZERO_RUN)) throw new Error('part of its coded data is all zeros');
  }
}
