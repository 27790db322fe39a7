// Decoding and encoding GIF. Animations are processed one frame at a time, which sharp cannot do.
import type { Sharp } from 'sharp';
import { bytesOfBuffer } from '../bytes.js';
import type { Animation, Encoding, FrameWriter, ImageMetadata } from '../format.js';
import type { Raster } from '../raster.js';
import { APPLICATION, blocksOf, CONTROL, headerBytes, IMAGE, joinedData, TRAILER } from './blocks.js';
import { isLooping, readAnimation } from './frames.js';
import { GifWriter } from './writer.js';

/** The name of the extension that holds an ICC profile. */
const PROFILE = 'ICCRGBG1';

export const animation = async (bytes: Buffer, metadata: ImageMetadata): Promise<Animation> =>
  readAnimation(bytes, metadata);

/** Decodes the first frame. libvips would paint black any part of the screen that the frame does not cover. */
export async function decode(bytes: Buffer, metadata: ImageMetadata): Promise<Raster> {
  for await (const { raster } of readAnimation(bytes, metadata).frames) return raster;
  throw new Error('it has no frame');
}

export const frameWriter = (encoding: Encoding, loop: number): FrameWriter => new GifWriter(encoding, loop);

export function encode(pipeline: Sharp, { colours }: Encoding): Promise<Buffer> {
  return pipeline.gif({ colours, effort: 4, reuse: false }).toBuffer();
}

export function strip(bytes: Buffer): Buffer {
  const file = bytesOfBuffer(bytes);
  const isKept = (extension: Buffer): boolean => isLooping(extension) || extension.toString('latin1', 0, 8) === PROFILE;
  const kept = blocksOf(file).blocks.filter(
    (block) =>
      block.label === IMAGE ||
      block.label === CONTROL ||
      (block.label === APPLICATION && isKept(joinedData(bytes, block))),
  );
  const parts = kept.map(({ start, end }) => bytes.subarray(start, end));
  return Buffer.concat([bytes.subarray(0, headerBytes(file)), ...parts, Buffer.from([TRAILER])]);
}
