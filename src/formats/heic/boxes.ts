// Reads the boxes of HEIF files, which HEIC and AVIF share.

import { GravureError } from '../../errors.js';
import { ascii, type Bytes, bytesOfBuffer } from '../bytes.js';
import { colourOfCodes } from '../colour-codes.js';
import type { Header } from '../format.js';

/** The most bytes that are read of a box's body. */
const MAX_BODY_BYTES = 4_000_000;
/** The `nclx` matrix code for RGB with no conversion to YCbCr. Encoders use it only for lossless files. */
const RGB_MATRIX = 0;
const BT601_MATRICES = [5, 6];

/** Returns the brands in the `ftyp` box of an ISO media file, or an empty string for any other file. */
export const brandsOf = (head: string): string =>
  head.startsWith('ftyp', 4) ? head.slice(8, head.charCodeAt(3) || 256) : '';

export interface Box {
  type: string;
  /** The offset of the box's header. Its body runs from `start` to `end`. */
  offset: number;
  start: number;
  end: number;
  body(): Buffer;
}

export function boxesOf(bytes: Bytes): Box[] {
  const boxes: Box[] = [];
  for (let offset = 0; offset + 8 <= bytes.size && boxes.length < 10_000; ) {
    const stated = bytes.at(offset, 4).readUInt32BE();
    const length = stated === 1 ? Number(bytes.at(offset + 8, 8).readBigUInt64BE()) : stated || bytes.size - offset;
    const [start, end] = [offset + (stated === 1 ? 16 : 8), offset + length];
    if (end < start) break;
    boxes.push({
      type: ascii(bytes, offset + 4, 4),
      offset,
      start,
      end,
      body: () => bytes.at(start, Math.min(end - start, MAX_BODY_BYTES)),
    });
    offset = end;
  }
  return boxes;
}

export const childBoxes = (body: Buffer): Box[] => boxesOf(bytesOfBuffer(body));

export function bodyOf(boxes: Box[], type: string): Buffer {
  const box = boxes.find((each) => each.type === type);
  if (!box) throw new RangeError(`no ${type} box`);
  return box.body();
}

/** Returns the 1-based indices of the properties that the `ipma` box associates with an item. */
function propertiesOf(ipma: Buffer, item: number): number[] {
  const idBytes = ipma.readUInt8(0) < 1 ? 2 : 4;
  const width = (ipma.readUInt8(3) & 1) + 1;
  for (let offset = 8; offset < ipma.length; ) {
    const [id, count] = [ipma.readUIntBE(offset, idBytes), ipma.readUInt8(offset + idBytes)];
    const start = offset + idBytes + 1;
    const mask = width === 1 ? 0x7f : 0x7fff;
    if (id === item) return Array.from({ length: count }, (_, at) => ipma.readUIntBE(start + at * width, width) & mask);
    offset = start + count * width;
  }
  return [];
}

export const metaIn = (top: Box[]): Box[] => childBoxes(bodyOf(top, 'meta').subarray(4));

export function primaryItem(meta: Box[]): number {
  const pitm = bodyOf(meta, 'pitm');
  return pitm.readUIntBE(4, pitm.readUInt8(0) === 0 ? 2 : 4);
}

/**
 * Returns the primary item's properties as `own`. `all` includes those of the tiles and thumbnails in a phone's file.
 */
function propertiesIn(top: Box[]): { own: Box[]; all: Box[] } {
  const meta = metaIn(top);
  const iprp = childBoxes(bodyOf(meta, 'iprp'));
  const all = childBoxes(bodyOf(iprp, 'ipco'));
  const numbers = propertiesOf(bodyOf(iprp, 'ipma'), primaryItem(meta));
  return { all, own: numbers.flatMap((number) => all[number - 1] ?? []) };
}

/**
 * Returns the body of the `colr` box of this colour type, without the type field. A grid image may have none of its
 * own, and then uses its tiles'.
 */
function colourBox({ own, all }: { own: Box[]; all: Box[] }, kind: RegExp): Buffer | undefined {
  const isColour = ({ type }: Box): boolean => type === 'colr';
  const isCoded = own.some(({ type }) => type === 'hvcC' || type === 'av1C');
  const boxes = own.some(isColour) || isCoded ? own.filter(isColour) : all.filter(isColour).slice(0, 1);
  return boxes
    .map(({ body }) => body())
    .find((body) => kind.test(body.toString('latin1', 0, 4)))
    ?.subarray(4);
}

const PROFILE = /prof|rICC/;

export const heifProfile = (bytes: Bytes): Buffer | undefined => colourBox(propertiesIn(boxesOf(bytes)), PROFILE);

/**
 * Describes the colour coding of an 8-bit 4:2:0 HEVC image, or returns undefined for any other. Without an `nclx` box
 * the matrix is unknown, because only the coded data declares it.
 */
export function heifCoding(bytes: Bytes): { isFullRangeBt601: boolean } | undefined {
  const properties = propertiesIn(boxesOf(bytes));
  const coded = [...properties.own, ...properties.all].find(({ type }) => type === 'hvcC');
  const [chroma = 0, depth = 1] = coded?.body().subarray(16) ?? [];
  if (!coded || (chroma & 3) !== 1 || (depth & 7) !== 0) return undefined;
  const [, , , , , matrix = 0, range = 0] = colourBox(properties, /nclx/) ?? [];
  return { isFullRangeBt601: BT601_MATRICES.includes(matrix) && range >= 128 };
}

export function probeHeif(bytes: Bytes): Header {
  const top = boxesOf(bytes);
  if (top.some(({ type }) => type === 'moov') && !top.some(({ type }) => type === 'meta')) {
    throw new GravureError('bad_source', 'The AVIF or HEIF sequence contains no still image');
  }
  const properties = propertiesIn(top);
  let [width, height, peak] = [0, 0, 0];
  // Start from the coded size, wherever it is listed. Then apply crops and rotations in order.
  const isSize = ({ type }: Box): number => Number(type === 'ispe');
  for (const { type, body } of properties.own.toSorted((a, b) => isSize(b) - isSize(a))) {
    const word = (index: number): number => body().readUInt32BE(4 * index);
    if (type === 'ispe') [width, height] = [word(1), word(2)];
    if (type === 'clap') [width, height] = [Math.round(word(0) / word(1)), Math.round(word(2) / word(3))];
    if (type === 'irot' && body().readUInt8(0) % 2 === 1) [width, height] = [height, width];
    if (type === 'clli') peak = body().readUInt16BE(0);
  }
  const nclx = colourBox(properties, /nclx/);
  const codes = colourBox(properties, PROFILE) ? undefined : nclx;
  return {
    width,
    height,
    frames: 1,
    alpha: properties.all.some(({ type, body }) => type === 'auxC' && /alpha|auxid:1/.test(body().toString('latin1'))),
    colour: codes && colourOfCodes(codes.readUInt16BE(0), codes.readUInt16BE(2), peak),
    lossless: nclx?.readUInt16BE(4) === RGB_MATRIX || undefined,
    truncated: top.some(({ type, end }) => type === 'mdat' && end > bytes.size),
  };
}
