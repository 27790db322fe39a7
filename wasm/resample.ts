// Resizes RGB pixels, first vertically and then horizontally, with weights from src/formats/resample.ts.
//
// Each axis has one filter per output pixel: the index of the first source pixel as a u32, then the weights as 16-bit
// fixed-point numbers in which 2¹⁴ is 1. The number of weights (taps) is a multiple of four.

/** 0.5 in fixed point, added for rounding. */
const HALF = 1 << 13;

/**
 * Computes the weighted sum of `taps` rows, 16 bytes at a time. Reads and writes up to 15 bytes past the end of a row.
 */
function filterVertically(first: usize, stride: usize, weights: usize, taps: usize, length: usize, out: usize): void {
  for (let at: usize = 0; at < length; at += 16) {
    let a = i32x4.splat(HALF);
    let b = a;
    let c = a;
    let d = a;
    let row = first + at;
    for (let tap: usize = 0; tap < taps; tap += 2) {
      const pair = v128.load32_splat(weights + tap * 2);
      const upper = v128.load(row);
      const lower = v128.load(row + stride);
      const low = i8x16.shuffle(upper, lower, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      const high = i8x16.shuffle(upper, lower, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
      a = i32x4.add(a, i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(low), pair));
      b = i32x4.add(b, i32x4.dot_i16x8_s(i16x8.extend_high_i8x16_u(low), pair));
      c = i32x4.add(c, i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(high), pair));
      d = i32x4.add(d, i32x4.dot_i16x8_s(i16x8.extend_high_i8x16_u(high), pair));
      row += 2 * stride;
    }
    const left = i16x8.narrow_i32x4_s(i32x4.shr_s(a, 14), i32x4.shr_s(b, 14));
    const right = i16x8.narrow_i32x4_s(i32x4.shr_s(c, 14), i32x4.shr_s(d, 14));
    v128.store(out + at, i8x16.narrow_i16x8_u(left, right));
  }
}

/**
 * Swizzle masks that interleave the channels of two neighbouring pixels as 16-bit values. An index of -1 yields zero.
 */
const NEIGHBOURS = memory.data<i8>([
  0, -1, 3, -1, 1, -1, 4, -1, 2, -1, 5, -1, -1, -1, -1, -1, 6, -1, 9, -1, 7, -1, 10, -1, 8, -1, 11, -1, -1, -1, -1, -1,
]);

function filterHorizontally(row: usize, filters: usize, taps: usize, width: usize, out: usize): void {
  const firstTwo = v128.load(NEIGHBOURS);
  const nextTwo = v128.load(NEIGHBOURS, 16);
  let filter = filters;
  for (let to = out, end = out + width * 3; to < end; to += 3) {
    let from = row + <usize>load<u32>(filter) * 3;
    let sum = i32x4.splat(HALF);
    filter += 4;
    for (const stop = filter + taps * 2; filter < stop; filter += 8) {
      const pixels = v128.load(from);
      sum = i32x4.add(sum, i32x4.dot_i16x8_s(i8x16.swizzle(pixels, firstTwo), v128.load32_splat(filter)));
      sum = i32x4.add(sum, i32x4.dot_i16x8_s(i8x16.swizzle(pixels, nextTwo), v128.load32_splat(filter, 4)));
      from += 12;
    }
    const halves = i16x8.narrow_i32x4_s(i32x4.shr_s(sum, 14), sum);
    v128.store32_lane(to, i8x16.narrow_i16x8_u(halves, halves), 0);
  }
}

/**
 * Resizes `source` into `out`. `across` and `down` point to the filters, and `row` is scratch space for one source row.
 */
export function resample(
  source: usize,
  stride: usize,
  across: usize,
  tapsAcross: usize,
  down: usize,
  tapsDown: usize,
  row: usize,
  out: usize,
  width: usize,
  height: usize,
): void {
  const left = <usize>load<u32>(across) * 3;
  const right = min(stride, (<usize>load<u32>(across + (width - 1) * (4 + tapsAcross * 2)) + tapsAcross) * 3);
  for (let y: usize = 0; y < height; y++) {
    const filter = down + y * (4 + tapsDown * 2);
    let taps = tapsDown;
    while (taps > 2 && load<u32>(filter + taps * 2) === 0) taps -= 2;
    filterVertically(
      source + <usize>load<u32>(filter) * stride + left,
      stride,
      filter + 4,
      taps,
      right - left,
      row + left,
    );
    filterHorizontally(row, across, tapsAcross, width, out + y * width * 3);
  }
}
