// The SVG format definition and size probe.
import { scaled } from '../../geometry.js';
import type { Bytes } from '../bytes.js';
import type { FileFormat, Header } from '../format.js';
import { gunzipSvg, isGzip, rootOf, sizeOf, svgText } from './document.js';

/** How many bytes are searched for the root element. */
const HEAD_BYTES = 65_536;
/** How many bytes of a gzipped file are read. They decompress to at most 8 MB. */
const GZIP_HEAD_BYTES = 8192;

function probeSvg(bytes: Bytes): Header | undefined {
  const gzipped = isGzip(bytes.at(0, 2));
  const head = gzipped
    ? gunzipSvg(bytes.at(0, GZIP_HEAD_BYTES), true).subarray(0, HEAD_BYTES)
    : bytes.at(0, HEAD_BYTES);
  // The size attributes are ASCII, so only a wide encoding such as UTF-16 needs decoding.
  const root = rootOf(head.subarray(0, 4).includes(0) ? svgText(head) : head.toString());
  if (!root) return undefined;
  const vectorSize = sizeOf(root);
  return { ...scaled(vectorSize, 1), vectorSize, frames: 1, alpha: true, gzipped };
}

export default {
  name: 'svg',
  title: 'SVG',
  mime: 'image/svg+xml',
  extensions: ['svg', 'svgz'],
  kind: 'vector',
  notes: 'Served as SVG, unless `format` requests another format.',
  // SVG has no signature, so it is listed after all formats that have one, and is tried on any other file.
  read: { recognises: () => true, probe: probeSvg, loaders: ['Svg'], resultFormat: () => 'png' },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
