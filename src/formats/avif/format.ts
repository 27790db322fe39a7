// The AVIF format definition.

import type { FileFormat } from '../format.js';
import { brandsOf, probeHeif } from '../heic/boxes.js';
import { exifOfHeif } from '../heic/items.js';

export default {
  name: 'avif',
  title: 'AVIF',
  mime: 'image/avif',
  extensions: ['avif'],
  kind: 'image',
  notes: 'Only the first frame of an animated AVIF is read.',
  read: { recognises: (head) => /avi[fs]/.test(brandsOf(head)), probe: probeHeif, exif: exifOfHeif, loaders: ['Heif'] },
  write: {
    alpha: true,
    animation: false,
    maxSide: 16_384,
    msPerMegapixel: 120,
    typicalScores: { 10: 16, 30: 47, 40: 61, 50: 71, 70: 82, 90: 90, 100: 97 },
    scoreStep: 1.7,
  },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
