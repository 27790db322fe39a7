// Decodes the scan of a baseline JPEG at 1/8 to 4/8 scale. src/formats/jpeg/reader.ts prepares the tables.
//
// Only the low frequencies of each block are decoded. The others are skipped, several codes at a time. That would turn
// fine stripes into moiré, so the decoder tracks each block's strongest frequency and gives up if it finds stripes.
// Every loop is bounded by the image size or the input length, whatever the data contains.

// The layout of a Huffman lookup table: short codes, skips, then long codes. A code entry has 16 bits: the symbol and
// the code length, or 0 for an invalid code. A skip entry has 32 bits.
const SHORT_BITS: u64 = 10;
const SKIPS: usize = 2048;
const SKIP_BITS: u64 = 12;
const LONG_CODES: usize = SKIPS + 16384;

// The layout of a component's record. It starts with the DC predictor, the zigzag position of the last coefficient to
// decode, and a block's output size. The inverse DCT tables follow.
const DC: usize = 0;
const LAST: usize = 4;
const ACROSS: usize = 8;
const DOWN: usize = 12;
/** For each zigzag position, the byte offset of its row in `sums`. */
const ROW_OF: usize = 16;
/** For each zigzag position, eight floats: its quantisation step times its horizontal basis function. */
const BASIS: usize = 80;
/** For each output row, eight floats: the vertical basis weight of each row in `sums`. */
const WEIGHTS: usize = BASIS + 2048;

/** For each zigzag position, a u32: 64 times the strength (weighted quantisation step) of a coefficient of 1. */
const STRENGTHS: usize = WEIGHTS + 256;
/** For each zigzag position, two u32s: 64 times the minimum strength for fine stripes, and for wide stripes. */
const THRESHOLDS: usize = STRENGTHS + 256;
/** The byte distances in the stripe map to the block on the left and the block above. */
const TO_LEFT: usize = THRESHOLDS + 512;
const TO_ABOVE: usize = TO_LEFT + 4;

/** The side, in blocks, of a patch that counts as fine or as wide stripes. See src/formats/jpeg/stripes.ts. */
const FINE_SIDE = 3;
const WIDE_SIDE = 7;

/**
 * Each block of an MCU (minimum coded unit) has a record of five u32 addresses: its component, its DC and AC tables,
 * and its positions in the planes and the stripe map.
 */
const BLOCK_BYTES: usize = 20;

/** The current block after the horizontal pass of the inverse DCT: eight rows of eight floats. */
const sums = memory.data(256, 16);

/**
 * Copies the entropy-coded data without its stuffed bytes and restart markers. It is written backwards from `to`, so
 * that a little-endian load returns the bits in order. `ends` receives the byte count at the end of each restart
 * interval. Returns the number of intervals, or -1 if the data is malformed.
 */
export function unstuff(start: usize, limit: usize, to: usize, ends: usize, intervals: i32): i32 {
  const reverse = i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  let from = start;
  let out = to;
  let found = 0;
  while (from < limit) {
    const bytes = v128.load(from);
    v128.store(out - 16, i8x16.swizzle(bytes, reverse));
    const plain = <usize>ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))) | 0x10000);
    from += plain;
    out -= plain;
    if (plain === 16) continue;
    if (from + 2 > limit) return -1;
    const marker = <i32>load<u8>(from, 1);
    from += 2;
    if (marker === 0) {
      out--;
      continue;
    }
    if (found === intervals || (marker !== 0xd9 && marker !== 0xd0 + (found & 7))) return -1;
    store<u32>(ends + <usize>found * 4, <u32>(to - out));
    found++;
    if (marker === 0xd9) return found;
  }
  return -1;
}

/** Adds 128 to four floats and rounds them to bytes. Adding 1.5 × 2²³ leaves a float's integer part in its low bits. */
function toBytes(values: v128): v128 {
  const whole = i32x4.sub(f32x4.add(values, f32x4.splat(12582912.0 + 128.0)), i32x4.splat(0x4b400000));
  const halves = i16x8.narrow_i32x4_s(whole, whole);
  return i8x16.narrow_i16x8_u(halves, halves);
}

/**
 * Runs the vertical pass of the inverse DCT, and clears `sums`. A narrow block spills into the next block's pixels,
 * which are written later.
 */
function writeBlock(component: usize, lastRow: usize, place: usize, stride: usize): void {
  const down = <usize>load<u32>(component, DOWN);
  const halves: usize = load<u32>(component, ACROSS) > 4 ? 2 : 1;
  for (let half: usize = 0; half < halves; half++) {
    const own = sums + half * 16;
    for (let y: usize = 0; y < down; y++) {
      const weights = component + y * 32;
      let total = v128.load(own);
      for (let row: usize = 32; row <= lastRow; row += 32) {
        total = f32x4.add(total, f32x4.mul(v128.load(own + row), v128.load32_splat(weights + (row >> 3), WEIGHTS)));
      }
      v128.store32_lane(place + y * stride + half * 4, toBytes(total), 0);
    }
    for (let row: usize = 32; row <= lastRow; row += 32) v128.store(own + row, f32x4.splat(0));
  }
}

