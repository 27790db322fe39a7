// The JPEG XL format definition and header probe.
import type { Size } from '../../geometry.js';
import type { Bytes } from '../bytes.js';
import { type FileFormat, type Header, jpegOrPng } from '../format.js';
import { boxesOf } from '../heic/boxes.js';
import { upright } from '../tiff/tags.js';

const CONTAINER = '\0\0\0\x0cJXL \r\n\x87\n';
/** The aspect ratios that a size header can select. 0 means that an explicit width follows. */
const RATIOS = [0, 1, 12 / 10, 4 / 3, 3 / 2, 16 / 9, 5 / 4, 2];

/** Reads the bit fields of ISO/IEC 18181-1, least significant bit first, starting after the signature. */
class BitReader {
  readonly #bytes: Buffer;
  #at = 16;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  bits(count: number): number {
    let value = 0;
    for (let bit = 0; bit < count; bit++, this.#at++)
      value += ((this.#bytes.readUInt8(this.#at >> 3) >> (this.#at & 7)) & 1) * 2 ** bit;
    return value;
  }

  /** Reads a U32 field: two bits select one of four encodings, each an offset and a number of bits. */
  u32(offsets: number[], counts: number[]): number {
    const form = this.bits(2);
    return (offsets[form] ?? 0) + this.bits(counts[form] ?? 0);
  }

  /**
   * Reads a size: a height, then an aspect ratio or a width. `side` reads one length, which a flag may put in units of
   * 8 pixels.
   */
  size(
    side = (isDiv8: boolean): number => (isDiv8 ? 8 + 8 * this.bits(5) : this.u32([1, 1, 1, 1], [9, 13, 18, 30])),
  ): Size {
    const isDiv8 = this.bits(1) === 1;
    const [height, ratio] = [side(isDiv8), RATIOS[this.bits(3)]];
    return { width: ratio ? Math.floor(height * ratio + 1e-6) : side(isDiv8), height };
  }
}

/** Skips the intrinsic size, the preview size and the animation header. */
function skipExtras(fields: BitReader): void {
  if (fields.bits(1)) fields.size();
  if (fields.bits(1)) {
    fields.size((isDiv8) =>
      isDiv8 ? fields.u32([16, 32, 1, 33], [0, 0, 5, 9]) : fields.u32([1, 65, 321, 1345], [6, 8, 10, 12]),
    );
  }
  if (!fields.bits(1)) return;
  for (const counts of [
    [0, 0, 10, 30],
    [0, 0, 8, 10],
    [0, 3, 16, 32],
  ])
    fields.u32([], counts);
  fields.bits(1);
}

/** Returns the first bytes of the codestream, which is either the whole file or inside container boxes. */
function codestreamOf(bytes: Bytes): Buffer {
  if (bytes.at(0, 1)[0] === 0xff) return bytes.at(0, 128);
  const parts = boxesOf(bytes).filter(({ type }) => type === 'jxlc' || type === 'jxlp');
  const headOf = ({ type, start, end }: (typeof parts)[number]): Buffer =>
    bytes.at(start, Math.min(128, end - start)).subarray(type === 'jxlp' ? 4 : 0);
  return Buffer.concat(parts.slice(0, 4).map(headOf));
}

function probeJxl(bytes: Bytes): Header {
  const fields = new BitReader(codestreamOf(bytes));
  const size = fields.size();
  if (fields.bits(1)) return { ...size, frames: 1, alpha: false };
  const orientation = fields.bits(1) ? 1 + fields.bits(3) : 0;
  if (orientation) skipExtras(fields);
  const isFloat = fields.bits(1);
  fields.u32([], [0, 0, 0, 6]);
  fields.bits(isFloat ? 5 : 1);
  return { ...upright(size, orientation), frames: 1, alpha: fields.u32([0, 1, 2, 1], [0, 0, 4, 12]) > 0 };
}

export default {
  name: 'jxl',
  title: 'JPEG XL',
  mime: 'image/jxl',
  extensions: ['jxl'],
  kind: 'image',
  notes: 'Only the first frame is read. Needs the optional package `jxl-oxide-wasm`.',
  notInBrowsers: true,
  read: {
    recognises: (head) => head.startsWith('\xff\x0a') || head.startsWith(CONTAINER),
    probe: probeJxl,
    bytesPerPixel: 40,
    slow: true,
    resultFormat: jpegOrPng,
  },
  codec: () => import('./codec.js'),
} satisfies FileFormat;
