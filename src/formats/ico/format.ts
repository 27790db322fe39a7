// The ICO format definition and header probe.
import type { FileFormat } from '../format.js';
import { largestIcon } from './directory.js';

export default {
  name: 'ico',
  title: 'ICO',
  mime: 'image/x-icon',
  extensions: ['ico'],
  // As in Grav, a page lists its icons as files, not as images.
  kind: 'file',
  notes: 'The largest image in the file is read.',
  read: {
    recognises: (head) => head.startsWith('\0\0\x01\0') && head.charCodeAt(4) > 0 && head[5] === '\0',
    probe(bytes) {
      const { width, height, start, length } = largestIcon(bytes);
      return { width, height, frames: 1, alpha: true, truncated: start + length > bytes.size };
    },
    resultFormat: () => 'png',
  },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
