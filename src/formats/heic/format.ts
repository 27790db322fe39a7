// The HEIC format definition.

import type { FileFormat } from '../format.js';
import { jpegOrPng } from '../format.js';
import { brandsOf, probeHeif } from './boxes.js';
import { exifOfHeif } from './items.js';

export default {
  name: 'heic',
  title: 'HEIC',
  mime: 'image/heic',
  extensions: ['heic', 'heif', 'hif'],
  notes: 'Needs the optional package `libheif-js`. If `heif-convert` is installed, small drafts are faster.',
  kind: 'image',
  notInBrowsers: true,
  read: {
    recognises: (head) => /heic|heix|hevc|mif1|msf1/.test(brandsOf(head)),
    probe: probeHeif,
    exif: exifOfHeif,
    bytesPerPixel: 12,
    slow: true,
    resultFormat: jpegOrPng,
  },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
