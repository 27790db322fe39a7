// Writes a GIF one frame at a time. Each frame contains only the pixels that changed.
import { area, type Rect } from '../../geometry.js';
import type { Encoding, Frame, FrameWriter } from '../format.js';
import { colourAt, distance, type Palette } from '../palette.js';
import { changedRect, type Raster } from '../raster.js';
import { APPLICATION, CONTROL, EXTENSION, IMAGE, TRAILER } from './blocks.js';
import { FramePalettes } from './frame-palettes.js';
import { compress } from './lzw.js';

/** Disposal methods: leave the frame on the screen, or clear it. */
const [KEEP, ERASE] = [1, 2];
const TRANSPARENT = 0;

/** A frame that is not written yet, because its disposal method depends on the next frame. */
interface PendingFrame {
  /** The palette indices for the whole screen, not just for `rect`. */
  indices: Uint8Array;
  rect: Rect;
  palette: Palette;
  /** The transparent index, which follows the palette's colours. It is 256 if the palette is full. */
  transparentIndex: number;
  delay: number;
}

const words = (...values: number[]): number[] => values.flatMap((value) => [value & 255, value >> 8]);

const bitsFor = (entries: number): number => Math.min(8, Math.max(1, Math.ceil(Math.log2(entries))));

function tableOf({ colours }: Palette, bits: number): Buffer {
  const table = Buffer.alloc(3 << bits);
  for (const [index, colour] of colours.slice(0, 1 << bits).entries())
    table.writeUIntBE(colour & 0xffffff, 3 * index, 3);
  return table;
}

/** Thresholds alpha, because a GIF pixel is either opaque or fully transparent. */
function withBinaryAlpha(raster: Raster): Raster {
  if (raster.channels === 3) return raster;
  const data = Buffer.from(raster.data);
  for (let at = 3; at < data.length; at += 4) data[at] = (data[at] as number) < 128 ? 0 : 255;
  return { ...raster, data };
}

/** Returns the positions of the opaque pixels in `rect` that differ from the previous frame. */
function pixelsToDraw(raster: Raster, previous: Raster | undefined, rect: Rect): Uint32Array {
  const pixels = new Uint32Array(area(rect));
  let count = 0;
  for (let row = rect.top; row < rect.top + rect.height; row++) {
    for (let pixel = row * raster.width + rect.left, end = pixel + rect.width; pixel < end; pixel++) {
      const colour = colourAt(raster, pixel);
      if (colour !== TRANSPARENT && !(previous && colour === colourAt(previous, pixel))) pixels[count++] = pixel;
    }
  }
  return pixels.subarray(0, count);
}

export class GifWriter implements FrameWriter {
  readonly #maxColours: number;
  readonly #loop: number;
  readonly #palettes: FramePalettes;
  readonly #parts: Buffer[] = [];
  #previous?: Raster;
  #pending?: PendingFrame;
  /** The colour that the screen shows at each pixel. */
  #shown = new Int32Array(0);

  constructor({ colours = 256, resampled = false }: Encoding, loop: number) {
    this.#maxColours = [2, 4, 16].find((size) => size >= colours) ?? 256;
    this.#loop = loop;
    this.#palettes = new FramePalettes(resampled);
  }

  async add({ raster: original, delay }: Frame): Promise<void> {
    const raster = withBinaryAlpha(original);
    if (!this.#previous) this.#shown = new Int32Array(area(raster));
    const erases = this.#needsErase(raster);
    this.#flush(erases ? ERASE : KEEP);
    if (erases) this.#shown.fill(TRANSPARENT);
    const previous = erases ? undefined : this.#previous;
    const rect = changedRect(previous, raster) ?? { left: 0, top: 0, width: 1, height: 1 };
    const pixels = pixelsToDraw(raster, previous, rect);
    const needsTransparency = raster.channels === 4 || (this.#maxColours === 256 && pixels.length < area(rect));
    const palette = await this.#palettes.choose(raster, pixels, this.#maxColours - Number(needsTransparency));
    const transparentIndex = palette.colours.length;
    this.#pending = { indices: this.#draw(raster, pixels, palette), rect, palette, transparentIndex, delay };
    this.#previous = raster;
  }

  finish(): Buffer {
    this.#flush(KEEP);
    const { width = 1, height = 1 } = this.#previous ?? {};
    const { global } = this.#palettes;
    const bits = bitsFor(global.colours.length + 1);
    const repeats = words(Math.max(0, this.#loop - 1));
    const looping =
      this.#loop === 1 ? [] : [EXTENSION, APPLICATION, 11, ...Buffer.from('NETSCAPE2.0'), 3, 1, ...repeats, 0];
    return Buffer.concat([
      Buffer.from([...Buffer.from('GIF89a'), ...words(width, height), 0xf0 | (bits - 1), 0, 0]),
      tableOf(global, bits),
      Buffer.from(looping),
      ...this.#parts,
      Buffer.from([TRAILER]),
    ]);
  }

  /** True if a visible pixel becomes transparent. A frame can only paint, so the screen must be cleared first. */
  #needsErase({ data, channels }: Raster): boolean {
    return channels === 4 && this.#shown.some((colour, at) => colour !== TRANSPARENT && data[4 * at + 3] === 0);
  }

  #draw(raster: Raster, pixels: Uint32Array, palette: Palette): Uint8Array {
    const { colours } = palette;
    const shown = this.#shown;
    const indices = new Uint8Array(shown.length).fill(colours.length);
    for (const pixel of pixels) {
      const colour = colourAt(raster, pixel);
      const index = palette.nearest(colour);
      const [drawn, onScreen] = [colours[index] as number, shown[pixel] as number];
      const isAsGood = onScreen !== TRANSPARENT && distance(onScreen, colour) <= distance(drawn, colour);
      // If the screen is already close enough, repeating the previous index compresses best, and the transparent index
      // is second best.
      if (isAsGood && colours.length < 256 && !(drawn === onScreen && indices[pixel - 1] === index)) continue;
      indices[pixel] = index;
      shown[pixel] = drawn;
    }
    return indices;
  }

  #flush(disposal: number): void {
    if (!this.#pending || !this.#previous) return;
    const { indices, palette, transparentIndex, delay } = this.#pending;
    const screen = this.#previous;
    // Disposal clears only the frame's own rectangle, so the frame must cover the whole screen.
    const { left, top, width, height } = disposal === ERASE ? { ...screen, left: 0, top: 0 } : this.#pending.rect;
    const pixels = new Uint8Array(width * height);
    for (let row = 0, from = top * screen.width + left; row < height; row++, from += screen.width) {
      pixels.set(indices.subarray(from, from + width), row * width);
    }
    const hasTransparency = transparentIndex < 256 && (screen.channels === 4 || pixels.includes(transparentIndex));
    const isLocal = palette !== this.#palettes.global;
    const bits = bitsFor(transparentIndex + Number(hasTransparency));
    const time = words(Math.min(65_535, Math.round(delay / 10)));
    this.#parts.push(
      Buffer.from([
        EXTENSION,
        CONTROL,
        4,
        (disposal << 2) | Number(hasTransparency),
        ...time,
        hasTransparency ? transparentIndex : 0,
        0,
      ]),
      Buffer.from([IMAGE, ...words(left, top, width, height), isLocal ? 0x80 | (bits - 1) : 0]),
      isLocal ? tableOf(palette, bits) : Buffer.alloc(0),
      Buffer.from([Math.max(2, bits)]),
      compress(pixels, Math.max(2, bits)),
    );
  }
}
