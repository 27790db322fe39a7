// Lists the items of a HEIF file and locates their data.
import { type Box, bodyOf, childBoxes, metaIn } from './boxes.js';

/** Returns a function that reads consecutive big-endian integers, each of the given length in bytes. */
export function integerReader(body: Buffer, start: number): (length: number) => number {
  let at = start;
  return (length) => {
    at += length;
    if (at > body.length) throw new RangeError('a box is truncated');
    return body.subarray(at - length, at).reduce((value, byte) => 256 * value + byte, 0);
  };
}

/** Returns each item's ID and its four-byte type. The type is a view into the file, so it can be overwritten. */
export function itemsOf(meta: Box[]): { item: number; type: Buffer }[] {
  const iinf = bodyOf(meta, 'iinf');
  return childBoxes(iinf.subarray(iinf.readUInt8(0) === 0 ? 6 : 8)).map(({ body }) => {
    const idBytes = body().readUInt8(0) < 3 ? 2 : 4;
    return { item: body().readUIntBE(4, idBytes), type: body().subarray(6 + idBytes, 10 + idBytes) };
  });
}

/** Yields the data of these items, as views into the file. */
export function* extentsOf(bytes: Buffer, meta: Box[], items: ReadonlySet<number>): Generator<Buffer> {
  const iloc = bodyOf(meta, 'iloc');
  const [version = 0, , , , sizes = 0, moreSizes = 0] = iloc;
  const [next, idBytes] = [integerReader(iloc, 6), version < 2 ? 2 : 4];
  const containers = [bytes, meta.find(({ type }) => type === 'idat')?.body()];
  for (let count = next(idBytes); count > 0; count--) {
    const [item, method, , base] = [next(idBytes), version > 0 ? next(2) & 15 : 0, next(2), next(moreSizes >> 4)];
    for (let extents = next(2); extents > 0; extents--) {
      const [, offset, length] = [next(version > 0 ? moreSizes & 15 : 0), next(sizes >> 4), next(sizes & 15)];
      const container = items.has(item) ? containers[method] : undefined;
      if (container) yield container.subarray(base + offset, base + offset + length);
    }
  }
}

export function exifOfHeif(file: Buffer): Buffer | undefined {
  const meta = metaIn(childBoxes(file));
  const items = itemsOf(meta).filter(({ type }) => type.toString('latin1') === 'Exif');
  const [data] = extentsOf(file, meta, new Set(items.map(({ item }) => item)));
  // The item starts with the number of bytes to skip to reach the TIFF header.
  return data?.subarray(4 + data.readUInt32BE());
}
