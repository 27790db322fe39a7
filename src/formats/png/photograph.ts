// A fast PNG encoder for photographs. It skips deflate's search for matches, which is slow and gains nothing on them.
import { promisify } from 'node:util';
import { constants, deflate, deflateRawSync } from 'node:zlib';
import type { Raster } from '../raster.js';
import { hasWasm, layOut } from '../wasm.js';
import { makeChunk } from './chunks.js';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const RLE_OPTIONS = { strategy: constants.Z_RLE, chunkSize: 1 << 20 };
/**
 * The trial compresses `bands` bands of `rows` rows with both RLE and full deflate. The RLE result may be `maxRatio`
 * times as large. Only images with `minBytes` to `maxBytes` of raw pixels are tried.
 */
const TRIAL = { bands: 6, rows: 3, maxRatio: 1.02, minBytes: 300_000, maxBytes: 16e6 };

export function paethFiltered({ data, width, height, channels }: Raster): Buffer {
  const stride = width * channels;
  const length = data.length + height;
  const { at, memory, routines } = layOut({ source: stride + data.length, out: length });
  memory.fill(0, at.source, at.source + stride).set(data, at.source + stride);
  routines.paeth(at.source + stride, stride, height, channels, at.out);
  return Buffer.from(memory.subarray(at.out, at.out + length));
}

/** True if run-length encoding compresses a sample of the rows about as well as full deflate. */
function suitsRle(filtered: Buffer, height: number): boolean {
  const stride = filtered.length / height;
  const bands = Array.from({ length: TRIAL.bands }, (_, band) => {
    const start = Math.floor(((band + 0.5) * height) / TRIAL.bands) * stride;
    return filtered.subarray(start, start + TRIAL.rows * stride);
  });
  const sample = Buffer.concat(bands);
  const rleBytes = deflateRawSync(sample, { strategy: constants.Z_RLE }).length;
  // Nearly flat bands prove nothing, because there may be text between them.
  return rleBytes > sample.length / 5 && rleBytes <= deflateRawSync(sample).length * TRIAL.maxRatio;
}

/** Encodes a photograph. Returns undefined for a drawing, or for an image too small or too large to benefit. */
export async function photographAsPng(raster: Raster): Promise<Buffer | undefined> {
  const { data, width, height, channels } = raster;
  if (data.length < TRIAL.minBytes || data.length > TRIAL.maxBytes || !hasWasm()) return undefined;
  const filtered = paethFiltered(raster);
  if (!suitsRle(filtered, height)) return undefined;
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, channels === 4 ? 6 : 2, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  const compressed = await promisify(deflate)(filtered, RLE_OPTIONS);
  return Buffer.concat([
    SIGNATURE,
    makeChunk('IHDR', header),
    makeChunk('IDAT', compressed),
    makeChunk('IEND', Buffer.alloc(0)),
  ]);
}
