// Attaches ICC profiles to decoded pixels.
import { deflateSync } from 'node:zlib';
import type { Sharp } from 'sharp';
import { makeChunk, PIXEL_CHUNKS, withChunks } from './png/chunks.js';
import { open, type Raster } from './raster.js';
import { sharp } from './sharp.js';

export const isRgbProfile = (profile: Buffer | undefined): profile is Buffer =>
  profile?.toString('latin1', 16, 20) === 'RGB ';

/**
 * Tags pixels with an ICC profile, without converting them. sharp can only convert raw pixels to a profile, so this
 * goes through a PNG.
 */
export async function tagWithProfile(raster: Raster, profile: Buffer): Promise<Sharp> {
  const png = await open(raster).png({ compressionLevel: 0 }).toBuffer();
  const chunk = makeChunk('iCCP', Buffer.concat([Buffer.from('icc\0\0'), deflateSync(profile, { level: 0 })]));
  return sharp(withChunks(png, PIXEL_CHUNKS, [chunk]), { limitInputPixels: false });
}

/** Returns sharp's built-in Display P3 profile. */
export async function displayP3(): Promise<Buffer | undefined> {
  const onePixel = open({ data: Buffer.alloc(3), width: 1, height: 1, channels: 3 });
  return (await sharp(await onePixel.withIccProfile('p3').png().toBuffer()).metadata()).icc;
}
