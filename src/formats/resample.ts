// Lanczos resizing of RGB pixels in WebAssembly. Unlike sharp, it takes a fractional window and has no start-up cost.
import type { Rect, Size } from '../geometry.js';
import type { Raster } from './raster.js';
import { layOut } from './wasm.js';

/** Lanczos-3, the fixed-point value of 1.0 in a weight, and the kernel table's samples per lobe. */
const [LOBES, FIXED_ONE, SAMPLES_PER_LOBE] = [3, 1 << 14, 512];

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
const KERNEL = Float32Array.from(
  { length: LOBES * SAMPLES_PER_LOBE },
  (_, at) => sinc(at / SAMPLES_PER_LOBE) * sinc(at / SAMPLES_PER_LOBE / LOBES),
);

/**
 * Builds the filters for one axis, in the layout that `wasm/resample.ts` describes. Weights beyond an edge are added to
 * the edge pixel.
 */
function filtersOf(start: number, span: number, length: number, count: number): { words: Int16Array; taps: number } {
  const step = span / count;
  const stretch = Math.max(1, step);
  const support = Math.ceil(2 * LOBES * stretch);
  const taps = Math.ceil(Math.min(support, length) / 4) * 4;
  const [words, weights] = [new Int16Array(count * (2 + taps)), new Float32Array(taps)];
  for (let index = 0, to = 0; index < count; index++, to += 2 + taps) {
    const centre = start + (index + 0.5) * step - 0.5;
    const from = Math.floor(centre - LOBES * stretch) + 1;
    const first = Math.min(length - 1, Math.max(0, from));
    let sum = 0;
    weights.fill(0);
    for (let source = from; source < from + support; source++) {
      const weight = KERNEL[Math.round((Math.abs(source - centre) / stretch) * SAMPLES_PER_LOBE)] ?? 0;
      const tap = Math.min(length - 1, Math.max(0, source)) - first;
      weights[tap] = (weights[tap] as number) + weight;
      sum += weight;
    }
    words[to] = first;
    words[to + 1] = first >> 16;
    // Rounding the running total keeps the sum of the weights exact, so a flat colour does not change.
    for (let tap = 0, total = 0, given = 0; tap < taps; tap++) {
      total += (weights[tap] as number) / sum;
      words[to + 2 + tap] = Math.round(total * FIXED_ONE) - given;
      given = Math.round(total * FIXED_ONE);
    }
  }
  return { words, taps };
}

/** Resizes the part of an RGB raster (no alpha) inside `window`, whose coordinates may be fractional. */
export function resample(raster: Raster, window: Rect, { width, height }: Size): Raster {
  const across = filtersOf(window.left, window.width, raster.width, width);
  const down = filtersOf(window.top, window.height, raster.height, height);
  const stride = raster.width * 3;
  const { at, memory, routines } = layOut({
    // The last filters read past the last row and column, with weights of zero.
    source: raster.data.length + down.taps * stride,
    row: stride + across.taps * 3,
    across: across.words.byteLength,
    down: down.words.byteLength,
    out: width * height * 3,
  });
  memory.set(raster.data, at.source);
  memory.set(new Uint8Array(across.words.buffer), at.across);
  memory.set(new Uint8Array(down.words.buffer), at.down);
  routines.resample(at.source, stride, at.across, across.taps, at.down, down.taps, at.row, at.out, width, height);
  return { data: Buffer.from(memory.subarray(at.out, at.out + width * height * 3)), width, height, channels: 3 };
}
