// SVG: its names and its size.
import { scaled } from '../../geometry.js';
import type { Bytes } from '../bytes.js';
import type { FileFormat, Header } from '../format.js';
import { isGzip, rootOf, sizeOf, svgText, unpackSvg } from './document.js';

const HEAD = 65_536;
/** This unpacks to 8 MB at the very most. */
const PACKED_HEAD = 8192;

function probeSvg(bytes: Bytes): Header | undefined {
  const packed = isGzip(bytes.at(0, 2));
  const head = packed ? unpackSvg(bytes.at(0, PACKED_HEAD), true).subarray(0, HEAD) : bytes.at(0, HEAD);
  // The size is in ASCII, so only a wide encoding needs decoding.
  const root = rootOf(head.subarray(0, 4).includes(0) ? svgText(head) : head.toString());
  if (!root) return undefined;
  const exact = sizeOf(root);
  return { ...scaled(exact, 1), exact, frames: 1, alpha: true, packed };
}

export default {
  name: 'svg',
  title: 'SVG',
  mime: 'image/svg+xml',
  extensions: ['svg', 'svgz'],
  kind: 'vector',
  notes: 'Sent as it is, unless `format` names another.',
  // It has no signature, so it stands after all that have one, and is tried on whatever is left.
  read: { recognises: () => true, probe: probeSvg, loaders: ['Svg'], resultFormat: () => 'png' },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
