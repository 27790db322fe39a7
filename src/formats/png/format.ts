// The PNG format definition and header probe.

import type { Bytes } from '../bytes.js';
import { colourOfCodes, SRGB_PRIMARIES } from '../colour-codes.js';
import type { ColourSpace, FileFormat, Header } from '../format.js';
import { exifOrientation, MAX_EXIF, upright } from '../tiff/tags.js';
import { chunksOf } from './chunks.js';

/** Reads the colour space. The order of precedence is `cICP`, an ICC profile, `sRGB`, then `gAMA`. */
function colourIn(chunks: ReadonlyMap<string, Buffer>): ColourSpace | undefined {
  const word = (type: string, index = 0): number => {
    const data = chunks.get(type);
    return data && data.length >= 4 * index + 4 ? data.readUInt32BE(4 * index) : 0;
  };
  const [primaries, transfer] = chunks.get('cICP') ?? [];
  // For PNG only, Chromium treats BT.709 and similar curves as gamma 2.4, as a television does.
  if (primaries && [1, 6, 14, 15].includes(transfer ?? 0)) return { primaries, transfer: { gamma: 2.4 } };
  if (primaries && transfer) return colourOfCodes(primaries, transfer, (word('cLLI') || word('cLLi')) / 10_000);
  if (chunks.has('iCCP') || chunks.has('sRGB') || !word('gAMA')) return undefined;
  const gamma = 100_000 / word('gAMA');
  const points = Array.from({ length: 8 }, (_, index) => word('cHRM', index) / 100_000);
  const ownPrimaries =
    points.every(Boolean) && points.some((value, at) => Math.abs(value - (SRGB_PRIMARIES[at] ?? 0)) > 0.002);
  // Most encoders that write a gamma of 2.2 mean sRGB.
  if (!ownPrimaries && Math.abs(gamma - 2.2) < 0.11) return undefined;
  return { primaries: ownPrimaries ? points : 1, transfer: { gamma } };
}

function probePng(bytes: Bytes): Header {
  const header = bytes.at(16, 13);
  const [depth, kind] = [header.readUInt8(8), header.readUInt8(9)];
  const chunks = new Map<string, Buffer>();
  for (const { type, start, length } of chunksOf(bytes)) {
    if (type === 'IDAT') break;
    if (PROBED_CHUNKS.has(type))
      chunks.set(type, bytes.at(start + 8, Math.min(length, type === 'eXIf' ? MAX_EXIF : 768)));
  }
  const exif = chunks.get('eXIf');
  const size = { width: header.readUInt32BE(0), height: header.readUInt32BE(4) };
  return {
    ...upright(size, exif && exifOrientation(exif)),
    frames: 1,
    alpha: (kind & 4) !== 0 || chunks.has('tRNS'),
    interlaced: header.readUInt8(12) === 1,
    colour: colourIn(chunks),
    palette: kind === 3 ? Math.floor((chunks.get('PLTE')?.length ?? 768) / 3) : depth < 8 ? 2 ** depth : undefined,
    deep: depth === 16,
  };
}

/** The chunk types that the probe reads. */
const PROBED_CHUNKS = new Set(['PLTE', 'tRNS', 'eXIf', 'cICP', 'cLLI', 'cLLi', 'iCCP', 'sRGB', 'gAMA', 'cHRM']);

export default {
  name: 'png',
  title: 'PNG',
  mime: 'image/png',
  extensions: ['png', 'apng'],
  notes: 'Only the first frame of an animated PNG is read.',
  kind: 'image',
  read: { recognises: (head) => head.startsWith('\x89PNG'), probe: probePng, loaders: ['Png'], streams: true },
  write: { alpha: true, animation: false, maxSide: 65_500, msPerMegapixel: 60 },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
