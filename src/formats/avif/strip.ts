// Strips the metadata from an AVIF. Boxes contain file offsets, so metadata is blanked in place and nothing moves.
import type { StripOptions } from '../format.js';
import { type Box, childBoxes } from '../heic/boxes.js';
import { extentsOf, itemsOf } from '../heic/items.js';

/** The box types to keep, by the type of their parent box. The empty string is the top level. */
const KEPT_BOXES = new Map([
  ['', /ftyp|meta|mdat|moov/],
  ['meta', /hdlr|pitm|iloc|iinf|iref|iprp|idat|dinf|grpl/],
  ['iprp', /ipco|ipma/],
  ['ipco', /av1C|ispe|pixi|pasp|clap|irot|imir|auxC|colr|clli|mdcv|cclv|amve|reve|ndwt|a1op|a1lx|lsel/],
  ['moov', /mvhd|trak/],
  ['trak', /tkhd|tref|edts|mdia|meta/],
  ['mdia', /mdhd|hdlr|minf/],
]);
/** The item types to keep: coded images, and images derived from others. */
const KEPT_ITEMS = /av01|grid|iovl|iden|tmap|sato/;
/** Decoders skip a box of this type, and an item of any unknown type. */
const BLANK = 'free';

function blankItems(file: Buffer, meta: Box[]): void {
  if (!meta.some(({ type }) => type === 'iloc')) return;
  const others = itemsOf(meta).filter(({ type }) => !KEPT_ITEMS.test(type.toString('latin1')));
  for (const { type } of others) type.write(BLANK, 'latin1');
  for (const data of extentsOf(file, meta, new Set(others.map(({ item }) => item)))) data.fill(0);
}

function blankBoxes(file: Buffer, parent: string, body: Buffer): void {
  const boxes = childBoxes(body);
  if (parent === 'meta') blankItems(file, boxes);
  for (const { type, offset, start, end } of boxes) {
    // These headers have a creation time and a modification time after their version and flags.
    if (/mvhd|tkhd|mdhd/.test(type)) body.subarray(start + 4, start + (body[start] === 1 ? 20 : 12)).fill(0);
    if (!KEPT_BOXES.get(parent)?.test(type)) {
      body.write(BLANK, offset + 4, 'latin1');
      body.subarray(start, end).fill(0);
    }
    // `meta` has a version and flags before its boxes.
    else if (KEPT_BOXES.has(type)) blankBoxes(file, type, body.subarray(type === 'meta' ? start + 4 : start, end));
  }
}

/**
 * Returns undefined if `exif` is given, because a block cannot be added in place. The orientation is a box, so it needs
 * no EXIF.
 */
export function strip(bytes: Buffer, { exif, allFrames }: StripOptions = {}): Buffer | undefined {
  const all = childBoxes(bytes);
  // A second `ftyp` starts an appended file, such as a video. Its boxes have the same types as the image's.
  const appended = all.findIndex(({ type }, index) => index > 0 && type === 'ftyp');
  const top = all.slice(0, appended < 0 ? undefined : appended).filter(({ type }) => KEPT_BOXES.get('')?.test(type));
  if (exif || (!allFrames && top.some(({ type }) => type === 'moov'))) return undefined;
  const file = Buffer.from(bytes.subarray(0, top.at(-1)?.end));
  try {
    blankBoxes(file, '', file);
    return file;
  } catch (error) {
    // A box is damaged.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