/** Converts one row of the Y, Cb and Cr planes to RGB. Writes up to 24 bytes past the end of the row. */
function writeRow(luma: usize, planeBytes: usize, width: usize, out: usize): void {
  const middle = i16x8.splat(128);
  for (let x: usize = 0; x < width; x += 8) {
    const y = v128.load8x8_u(luma + x);
    const cb = i16x8.sub(v128.load8x8_u(luma + planeBytes + x), middle);
    const cr = i16x8.sub(v128.load8x8_u(luma + 2 * planeBytes + x), middle);
    const red = i16x8.add(i16x8.add(y, cr), i16x8.q15mulr_sat_s(cr, i16x8.splat(13173)));
    const less = i16x8.add(i16x8.q15mulr_sat_s(cb, i16x8.splat(11277)), i16x8.q15mulr_sat_s(cr, i16x8.splat(23401)));
    const blue = i16x8.add(i16x8.add(y, cb), i16x8.q15mulr_sat_s(cb, i16x8.splat(25297)));
    const redGreen = i8x16.narrow_i16x8_u(red, i16x8.sub(y, less));
    const blues = i8x16.narrow_i16x8_u(blue, blue);
    v128.store(out + x * 3, i8x16.shuffle(redGreen, blues, 0, 8, 16, 1, 9, 17, 2, 10, 18, 3, 11, 19, 4, 12, 20, 5));
    v128.store64_lane(
      out + x * 3,
      i8x16.shuffle(redGreen, blues, 13, 21, 6, 14, 22, 7, 15, 23, 0, 0, 0, 0, 0, 0, 0, 0),
      0,
      16,
    );
  }
}

/**
 * The bit reader's state: the next bits (most significant first), how many are valid, and the address of the next load.
 */
let bitBuffer: u64 = 0;
let bitCount: u64 = 0;
let nextLoad: usize = 0;

/**
 * Marks a block in the stripe map. Stores and returns the side of the largest marked square whose bottom right it is.
 */
function markSquare(component: usize, cell: usize): i32 {
  const left = <usize>load<u32>(component, TO_LEFT);
  const above = cell - <usize>load<u32>(component, TO_ABOVE);
  const side = 1 + min(min(<i32>load<u8>(cell - left), <i32>load<u8>(above)), <i32>load<u8>(above - left));
  store<u8>(cell, side);
  return side;
}

/**
 * True if this block completes a patch of stripes. `strongest` is 64 times the strength of its strongest coefficient,
 * plus that coefficient's position. The block has one map byte for fine stripes and one for wide.
 */
function completesStripes(component: usize, cell: usize, strongest: u32): bool {
  const thresholds = component + (strongest & 63) * 8;
  if (strongest >= load<u32>(thresholds, THRESHOLDS) && markSquare(component, cell) >= FINE_SIDE) return true;
  return strongest >= load<u32>(thresholds, THRESHOLDS + 4) && markSquare(component, cell + 1) >= WIDE_SIDE;
}

