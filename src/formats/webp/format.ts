// The WebP format definition and header probe.

import type { Bytes } from '../bytes.js';
import { ascii, bytesOfBuffer } from '../bytes.js';
import type { FileFormat, Header } from '../format.js';
import { exifOrientation, MAX_EXIF, tiffOf, upright } from '../tiff/tags.js';
import { riffChunksOf } from './chunks.js';

function probeWebp(bytes: Bytes): Header {
  const [kind, head] = [ascii(bytes, 12, 4), bytes.at(20, 10)];
  if (kind === 'VP8 ') {
    return { frames: 1, width: head.readUInt16LE(6) & 0x3fff, height: head.readUInt16LE(8) & 0x3fff, alpha: false };
  }
  if (kind === 'VP8L') {
    const bits = head.readUInt32LE(1);
    return {
      frames: 1,
      width: (bits & 0x3fff) + 1,
      height: ((bits >> 14) & 0x3fff) + 1,
      alpha: ((bits >> 28) & 1) === 1,
      lossless: true,
    };
  }
  let frames = 0;
  let orientation: number | undefined;
  let lossless: true | undefined;
  for (const { type, start, length } of riffChunksOf(bytes)) {
    if (type === 'ANMF') frames++;
    if (type === 'VP8L') lossless = true;
    if (type === 'EXIF') orientation = exifOrientation(bytes.at(start + 8, Math.min(length, MAX_EXIF)));
  }
  const size = { width: head.readUIntLE(4, 3) + 1, height: head.readUIntLE(7, 3) + 1 };
  const alpha = (head.readUInt8(0) & 0x10) !== 0;
  return { ...upright(size, frames > 1 ? 1 : orientation), frames: Math.max(1, frames), alpha, lossless };
}

function exifOfWebp(file: Buffer): Buffer | undefined {
  const chunk = [...riffChunksOf(bytesOfBuffer(file))].find(({ type }) => type === 'EXIF');
  return chunk && tiffOf(file.subarray(chunk.start + 8, chunk.end));
}

export default {
  name: 'webp',
  title: 'WebP',
  mime: 'image/webp',
  extensions: ['webp'],
  kind: 'image',
  notes: 'The EXIF orientation is applied, although Chromium ignores it.',
  read: {
    recognises: (head) => head.startsWith('RIFF') && head.startsWith('WEBP', 8),
    probe: probeWebp,
    exif: exifOfWebp,
    loaders: ['Webp'],
  },
  write: {
    alpha: true,
    animation: true,
    maxSide: 16_383,
    msPerMegapixel: 40,
    typicalScores: { 10: 36, 30: 51, 50: 61, 75: 70, 80: 74, 90: 82, 100: 87 },
    scoreStep: 1,
  },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
