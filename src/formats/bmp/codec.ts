// Decoding BMP, which sharp's binary cannot read.
import { decode as decodeBmp } from 'bmp-ts';
import { area } from '../../geometry.js';
import type { ImageMetadata } from '../format.js';
import type { Raster } from '../raster.js';

export async function decode(bytes: Buffer, metadata: ImageMetadata): Promise<Raster> {
  const { data, width, height } = decodeBmp(bytes, { toRGBA: true, maxResolutionInMP: area(metadata) / 1e6 + 1 });
  // Most 32-bit BMPs leave the fourth byte at zero and are meant to be opaque.
  if (metadata.alpha && data.every((byte, at) => at % 4 !== 3 || byte === 0)) {
    for (let at = 3; at < data.length; at += 4) data[at] = 255;
  }
  return { data, width, height, channels: 4 };
}

/** A BMP has no place for metadata. */
export const strip = (bytes: Buffer): Buffer => bytes;
