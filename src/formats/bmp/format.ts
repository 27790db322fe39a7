// The BMP format definition and header probe.

import { GravureError } from '../../errors.js';
import type { Bytes } from '../bytes.js';
import type { FileFormat, Header } from '../format.js';

/** The header sizes of the Windows variants. Any other size means OS/2. */
const WINDOWS = new Set([40, 52, 56, 108, 124]);
const [RLE8, RLE4] = [1, 2];
/** The compression codes which mean that the pixel data is a file in another format. */
const EMBEDDED: Record<number, string | undefined> = { 4: 'JPEG', 5: 'PNG' };

function probeBmp(bytes: Bytes): Header {
  const head = bytes.at(0, 38);
  const refuse = (kind: string): GravureError =>
    new GravureError('bad_source', `${kind} cannot be read; save it as a PNG`);
  if (!WINDOWS.has(head.readUInt32LE(14))) throw refuse('An OS/2 BMP');
  const [bits, compression] = [head.readUInt16LE(28), head.readUInt32LE(30)];
  if (EMBEDDED[compression]) throw refuse(`A BMP that contains a ${EMBEDDED[compression]}`);
  const [width, height] = [head.readInt32LE(18), Math.abs(head.readInt32LE(22))];
  // Some writers leave out the padding of the last row.
  const length =
    compression === RLE8 || compression === RLE4
      ? head.readUInt32LE(34)
      : Math.ceil((width * bits) / 32) * 4 * height - 3;
  const truncated = head.readUInt32LE(10) + length > bytes.size;
  return { width, height, frames: 1, alpha: bits === 32, palette: bits <= 8 ? 2 ** bits : undefined, truncated };
}

export default {
  name: 'bmp',
  title: 'BMP',
  mime: 'image/bmp',
  extensions: ['bmp'],
  kind: 'image',
  notes: 'Windows BMP only. OS/2 BMP is not supported.',
  read: {
    recognises: (head) => head.startsWith('BM') && head.startsWith('\0\0\0', 15),
    probe: probeBmp,
    resultFormat: () => 'png',
  },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
