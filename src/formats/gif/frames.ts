// Decodes a GIF one frame at a time, so that only the current screen is held in memory.
import { area, type Rect, type Size } from '../../geometry.js';
import { bytesOfBuffer } from '../bytes.js';
import type { Animation, Frame } from '../format.js';
import type { Raster } from '../raster.js';
import { APPLICATION, type Block, blocksOf, CONTROL, headerBytes, joinedData } from './blocks.js';
import { decompress } from './lzw.js';

/** Disposal methods: after the frame is shown, clear its area, or restore what was there before. */
const [TO_BACKGROUND, TO_PREVIOUS] = [2, 3];
const INTERLACED = 0x40;
/**
 * A frame may have this many times the screen's area. The pixel limits check only the screen, so frames need their own.
 */
const MAX_FRAME_TO_SCREEN = 4;

/** A frame as stored in the file, before it is decompressed. */
interface StoredFrame {
  block: Block;
  rect: Rect & { flags: number };
  delay: number;
  disposal: number;
  /** The transparent palette index, or -1 if there is none. */
  transparentIndex: number;
  palette: Buffer;
}

function storedFrames(bytes: Buffer, blocks: readonly Block[]): StoredFrame[] {
  const global = bytes.subarray(13, headerBytes(bytesOfBuffer(bytes)));
  let control: Buffer = Buffer.alloc(4);
  return blocks.flatMap((block) => {
    if (block.label === CONTROL) control = joinedData(bytes, block);
    if (!block.image) return [];
    const [flags = 0, low = 0, high = 0, transparentIndex = 0] = control;
    const local = bytes.subarray(block.start + 10, block.data - 1);
    control = Buffer.alloc(4);
    const palette = local.length > 0 ? local : global;
    // Some encoders write disposal method 4 when they mean 3.
    const disposal = ((flags >> 2) & 7) === 4 ? TO_PREVIOUS : (flags >> 2) & 7;
    return {
      block,
      rect: block.image,
      delay: 10 * (low + 256 * high),
      disposal,
      transparentIndex: flags & 1 ? transparentIndex : -1,
      palette,
    };
  });
}

/** Returns the row numbers in the order in which the file stores them. */
function rowOrder(height: number, interlaced: boolean): number[] {
  const rows = Array.from({ length: height }, (_, row) => row);
  const pass = (row: number): number => (row % 8 === 0 ? 0 : row % 4 === 0 ? 1 : row % 2 === 0 ? 2 : 3);
  return interlaced ? rows.sort((a, b) => pass(a) - pass(b) || a - b) : rows;
}

function indicesOf(bytes: Buffer, { block, rect }: StoredFrame, screen: Size): Uint8Array {
  if (area(rect) > MAX_FRAME_TO_SCREEN * area(screen) + 1e6)
    throw new Error('a frame is far larger than the GIF itself');
  const pixels = new Uint8Array(area(rect));
  return pixels.subarray(0, decompress(joinedData(bytes, block), bytes[block.data - 1] ?? 0, pixels));
}

/** Draws a frame on the screen. Returns true if it drew any pixel. */
function draw(
  { data, width, height, channels }: Raster,
  { rect, transparentIndex, palette }: StoredFrame,
  indices: Uint8Array,
): boolean {
  let drawn = false;
  for (const [stored, row] of rowOrder(rect.height, (rect.flags & INTERLACED) !== 0).entries()) {
    if (rect.top + row >= height) continue;
    const end = Math.min(indices.length, stored * rect.width + Math.min(rect.width, width - rect.left));
    for (
      let from = stored * rect.width, to = ((rect.top + row) * width + rect.left) * channels;
      from < end;
      from++, to += channels
    ) {
      const index = indices[from] as number;
      if (index === transparentIndex) continue;
      data[to] = palette[3 * index] ?? 0;
      data[to + 1] = palette[3 * index + 1] ?? 0;
      data[to + 2] = palette[3 * index + 2] ?? 0;
      if (channels === 4) data[to + 3] = 255;
      drawn = true;
    }
  }
  return drawn;
}

function erase({ data, width, height }: Raster, rect: Rect): void {
  const right = Math.min(width, rect.left + rect.width);
  for (let row = rect.top; row < Math.min(height, rect.top + rect.height) && rect.left < right; row++) {
    data.fill(0, (row * width + rect.left) * 4, (row * width + right) * 4);
  }
}

/**
 * True if the screen never has a transparent pixel. Most GIFs use their transparent index only to leave pixels
 * unchanged, and resizing is much faster without alpha.
 */
function staysOpaque([first, ...rest]: StoredFrame[], firstIndices: Uint8Array, screen: Size): boolean {
  if (!first || first.rect.left > 0 || first.rect.top > 0 || first.rect.width !== screen.width) return false;
  const covers = firstIndices.length >= area(screen) && !firstIndices.includes(first.transparentIndex);
  const uncovers =
    first.disposal === TO_PREVIOUS || [first, ...rest].some(({ disposal }) => disposal === TO_BACKGROUND);
  return covers && !uncovers;
}

function* framesOf(bytes: Buffer, frames: StoredFrame[], { width, height }: Size): Generator<Frame> {
  let screen: Raster | undefined;
  let shown: Raster | undefined;
  for (const frame of frames) {
    const indices = indicesOf(bytes, frame, { width, height });
    if (!screen) {
      const channels = staysOpaque(frames, indices, { width, height }) ? 3 : 4;
      screen = { data: Buffer.alloc(width * height * channels), width, height, channels };
    }
    const before = frame.disposal === TO_PREVIOUS ? Buffer.from(screen.data) : undefined;
    if (draw(screen, frame, indices) || !shown) shown = { ...screen, data: Buffer.from(screen.data) };
    yield { raster: shown, delay: frame.delay };
    if (before) screen.data = before;
    if (frame.disposal === TO_BACKGROUND) erase(screen, frame.rect);
    if (before || frame.disposal === TO_BACKGROUND) shown = undefined;
  }
}

export function readAnimation(bytes: Buffer, screen: Size): Animation {
  const { blocks } = blocksOf(bytesOfBuffer(bytes));
  const looping = blocks
    .filter(({ label }) => label === APPLICATION)
    .map((block) => joinedData(bytes, block))
    .find((data) => isLooping(data) && data.length >= 14);
  // The file stores the number of repeats, which is one less than the number of plays.
  const repeats = looping?.readUInt16LE(12);
  const stored = storedFrames(bytes, blocks);
  const loop = repeats === 0 ? 0 : 1 + (repeats ?? 0);
  return { loop, delays: stored.map(({ delay }) => delay), frames: framesOf(bytes, stored, screen) };
}

export const isLooping = (data: Buffer): boolean => /^(NETSCAPE2.0|ANIMEXTS1.0)/.test(data.toString('latin1', 0, 11));
