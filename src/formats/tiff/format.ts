// The TIFF format definition and header probe.

import { GravureError } from '../../errors.js';
import type { Bytes } from '../bytes.js';
import type { FileFormat, Header } from '../format.js';
import { jpegOrPng } from '../format.js';
import { readTags, TAG, upright } from './tags.js';

/** The supported compression codes: none, three fax codings, LZW, JPEG, Deflate (two codes), PackBits and WebP. */
const SUPPORTED_COMPRESSIONS = new Set([1, 2, 3, 4, 5, 7, 8, 32_946, 32_773, 50_001]);
/** The names of unsupported compression methods, for the error message. */
const COMPRESSION_NAMES: Record<number, string | undefined> = {
  6: 'old-style JPEG',
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34661: 'JBIG',
  34676: 'LogLuv',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  50000: 'Zstandard (zstd)',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};

function probeTiff(bytes: Bytes): Header {
  const tags = readTags(bytes);
  const compression = tags.get(TAG.compression) ?? 1;
  if (!SUPPORTED_COMPRESSIONS.has(compression)) {
    const name = COMPRESSION_NAMES[compression] ?? `method ${compression}`;
    throw new GravureError(
      'bad_source',
      `The TIFF is compressed with ${name}, which cannot be read; save it with LZW or Deflate`,
    );
  }
  const size = { width: tags.get(TAG.width) ?? 0, height: tags.get(TAG.height) ?? 0 };
  return {
    ...upright(size, tags.get(TAG.orientation)),
    frames: 1,
    alpha: tags.has(TAG.extraSamples),
    deep: tags.get(TAG.bits) === 16,
  };
}

export default {
  name: 'tiff',
  title: 'TIFF',
  mime: 'image/tiff',
  extensions: ['tif', 'tiff'],
  kind: 'image',
  notes: 'Only the first page is read. Supported compression: none, LZW, Deflate, PackBits, JPEG, WebP and fax.',
  notInBrowsers: true,
  read: {
    recognises: (head) => ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'].includes(head.slice(0, 4)),
    probe: probeTiff,
    loaders: ['Tiff'],
    resultFormat: jpegOrPng,
  },
} satisfies FileFormat;