/** Decodes one block into the planes. Returns false if a code is invalid or the block completes a patch of stripes. */
function readBlock(block: usize, offset: usize, stride: usize, mapOffset: usize): bool {
  const component = <usize>load<u32>(block);
  const dcTable = <usize>load<u32>(block, 4);
  const acTable = <usize>load<u32>(block, 8);
  const last = load<i32>(component, LAST);

  // The refill has no branch, and leaves at least 56 bits: enough for two codes with their values.
  let bits = bitBuffer | (load<u64>(nextLoad) >>> bitCount);
  let from = nextLoad - <usize>((63 - bitCount) >> 3);
  let count = bitCount | 56;

  let entry = <u64>load<u16>(dcTable + <usize>(bits >>> (64 - SHORT_BITS)) * 2);
  if (entry === 0) entry = <u64>load<u16>(dcTable + <usize>(bits >>> 48) * 2, LONG_CODES);
  if (entry === 0) return false;
  let size = entry >> 8;
  bits <<= entry & 31;
  // A value whose first bit is 0 is negative.
  const dc =
    load<i32>(component, DC) +
    <i32>((bits >>> 1) >>> (63 - size)) -
    (<i32>(~(<i64>bits) >> 63) & ((1 << (<i32>size)) - 1));
  bits <<= size;
  count -= (entry & 31) + size;
  if (<u32>(dc + 2048) > 4096) return false;
  store<i32>(component, dc, DC);
  const level = f32x4.mul(f32x4.splat(<f32>dc), v128.load(component, BASIS));
  v128.store(sums, level);
  v128.store(sums, level, 16);

  const wide = load<u32>(component, ACROSS) > 4;
  let lastRow: usize = 0;
  let position = 1;
  let strongest: u32 = 0;
  while (position <= last) {
    bits |= load<u64>(from) >>> count;
    from -= <usize>((63 - count) >> 3);
    count |= 56;
    entry = <u64>load<u16>(acTable + <usize>(bits >>> (64 - SHORT_BITS)) * 2);
    if (entry === 0) entry = <u64>load<u16>(acTable + <usize>(bits >>> 48) * 2, LONG_CODES);
    if (entry === 0) return false;
    bits <<= entry & 31;
    size = (entry >> 8) & 15;
    count -= (entry & 31) + size;
    if (entry < 256) {
      position = 128;
      break;
    }
    position += <i32>(entry >> 12);
    if (position > 63) return false;
    const whole = <i32>((bits >>> 1) >>> (63 - size)) - (<i32>(~(<i64>bits) >> 63) & ((1 << (<i32>size)) - 1));
    bits <<= size;
    strongest = max(strongest, <u32>abs(whole) * load<u32>(component + position * 4, STRENGTHS) + position);
    const value = f32x4.splat(<f32>whole);
    const row = <usize>load<u8>(component + position, ROW_OF);
    const basis = component + <usize>position * 32;
    v128.store(sums + row, f32x4.add(v128.load(sums + row), f32x4.mul(value, v128.load(basis, BASIS))));
    if (wide)
      v128.store(sums + row, f32x4.add(v128.load(sums + row, 16), f32x4.mul(value, v128.load(basis, BASIS + 16))), 16);
    lastRow = max(lastRow, row);
    position++;
  }

  // Skip the remaining coefficients. A skip entry holds the number of bits to drop and of coefficients covered, plus
  // 128 if it ends the block. Its upper half holds the position and the estimated size of the largest coefficient.
  while (position < 64) {
    bits |= load<u64>(from) >>> count;
    from -= <usize>((63 - count) >> 3);
    count |= 56;
    entry = <u64>load<u32>(acTable + <usize>(bits >>> (64 - SKIP_BITS)) * 4, SKIPS);
    if (position + (<i32>(entry >> 8) & 127) <= 64) {
      bits <<= entry;
      count -= entry & 63;
      const largest = position + (<i32>(entry >> 16) & 63);
      strongest = max(strongest, <u32>(entry >> 22) * load<u32>(component + largest * 4, STRENGTHS) + largest);
      position += <i32>(entry >> 8) & 255;
      continue;
    }
    entry = <u64>load<u16>(acTable + <usize>(bits >>> 48) * 2, LONG_CODES);
    position += entry < 256 ? 128 : <i32>(entry >> 12) + 1;
    if (entry === 0 || (position > 64 && position < 128)) return false;
    size = (entry >> 8) & 15;
    const found = (position - 1) & 63;
    strongest = max(strongest, (((<u32>3) << (<u32>size)) >> 2) * load<u32>(component + found * 4, STRENGTHS) + found);
    size += entry & 31;
    bits <<= size;
    count -= size;
  }

  bitBuffer = bits;
  bitCount = count;
  nextLoad = from;
  const place = <usize>load<u32>(block, 12) + offset;
  if (last === 0) v128.store8_lane(place, toBytes(level), 0);
  else writeBlock(component, lastRow, place, stride);
  return !completesStripes(component, <usize>load<u32>(block, 16) + mapOffset, strongest);
}

/**
 * Decodes the data that `unstuff` wrote below `data` into RGB at `out`. Returns false if it finds stripes or invalid
 * data: every restart interval must end exactly at its marker. An MCU can read at most 2 kB past its interval before
 * that is detected.
 * The stripe map must start as zeros. In it, MCUs are `mapAcross` and `mapDown` bytes apart.
 */
export function readScan(
  data: usize,
  ends: usize,
  unitsPerInterval: i32,
  blocks: usize,
  blockCount: usize,
  planes: usize,
  stride: usize,
  unitWidth: usize,
  unitHeight: usize,
  out: usize,
  width: usize,
  height: usize,
  mapAcross: usize,
  mapDown: usize,
): bool {
  const blocksEnd = blocks + blockCount * BLOCK_BYTES;
  let nextEnd = ends;
  let end: usize = 0;
  let left = 0;
  let used: usize = 0;
  memory.fill(sums, 0, 256);
  for (let top: usize = 0; top < height; top += unitHeight) {
    let cell = (top / unitHeight) * mapDown;
    for (let x: usize = 0; x < width; x += unitWidth) {
      if (left === 0) {
        if (used !== end) return false;
        bitBuffer = 0;
        bitCount = 0;
        nextLoad = data - end - 8;
        end = <usize>load<u32>(nextEnd);
        nextEnd += 4;
        left = unitsPerInterval;
        for (let block = blocks; block < blocksEnd; block += BLOCK_BYTES) store<i32>(<usize>load<u32>(block), 0, DC);
      }
      for (let block = blocks; block < blocksEnd; block += BLOCK_BYTES)
        if (!readBlock(block, x, stride, cell)) return false;
      used = data - 8 - nextLoad - <usize>(bitCount >> 3);
      if (used > end) return false;
      left--;
      cell += mapAcross;
    }
    for (let y: usize = 0; y < unitHeight && top + y < height; y++) {
      writeRow(planes + y * stride, stride * unitHeight, width, out + (top + y) * width * 3);
    }
  }
  return used === end;
}
