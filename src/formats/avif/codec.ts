// Encoding AVIF, and reading the first frame of a sequence.
import type { Sharp } from 'sharp';
import type { Encoding } from '../format.js';

export { strip } from './strip.js';

export function encode(pipeline: Sharp, { quality, effort, lossless, chroma }: Encoding): Promise<Buffer> {
  return pipeline.avif({ quality, effort, lossless, chromaSubsampling: chroma ?? '4:4:4' }).toBuffer();
}

/** Halved colours save an AVIF nothing at an equal score, so there is only the effort. */
export const tunings = (encoding: Encoding): Encoding[] => [encoding];

/** A sequence also holds its first frame as a still image, which libvips reads once the file says that it is one. */
export async function prepare(bytes: Buffer): Promise<Buffer> {
  if (bytes.toString('latin1', 8, 12) === 'avif') return bytes;
  const still = Buffer.from(bytes);
  still.write('avif', 8, 'latin1');
  return still;
}
