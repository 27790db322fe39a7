// Encoding AVIF, and reading the first frame of a sequence.
import type { Sharp } from 'sharp';
import type { Encoding } from '../format.js';

export { strip } from './strip.js';

export function encode(pipeline: Sharp, { quality, effort, lossless, chroma }: Encoding): Promise<Buffer> {
  return pipeline.avif({ quality, effort, lossless, chromaSubsampling: chroma ?? '4:4:4' }).toBuffer();
}

/** Chroma subsampling saves an AVIF no bytes at an equal score, so a final differs only in its effort. */
export const tunings = (encoding: Encoding): Encoding[] => [encoding];

/**
 * A sequence also contains its first frame as a still image. libvips reads it once the major brand is set to `avif`.
 */
export async function prepare(bytes: Buffer): Promise<Buffer> {
  if (bytes.toString('latin1', 8, 12) === 'avif') return bytes;
  const still = Buffer.from(bytes);
  still.write('avif', 8, 'latin1');
  return still;
}
