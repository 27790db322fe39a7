// SSIMULACRA 2, a perceptual score of an image against its reference. It holds only a few rows at a time.

import type { Raster } from '../../../formats/raster.js';
import { hasWasm, layOut } from '../../../formats/wasm.js';
import type { Size } from '../../../geometry.js';
import { type Loops, PLANES, plainLoops, RADIUS, ROWS } from './ssimulacra2-loops.js';
import { scoreOfNorms } from './ssimulacra2-weights.js';

const SCALES = 6;
/** An image with alpha is scored on a dark and on a light grey, and the worse score counts. */
const BACKGROUNDS = [0.1, 0.9];
/**
 * The memory of one scale, in planes: a row of both images in linear RGB, a ring buffer per channel, and scratch space.
 */
const LAYOUT = { linear: 0, rings: 6, scratch: 6 + 3 * ROWS * PLANES, planes: 6 + 3 * ROWS * PLANES + 4 };
/** The floats reserved at the start of the memory, where the loops write a row's error sums. */
const SUMS_LENGTH = 8;

const pitchOf = (width: number): number => 4 * Math.ceil(width / 4) + 2 * RADIUS;

interface Memory {
  floats: Float32Array;
  loops: Loops;
  sums: number;
}

/** Allocates `length` zeroed floats, starting at the offset `sums`. */
function memoryOf(length: number, inWasm: boolean): Memory {
  if (!inWasm) {
    const floats = new Float32Array(length);
    return { floats, loops: plainLoops(floats), sums: 0 };
  }
  const { at, memory, routines } = layOut({ all: 4 * length });
  memory.fill(0, at.all, at.all + 4 * length);
  return { floats: new Float32Array(memory.buffer), loops: routines as unknown as Loops, sums: at.all / 4 };
}

/** One scale of both images. It takes one row at a time, and passes the rows on to the next scale at half the size. */
class Scale {
  /** The offset at which to write the next row: red, green and blue of the reference, then of the distorted image. */
  readonly linear: number;
  readonly pitch: number;
  readonly #size: Size;
  readonly #memory: Memory;
  readonly #next: Scale | undefined;
  readonly #sums = [0, 1, 2].map(() => new Float64Array(6));
  #rows = 0;

