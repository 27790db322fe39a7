// Decoding ICO. Each image in it is a PNG, or a bitmap with a 1-bit transparency mask.

import { area } from '../../geometry.js';
import { bytesOfBuffer } from '../bytes.js';
import { strip as stripPng } from '../png/chunks.js';
import { type Raster, toRaster } from '../raster.js';
import { sharp } from '../sharp.js';
import { entriesOf, type Icon, isPngAt, largestIcon } from './directory.js';

function decodeBitmap(bitmap: Buffer, { width, height, bits }: Icon): Raster {
  if (![1, 4, 8, 24, 32].includes(bits)) throw new Error(`${bits}-bit bitmaps are not supported`);
  const palette = bitmap.readUInt32LE(0);
  const pixels = palette + (bits <= 8 ? 4 * (bitmap.readUInt32LE(32) || 2 ** bits) : 0);
  const stride = (depth: number): number => Math.ceil((width * depth) / 32) * 4;
  const mask = pixels + stride(bits) * height;
  if (mask > bitmap.length) throw new Error('its bitmap is truncated');
  const sample = (start: number, depth: number, x: number, y: number): number =>
    ((bitmap[start + (height - 1 - y) * stride(depth) + ((x * depth) >> 3)] ?? 0) >> (8 - depth - ((x * depth) % 8))) &
    (2 ** depth - 1);
  const hasAlpha = bits === 32 && bitmap.subarray(pixels, mask).some((byte, at) => at % 4 === 3 && byte > 0);

  const data = Buffer.alloc(width * height * 4);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at =
        bits <= 8
          ? palette + 4 * sample(pixels, bits, x, y)
          : pixels + (height - 1 - y) * stride(bits) + (x * bits) / 8;
      const [blue = 0, green = 0, red = 0, alpha = 0] = bitmap.subarray(at, at + 4);
      data.set([red, green, blue, hasAlpha ? alpha : 255 * (1 - sample(mask, 1, x, y))], 4 * (y * width + x));
    }
  }
  return { data, width, height, channels: 4 };
}

export async function decode(bytes: Buffer): Promise<Raster> {
  const icon = largestIcon(bytesOfBuffer(bytes));
  const own = bytes.subarray(icon.start, icon.start + icon.length);
  return icon.isPng ? toRaster(sharp(own, { failOn: 'error', limitInputPixels: area(icon) })) : decodeBitmap(own, icon);
}

/** Strips the embedded PNGs, the only part of an ICO that can have metadata, and updates the directory. */
export function strip(bytes: Buffer): Buffer {
  const file = bytesOfBuffer(bytes);
  const images = entriesOf(file).map(({ start, length }) =>
    isPngAt(file, start) ? stripPng(file.at(start, length)) : file.at(start, length),
  );
  const directory = Buffer.from(file.at(0, 6 + 16 * images.length));
  let start = directory.length;
  for (const [index, { length }] of images.entries()) {
    directory.writeUInt32LE(length, 14 + 16 * index);
    directory.writeUInt32LE(start, 18 + 16 * index);
    start += length;
  }
  return Buffer.concat([directory, ...images]);
}
