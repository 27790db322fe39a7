// Decodes a HEIC with `heif-convert`, which uses all cores and is twice as fast as libheif's WebAssembly build.
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { area, type Size } from '../../geometry.js';
import { packageFile } from '../../runtime/package-files.js';
import { bytesOfBuffer } from '../bytes.js';
import type { ImageMetadata, Reduced } from '../format.js';
import { isInstalled } from '../programs.js';
import { runProgram } from '../run-program.js';
import type { Scratch } from '../scratch.js';
import { sharp } from '../sharp.js';
import { conversionFor, conversionOf, convert } from '../to-srgb.js';
import { heifCoding, heifProfile } from './boxes.js';
import { checkTiles } from './tiles.js';

/** A test image of one known colour, coded as limited-range BT.709. */
const SAMPLE = { file: 'assets/bt709.heic', size: { width: 128, height: 128 }, colour: [220, 30, 30] };

/** The cached result of `convertsColours`. */
let converts: boolean | undefined;

/** Converts Y, Cb and Cr planes in full-range BT.601, as in JPEG, to interleaved RGB. */
function toRgb([luma, blue, red]: readonly [Buffer, Buffer, Buffer]): Buffer {
  const rgb = new Uint8ClampedArray(3 * luma.length);
  for (let at = 0, to = 0; at < luma.length; at++, to += 3) {
    const y = luma[at] as number;
    const cb = (blue[at] as number) - 128;
    const cr = (red[at] as number) - 128;
    rgb[to] = y + 1.402 * cr;
    rgb[to + 1] = y - 0.714136 * cr - 0.344136 * cb;
    rgb[to + 2] = y + 1.772 * cb;
  }
  return Buffer.from(rgb.buffer);
}

/**
 * Returns the image's Y, Cb and Cr planes. Throws if the command fails, finds several images, or returns a size other
 * than `whole`.
 */
async function planesOf(bytes: Buffer, whole: Size, half: Size, folder: string): Promise<Buffer> {
  const [from, to] = [join(folder, 'in.heic'), join(folder, 'out.y4m')];
  await writeFile(from, bytes);
  const { failure } = await runProgram('heif-convert', [from, to]);
  const file = failure === undefined && existsSync(to) ? await readFile(to) : Buffer.alloc(0);
  const planes = file.subarray(file.indexOf('FRAME\n') + 6);
  const isWhole = file.toString('latin1', 0, 40).includes(` W${whole.width} H${whole.height} `);
  if (!isWhole || planes.length !== area(whole) + 2 * area(half))
    throw new Error('heif-convert did not return the whole image');
  return planes;
}

/** Decodes to RGB at `size`. Returns undefined on any failure, to fall back to the WebAssembly decoder. */
async function decodeAt(bytes: Buffer, whole: Size, size: Size, scratch: Scratch): Promise<Buffer | undefined> {
  const half = { width: Math.ceil(whole.width / 2), height: Math.ceil(whole.height / 2) };
  const planes = await scratch.use((folder) => planesOf(bytes, whole, half, folder)).catch(() => undefined);
  if (!planes) return undefined;
  const resized = (start: number, { width, height }: Size): Promise<Buffer> =>
    sharp(planes.subarray(start, start + width * height), {
      raw: { width, height, channels: 1 },
      limitInputPixels: false,
    })
      .resize(size.width, size.height, { fit: 'fill' })
      .toColourspace('b-w')
      .raw()
      .toBuffer();
  return toRgb(
    await Promise.all([resized(0, whole), resized(area(whole), half), resized(area(whole) + area(half), half)]),
  );
}

/**
 * Tests on a sample whether the installed `heif-convert` converts colours to full-range BT.601. A y4m file does not
 * declare its colour coding: libheif 1.15, 1.17 and 1.23 convert, but 1.19 keeps the source's.
 */
async function convertsColours(scratch: Scratch): Promise<boolean | undefined> {
  const rgb = await decodeAt(await readFile(packageFile(SAMPLE.file)), SAMPLE.size, { width: 1, height: 1 }, scratch);
  return rgb?.every((value, channel) => Math.abs(value - (SAMPLE.colour[channel] ?? 0)) <= 3);
}

export async function reduce(
  bytes: Buffer,
  metadata: ImageMetadata,
  size: Size,
  scratch: Scratch,
): Promise<Reduced | undefined> {
  const [coding, profile] = [heifCoding(bytesOfBuffer(bytes)), heifProfile(bytesOfBuffer(bytes))];
  const conversion = metadata.colour ? conversionFor(metadata.colour, 255) : profile ? conversionOf(profile) : 'none';
  if (metadata.alpha || !coding || !conversion || !isInstalled('heif-convert')) return undefined;
  if (!coding.isFullRangeBt601) {
    converts ??= await convertsColours(scratch);
    if (!converts) return undefined;
  }
  checkTiles(bytes);
  const data = await decodeAt(bytes, metadata, size, scratch);
  if (!data) return undefined;
  if (conversion !== 'none') convert(data, data, 3, conversion);
  return { raster: { data, ...size, channels: 3 }, window: { left: 0, top: 0, ...size } };
}
