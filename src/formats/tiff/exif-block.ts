// Writes an EXIF block with the few tags that a stripped file keeps.
import { TAG } from './tags.js';

const [ARTIST, COPYRIGHT] = [315, 33_432];
const [TEXT, SHORT] = [2, 3];
/** Text values are truncated to this length, so that the block fits in one JPEG segment. */
const MAX_TEXT = 4000;
const HEADER = Buffer.from('MM\0*\0\0\0\x08', 'latin1');

export interface KeptTags {
  orientation?: number;
  Artist?: string;
  Copyright?: string;
}

/** Returns a TIFF header and one directory, without JPEG's `Exif` prefix, or undefined if there are no tags. */
export function exifBlock({ orientation = 1, Artist, Copyright }: KeptTags): Buffer | undefined {
  const text = (tag: number, value?: string) =>
    value ? [{ tag, type: TEXT, data: Buffer.from(`${value.slice(0, MAX_TEXT)}\0`) }] : [];
  const orientationField =
    orientation === 1 ? [] : [{ tag: TAG.orientation, type: SHORT, data: Buffer.from([0, orientation]) }];
  const fields = [...orientationField, ...text(ARTIST, Artist), ...text(COPYRIGHT, Copyright)];
  if (fields.length === 0) return undefined;
  const directory = Buffer.alloc(2 + 12 * fields.length + 4);
  directory.writeUInt16BE(fields.length);
  let block = Buffer.concat([HEADER, directory]);
  for (const [index, { tag, type, data }] of fields.entries()) {
    const entry = HEADER.length + 2 + 12 * index;
    block.writeUInt16BE(tag, entry);
    block.writeUInt16BE(type, entry + 2);
    block.writeUInt32BE(type === TEXT ? data.length : 1, entry + 4);
    // A value longer than four bytes is stored after the directory, at an even offset.
    if (data.length <= 4) data.copy(block, entry + 8);
    else {
      block.writeUInt32BE(block.length, entry + 8);
      block = Buffer.concat([block, data, Buffer.alloc(data.length % 2)]);
    }
  }
  return block;
}
