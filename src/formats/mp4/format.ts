// The MP4 format definition. MP4 is an output format for animations.
import type { FileFormat } from '../format.js';

export default {
  name: 'mp4',
  title: 'MP4',
  mime: 'video/mp4',
  extensions: ['mp4'],
  kind: 'video',
  notes: 'H.264, for animated sources only. Needs ffmpeg.',
  write: { alpha: false, animation: true, maxSide: 8192, msPerMegapixel: 500 },
} satisfies FileFormat;
