// The Photoshop format, defined only so that it can be rejected with an error that names it.
import { GravureError } from '../../errors.js';
import type { FileFormat } from '../format.js';

export default {
  name: 'psd',
  title: 'PSD',
  mime: 'image/vnd.adobe.photoshop',
  extensions: ['psd', 'psb'],
  kind: 'file',
  notes: 'Never served, because its layers may contain more than the visible image.',
  refusal: {
    recognises: (head) => head.startsWith('8BPS'),
    error: () => new GravureError('bad_source', 'A Photoshop file (PSD) cannot be read; export it as a PNG or a JPEG'),
  },
} satisfies FileFormat;
