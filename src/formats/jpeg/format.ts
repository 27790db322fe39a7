// The JPEG format definition and header probe.

import type { Bytes } from '../bytes.js';
import type { FileFormat, Header } from '../format.js';
import { MAX_SEGMENTS } from '../format.js';
import { exifOrientation, upright } from '../tiff/tags.js';

function probeJpeg(bytes: Bytes): Header {
  let orientation: number | undefined;
  for (let offset = 2, seen = 0; seen < MAX_SEGMENTS; seen++) {
    const head = bytes.at(offset, 9);
    const marker = head.readUInt8(1);
    // Decoders skip stray bytes and fill bytes between segments, and markers that have no length.
    if (head[0] !== 0xff || marker === 0xff || marker <= 1 || (marker >= 0xd0 && marker <= 0xd8)) {
      offset++;
      continue;
    }
    if (marker >= 0xc0 && marker <= 0xcf && ![0xc4, 0xc8, 0xcc].includes(marker)) {
      const size = { width: head.readUInt16BE(7), height: head.readUInt16BE(5) };
      return { ...upright(size, orientation), frames: 1, alpha: false, interlaced: marker % 4 === 2 };
    }
    const length = head.readUInt16BE(2);
    if (marker === 0xe1 && head.toString('latin1', 4, 8) === 'Exif') {
      orientation ??= exifOrientation(bytes.at(offset + 4, length - 2));
    }
    offset += 2 + length;
  }
  throw new RangeError('no frame header');
}

export default {
  name: 'jpeg',
  title: 'JPEG',
  mime: 'image/jpeg',
  extensions: ['jpg', 'jpeg', 'jpe', 'jfif'],
  kind: 'image',
  notes: 'A truncated file is accepted if only its last few blocks, or part of its last progressive scan, are missing.',
  read: {
    recognises: (head) => head.startsWith('\xff\xd8\xff'),
    probe: probeJpeg,
    loaders: ['Jpeg', 'Uhdr'],
    streams: true,
  },
  write: {
    alpha: false,
    animation: false,
    maxSide: 65_500,
    msPerMegapixel: 10,
    typicalScores: { 10: -11, 30: 48, 50: 62, 70: 72, 80: 77, 89: 83, 95: 92, 100: 96 },
    scoreStep: 0.7,
  },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
