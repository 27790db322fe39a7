// Encoding WebP, and reading and writing its animations a few frames at a time.
import type { Sharp } from 'sharp';
import type { Rect } from '../../geometry.js';
import { area } from '../../geometry.js';
import { bytesOfBuffer } from '../bytes.js';
import type { Animation, Encoding, Frame, FrameWriter, ImageMetadata, StripOptions, Timing } from '../format.js';
import { shownDelay } from '../format.js';
import type { Raster } from '../raster.js';
import { changedRect, open, toRaster } from '../raster.js';
import { sharp } from '../sharp.js';
import { riffChunk, riffChunksOf, webpOf } from './chunks.js';

export function encode(
  pipeline: Sharp,
  { quality, effort, lossless, tuning }: Encoding,
  timing: Timing,
): Promise<Buffer> {
  return pipeline.webp({ quality, effort, lossless, ...tuning, ...timing }).toBuffer();
}

/** At effort 6, libwebp takes up to twenty times as long on an image with alpha. */
const MAX_ALPHA_EFFORT = 5;

const TUNINGS = [
  { smartSubsample: true, preset: 'picture', smartDeblock: true },
  { smartSubsample: true, preset: 'default' },
] as const;

/** Also tries lossless, which is often the smallest for a screenshot or a chart. */
export function tunings(encoding: Encoding, alpha: boolean): Encoding[] {
  if (encoding.lossless) return [encoding];
  const lossless = encoding.quality === undefined ? [{ ...encoding, lossless: true }] : [];
  const effort = Math.min(encoding.effort ?? 0, alpha ? MAX_ALPHA_EFFORT : Infinity);
  return [...lossless, ...TUNINGS.map((tuning) => ({ ...encoding, effort, tuning }))];
}

/** How many pixels to decode in one batch of frames. Each batch has to decode all earlier frames again. */
const BATCH_PIXELS = 12e6;
const [HAS_XMP, HAS_EXIF, HAS_ALPHA, ANIMATED] = [0x04, 0x08, 0x10, 0x02];
const [BLENDS, REPLACES] = [0, 0x02];
/** The side of the unchanged squares to make transparent. Lossy WebP works in blocks, so smaller ones save nothing. */
const UNCHANGED_SIDE = 8;

function chunksNamed(bytes: Buffer, types: RegExp): Buffer[] {
  const wanted = [...riffChunksOf(bytesOfBuffer(bytes))].filter(({ type }) => types.test(type));
  return wanted.map(({ type, start, length }) => riffChunk(type, bytes.subarray(start + 8, start + 8 + length)));
}

export function strip(bytes: Buffer, { exif }: StripOptions = {}): Buffer {
  const chunks = chunksNamed(bytes, /^(VP8.|ALPH|ICCP|ANIM|ANMF)$/);
  const [first] = chunks;
  // Only the extended format (VP8X) can have metadata.
  if (first?.toString('latin1', 0, 4) !== 'VP8X') return webpOf(chunks);
  first[8] = ((first[8] ?? 0) & ~(HAS_XMP | HAS_EXIF)) | (exif ? HAS_EXIF : 0);
  return webpOf(exif ? [...chunks, riffChunk('EXIF', exif)] : chunks);
}

export async function animation(bytes: Buffer, metadata: ImageMetadata): Promise<Animation> {
  const options = { failOn: 'error', limitInputPixels: area(metadata) * metadata.frames } as const;
  const { delay = [], loop = 0 } = await sharp(bytes, options).metadata();
  const delays = Array.from({ length: metadata.frames }, (_, page) => delay[page] ?? 100);
  const batchSize = Math.max(1, Math.floor(BATCH_PIXELS / area(metadata)));
  async function* frames(): AsyncGenerator<Frame> {
    for (let page = 0; page < metadata.frames; page += batchSize) {
      const pages = Math.min(batchSize, metadata.frames - page);
      const strip = await toRaster(sharp(bytes, { ...options, page, pages }));
      const length = strip.data.length / pages;
      for (let index = 0; index < pages; index++) {
        const raster = {
          ...strip,
          height: strip.height / pages,
          data: strip.data.subarray(index * length, (index + 1) * length),
        };
        yield { raster, delay: delays[page + index] as number };
      }
    }
  }
  return { loop, delays, frames: frames() };
}

