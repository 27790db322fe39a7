// Decoding HEIC, which sharp's binary cannot read.
import { GravureError } from '../../errors.js';
import { bytesOfBuffer } from '../bytes.js';
import type { ImageMetadata } from '../format.js';
import type { Raster } from '../raster.js';
import { heifProfile } from './boxes.js';
import { checkTiles } from './tiles.js';

export async function decode(bytes: Buffer, { width, height }: ImageMetadata): Promise<Raster> {
  const { default: libheif } = await import('libheif-js/wasm-bundle.js').catch(() => {
    throw new GravureError('missing_program', 'HEIC needs the optional package libheif-js: npm install libheif-js');
  });
  checkTiles(bytes);
  const file = new libheif.HeifDecoder();
  const images = file.decode(bytes);
  try {
    const image = images.find((each) => each.is_primary());
    if (!image) throw new Error('it has no primary image that libheif can read');
    // The pixel limits were checked against the header, so the decoded size must match it.
    if (image.get_width() !== width || image.get_height() !== height)
      throw new Error('its image size does not match its header');
    const data = Buffer.alloc(4 * width * height);
    if (!(await new Promise((done) => image.display({ data }, done)))) throw new Error('its coded data is damaged');
    return { data, width, height, channels: 4 };
  } finally {
    for (const image of images) image.free();
    libheif.heif_context_free(file.decoder);
  }
}

export const profile = async (bytes: Buffer): Promise<Buffer | undefined> => heifProfile(bytesOfBuffer(bytes));

export { reduce } from './native.js';
