// The GIF format definition and header probe.

import type { Size } from '../../geometry.js';
import type { Bytes } from '../bytes.js';
import type { FileFormat, Header } from '../format.js';
import { blocksOf, CONTROL } from './blocks.js';

function probeGif(bytes: Bytes): Header {
  const screen = bytes.at(6, 4);
  const { blocks, whole } = blocksOf(bytes);
  const images = blocks.flatMap(({ image }) => image ?? []);
  const { left = 0, top = 0, width = 0, height = 0 } = images[0] ?? {};
  // The first frame may extend past the declared screen size. Decoders then enlarge the screen.
  const size = {
    width: Math.max(screen.readUInt16LE(0), left + width),
    height: Math.max(screen.readUInt16LE(2), top + height),
  };
  const controls = blocks.flatMap(({ label, data }) => (label === CONTROL ? (bytes.at(data + 1, 1)[0] ?? 0) : []));
  const hasTransparentIndex = controls.some((flags) => (flags & 1) === 1);
  const erases = controls.some((flags) => ((flags >> 2) & 7) > 1);
  const covers = (image: Size): boolean => image.width >= size.width && image.height >= size.height;
  return {
    ...size,
    frames: images.length,
    // In browsers, any area that no frame covers is transparent.
    alpha: hasTransparentIndex || !covers({ width, height }) || (erases && !images.every(covers)),
    palette: 256,
    truncated: !whole,
  };
}

export default {
  name: 'gif',
  title: 'GIF',
  mime: 'image/gif',
  extensions: ['gif'],
  kind: 'animated',
  read: { recognises: (head) => head.startsWith('GIF8'), probe: probeGif, loaders: ['Nsgif'] },
  write: { alpha: true, animation: true, maxSide: 65_500, msPerMegapixel: 60 },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