/** Writes each value as a 24-bit little-endian integer. */
function uint24s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(3 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(Math.min(value, 0xffffff), 3 * index, 3);
  return bytes;
}

/**
 * Takes an opaque frame, and makes each square of `side` pixels transparent if it is unchanged from the previous frame.
 */
function withUnchangedTransparent(before: Raster, { data, width, height }: Raster, side: number): Raster {
  const out = Buffer.alloc(4 * width * height);
  const differs = (start: number, end: number): boolean => data.compare(before.data, start, end, start, end) !== 0;
  const fill = (left: number, top: number): void => {
    for (let y = top; y < Math.min(height, top + side); y++) {
      for (let pixel = y * width + left, end = y * width + Math.min(width, left + side); pixel < end; pixel++)
        out.writeUInt32BE(data.readUIntBE(3 * pixel, 3) * 256 + 255, 4 * pixel);
    }
  };
  for (let y = 0, row = 0; y < height; y++, row += width) {
    if (!differs(3 * row, 3 * (row + width))) continue;
    for (let x = 0, at = 3 * row; x < width; x++, at += 3) {
      const isSame =
        data[at] === before.data[at] && data[at + 1] === before.data[at + 1] && data[at + 2] === before.data[at + 2];
      if (!isSame && out[4 * (row + x) + 3] === 0) fill(x - (x % side), y - (y % side));
    }
  }
  return { data: out, width, height, channels: 4 };
}

/** Encodes each frame's changed rectangle separately. An unchanged frame extends the previous frame's delay. */
export function frameWriter(encoding: Encoding, loop: number): FrameWriter {
  const frames: { rect: Rect; delay: number; image: Buffer[] }[] = [];
  let previous: Raster | undefined;
  return {
    async add({ raster, delay: stated }) {
      const [changed, last, delay] = [changedRect(previous, raster), frames.at(-1), shownDelay(stated)];
      const before = previous;
      previous = raster;
      if (!changed && last) last.delay += delay;
      if (!changed) return;
      // WebP requires a frame's offset to be even.
      const [left, top] = [changed.left & ~1, changed.top & ~1];
      const rect = {
        left,
        top,
        width: changed.width + changed.left - left,
        height: changed.height + changed.top - top,
      };
      const isOpaque = raster.channels === 3;
      const patch =
        before && isOpaque ? withUnchangedTransparent(before, raster, encoding.lossless ? 1 : UNCHANGED_SIDE) : raster;
      const effort = Math.min(encoding.effort ?? 0, MAX_ALPHA_EFFORT);
      const file = await encode(open(patch).extract(rect), { ...encoding, effort }, {});
      frames.push({ rect, delay, image: chunksNamed(file, /^(VP8[ L]|ALPH)$/) });
    },
    finish() {
      const { width = 1, height = 1, channels } = previous ?? {};
      const flags = Buffer.from([ANIMATED | HAS_ALPHA, 0, 0, 0]);
      return webpOf([
        riffChunk('VP8X', flags, uint24s(width - 1, height - 1)),
        riffChunk('ANIM', Buffer.from([0, 0, 0, 0, Math.min(loop, 65_535) & 255, Math.min(loop, 65_535) >> 8])),
        ...frames.map(({ rect, delay, image }) => {
          const place = uint24s(rect.left / 2, rect.top / 2, rect.width - 1, rect.height - 1, delay);
          return riffChunk('ANMF', place, Buffer.from([channels === 3 ? BLENDS : REPLACES]), ...image);
        }),
      ]);
    },
  };
}