  constructor([size, ...smaller]: [Size, ...Size[]], memory: Memory, start: number) {
    [this.#size, this.#memory, this.pitch, this.linear] = [size, memory, pitchOf(size.width), start + RADIUS];
    const [half, ...rest] = smaller;
    this.#next = half && new Scale([half, ...rest], memory, start + LAYOUT.planes * this.pitch);
  }

  pushRow(): void {
    const isLast = this.#rows === this.#size.height - 1;
    if (this.#next) this.#halveInto(this.#next, isLast);
    this.#advanceRing(true);
    // Flush the last rows. The blur treats everything outside the image as zero.
    if (isLast) for (let row = 0; row < RADIUS; row++) this.#advanceRing(false);
  }

  /** Returns the means of the three errors and their 4-norms, for this scale and each smaller one. */
  norms(channel: number): number[][] {
    const means = [...(this.#sums[channel] ?? [])].map((sum) => sum / (this.#size.width * this.#size.height));
    return [means.map((mean, at) => (at < 3 ? mean : mean ** (1 / 4))), ...(this.#next?.norms(channel) ?? [])];
  }

  /**
   * Downsamples the current row into the next scale by averaging 2×2 pixels. An odd last row or column counts twice.
   */
  #halveInto(next: Scale, isLast: boolean): void {
    const [{ floats }, { width }, isSecond] = [this.#memory, this.#size, this.#rows % 2 === 1];
    const [kept, share] = [isSecond ? 1 : 0, isLast && !isSecond ? 0.5 : 0.25];
    for (let plane = 0; plane < 6; plane++) {
      const from = this.linear + plane * this.pitch;
      floats[from + width] = floats[from + width - 1] as number;
      for (let at = from, to = next.linear + plane * next.pitch; at < from + width; at += 2, to++)
        floats[to] = kept * (floats[to] as number) + share * ((floats[at] as number) + (floats[at + 1] as number));
    }
    if (isSecond || isLast) next.pushRow();
  }

  /** Replaces the oldest row of the ring buffer, and sums the errors of the row that is then in the middle. */
  #advanceRing(isInside: boolean): void {
    const [{ floats, loops, sums }, { width }, { pitch, linear }] = [this.#memory, this.#size, this];
    const [rings, scratch, ringLength] = [
      linear + LAYOUT.rings * pitch,
      linear + LAYOUT.scratch * pitch,
      ROWS * PLANES * pitch,
    ];
    const newest = (this.#rows++ % ROWS) * PLANES * pitch;
    for (const image of isInside ? [0, 1] : [])
      loops.toXyb(linear + 3 * image * pitch, pitch, width, rings + newest + image * pitch, ringLength);
    for (const [channel, totals] of this.#sums.entries()) {
      const ring = rings + channel * ringLength;
      for (const plane of [ring + newest, ring + newest + pitch])
        floats.fill(0, isInside ? plane + width : plane, plane + width + RADIUS);
      loops.blurAcross(ring + newest, pitch, width, scratch);
      if (this.#rows <= RADIUS) continue;
      loops.sumErrors(ring, pitch, width, this.#rows % ROWS, scratch, sums);
      for (let at = 0; at < 6; at++) totals[at] = (totals[at] as number) + (floats[sums + at] as number);
    }
  }
}

function sizesOf({ width, height }: Size, scales = SCALES): [Size, ...Size[]] {
  const half = { width: Math.ceil(width / 2), height: Math.ceil(height / 2) };
  return [{ width, height }, ...(scales > 1 ? sizesOf(half, scales - 1) : [])];
}

const tables = new Map<number, Float32Array>();

/** The linear light of each sRGB level composited on a background, indexed by 256 × (255 - alpha) + level. */
function linearTable(background: number): Float32Array {
  const table =
    tables.get(background) ??
    new Float32Array(256 * 256).map((_, at) => {
      const transparency = (at >> 8) / 255;
      const level = ((1 - transparency) * (at & 255)) / 255 + transparency * background;
      return level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4;
    });
  tables.set(background, table);
  return table;
}

function readRow(
  raster: Raster,
  y: number,
  table: Float32Array,
  floats: Float32Array,
  to: number,
  pitch: number,
): void {
  const { data, width, channels } = raster;
  for (let x = 0, at = y * width * channels; x < width; x++, at += channels) {
    const levels = channels === 4 ? 256 * (255 - (data[at + 3] as number)) : 0;
    floats[to + x] = table[levels + (data[at] as number)] as number;
    floats[to + pitch + x] = table[levels + (data[at + 1] as number)] as number;
    floats[to + 2 * pitch + x] = table[levels + (data[at + 2] as number)] as number;
  }
}

function scoreOn(background: number, reference: Raster, distorted: Raster, inWasm: boolean): number {
  const sizes = sizesOf(reference);
  const length = sizes.reduce((sum, { width }) => sum + LAYOUT.planes * pitchOf(width), SUMS_LENGTH);
  const [memory, table] = [memoryOf(length, inWasm), linearTable(background)];
  const finest = new Scale(sizes, memory, memory.sums + SUMS_LENGTH);
  for (let y = 0; y < reference.height; y++) {
    readRow(reference, y, table, memory.floats, finest.linear, finest.pitch);
    readRow(distorted, y, table, memory.floats, finest.linear + 3 * finest.pitch, finest.pitch);
    finest.pushRow();
  }
  return scoreOfNorms([0, 1, 2].flatMap((channel) => finest.norms(channel)));
}

/**
 * Scores two images of the same size, at least 113 pixels a side. 100 means identical, 90 visually lossless, 70 high
 * quality and 50 medium quality.
 */
export function ssimulacra2(reference: Raster, distorted: Raster, inWasm = hasWasm()): number {
  const backgrounds = reference.channels === 4 ? BACKGROUNDS : BACKGROUNDS.slice(1);
  return Math.min(...backgrounds.map((background) => scoreOn(background, reference, distorted, inWasm)));
}
