// Decodes a baseline JPEG at 1/8 to 4/8 scale with `wasm/jpeg.ts`, whose comments describe the tables built here.
import type { Raster } from '../raster.js';
import { layOut } from '../wasm.js';
import type { Baseline, Component } from './baseline.js';
import { stripeRule } from './stripes.js';

/** The layout of one Huffman lookup table, in 16-bit entries. It must match `wasm/jpeg.ts`. */
const TABLE = { short: 0, skips: 1024, long: 9216, entries: 9216 + 65_536 };
/** The layout of one component's record, in bytes. It must match `wasm/jpeg.ts`. */
const COMPONENT = {
  rowOf: 16,
  basis: 80,
  weights: 2128,
  strengths: 2384,
  thresholds: 2640,
  neighbours: 3152,
  bytes: 3168,
};
/** Bytes per block in the stripe map: one for fine stripes and one for wide stripes. */
const CELL_BYTES = 2;
const SKIP_BITS = 12;
/** A skip entry that is never used, because it needs more coefficients than a block has. */
const NO_SKIP = 127 << 8;

/** The horizontal and vertical frequency of each coefficient, in zigzag order. */
const ZIGZAG = Array.from({ length: 64 }, (_, index) => ({ u: index & 7, v: index >> 3 })).sort(
  (a, b) => a.u + a.v - (b.u + b.v) || ((a.u + a.v) % 2 ? a.v - b.v : a.u - b.u),
);

/** Builds the lookup tables for a Huffman table. Returns false if libjpeg might read the table differently. */
function fillCodes(entries: Uint16Array, table: Buffer, isDc: boolean): boolean {
  entries.fill(0);
  let [code, next] = [0, 16];
  for (let length = 1; length <= 16; length++) {
    for (const symbol of table.subarray(next, next + (table[length - 1] as number))) {
      const end = code + (1 << (16 - length));
      if (end >= 65_536 || (isDc && symbol > 11)) return false;
      const isValid = isDc || symbol === 0 || symbol === 0xf0 || ((symbol & 15) > 0 && (symbol & 15) <= 10);
      const entry = isValid ? (symbol << 8) | length : 0;
      entries.fill(entry, TABLE.long + code, TABLE.long + end);
      if (length <= 10) entries.fill(entry, TABLE.short + (code >> 6), TABLE.short + (end >> 6));
      code = end;
      next++;
    }
  }
  return true;
}

/**
 * Builds the skip table: for each 12-bit pattern, the total bits and coefficients of the complete codes in it. The last
 * code's value bits may extend past the 12.
 */
function fillSkips(entries: Uint16Array): void {
  for (let run = 0; run < 1 << SKIP_BITS; run++) {
    let [bits, positions, largest, largestAt] = [0, 0, 0, 0];
    while (bits < SKIP_BITS && positions < 48) {
      const entry = entries[TABLE.long + ((run << (16 - SKIP_BITS + bits)) & 0xffff)] as number;
      if (entry === 0 || bits + (entry & 31) > SKIP_BITS) break;
      const valueBits = (entry >> 8) & 15;
      bits += (entry & 31) + valueBits;
      positions += entry < 256 ? 129 : (entry >> 12) + 1;
      // The value bits are not read, so estimate the value as the middle of the range for its bit length.
      if (valueBits === 0 || (3 << valueBits) >> 2 < largest) continue;
      largest = (3 << valueBits) >> 2;
      largestAt = positions - 1;
    }
    entries[TABLE.skips + 2 * run] = bits === 0 ? NO_SKIP : (positions << 8) | bits;
    entries[TABLE.skips + 2 * run + 1] = (largest << 6) | largestAt;
  }
}

/**
 * Fills a component's record: the stripe thresholds, and an inverse DCT from a block's lowest frequencies directly to
 * `across` × `down` pixels.
 */
function fillComponent(memory: Buffer, at: number, { steps }: Component, across: number, down: number): void {
  const cosine = (frequency: number, pixel: number, pixels: number): number =>
    frequency === 0 ? 1 : Math.SQRT2 * Math.cos(((2 * pixel + 1) * frequency * Math.PI) / (2 * pixels));
  const floats = new Float32Array(memory.fill(0, at, at + COMPONENT.bytes).buffer, at, COMPONENT.bytes / 4);
  const words = new Uint32Array(memory.buffer, at, COMPONENT.bytes / 4);
  let last = 0;
  for (const [position, { u, v }] of ZIGZAG.entries()) {
    const { weight, fine, wide } = stripeRule(Math.max(u, v));
    words[COMPONENT.strengths / 4 + position] = 64 * Math.round(weight * (steps[position] as number));
    words.set([64 * fine, 64 * wide], COMPONENT.thresholds / 4 + 2 * position);
    if (u >= across || v >= down) continue;
    last = position;
    memory[at + COMPONENT.rowOf + position] = 32 * v;
    for (let x = 0; x < 8; x++)
      floats[COMPONENT.basis / 4 + 8 * position + x] = ((steps[position] as number) / 8) * cosine(u, x, across);
  }
  for (let y = 0; y < down; y++)
    for (let v = 0; v < down; v++) floats[COMPONENT.weights / 4 + 8 * y + v] = cosine(v, y, down);
  words.set([0, last, across, down]);
}

/**
 * Decodes at `eighths`/8 scale, with the sides rounded up and no orientation applied. Returns undefined if the data
 * looks damaged or the result might show moiré.
 */
export function readScaled(jpeg: Baseline, eighths: number): Raster | undefined {
  const { components, coded } = jpeg;
  const [luma] = components;
  const [width, height] = [Math.ceil((jpeg.width * eighths) / 8), Math.ceil((jpeg.height * eighths) / 8)];
  const unit = { width: luma.across * eighths, height: luma.down * eighths };
  const units = Math.ceil(width / unit.width) * Math.ceil(height / unit.height);
  const interval = jpeg.interval || units;
  // Each block takes at least two bits, so the data cannot hold more MCUs than this.
  if (units === 0 || units > 4 * coded.length) return undefined;
  const intervals = Math.ceil(units / interval);
  const stride = width + 32;
  const tables = [...new Set(components.flatMap(({ dc, ac }) => [dc, ac]))];
  // Each component has a stripe map, with a margin of one MCU above and to the left of the image.
  const mapAcross = luma.across * CELL_BYTES;
  const mapStride = (1 + Math.ceil(width / unit.width)) * mapAcross;
  const mapDown = luma.down * mapStride;
  const mapBytes = (1 + Math.ceil(height / unit.height)) * mapDown;
  const { at, memory, routines } = layOut({
    tables: tables.length * TABLE.entries * 2,
    components: 3 * COMPONENT.bytes,
    blocks: 6 * 20,
    maps: components.length * mapBytes,
    planes: 3 * stride * unit.height,
    ends: 4 * intervals,
    data: coded.length,
    // `out` first holds the coded bytes, which are no longer needed by the time the pixels are written.
    out: Math.max(coded.length, width * height * 3),
  });

  const tableAt = (table: Buffer): number => at.tables + tables.indexOf(table) * TABLE.entries * 2;
  for (const table of tables) {
    const [entries, isDc] = [
      new Uint16Array(memory.buffer, tableAt(table), TABLE.entries),
      components.some(({ dc }) => dc === table),
    ];
    if (!fillCodes(entries, table, isDc)) return undefined;
    if (!isDc) fillSkips(entries);
  }
  const blocks = components.flatMap((component, index) => {
    const [own, plane] = [at.components + index * COMPONENT.bytes, at.planes + index * stride * unit.height];
    // Subsampled chroma is decoded at a larger scale, so that all planes have the same size.
    const [across, down] = [unit.width / component.across, unit.height / component.down];
    fillComponent(memory, own, component, across, down);
    const [toLeft, toAbove] = [mapAcross / component.across, mapDown / component.down];
    new Uint32Array(memory.buffer, own + COMPONENT.neighbours, 2).set([toLeft, toAbove]);
    const map = at.maps + index * mapBytes + mapDown + mapAcross;
    return Array.from({ length: component.across * component.down }, (_, block) => {
      const [x, y] = [block % component.across, Math.floor(block / component.across)];
      return [
        own,
        tableAt(component.dc),
        tableAt(component.ac),
        plane + y * down * stride + x * across,
        map + y * toAbove + x * toLeft,
      ];
    });
  });
  new Uint32Array(memory.buffer, at.blocks).set(blocks.flat());
  memory.fill(0, at.maps, at.maps + components.length * mapBytes);
  // A greyscale image never writes the chroma planes, so they start out neutral.
  memory.fill(128, at.planes, at.planes + 3 * stride * unit.height);

  memory.set(coded, at.out);
  const data = at.data + coded.length;
  if (routines.unstuff(at.out, at.out + coded.length, data, at.ends, intervals) !== intervals) return undefined;
  const planes = [at.planes, stride, unit.width, unit.height];
  const image = [at.out, width, height, mapAcross, mapDown];
  if (!routines.readScan(data, at.ends, interval, at.blocks, blocks.length, ...planes, ...image)) return undefined;
  return { data: Buffer.from(memory.subarray(at.out, at.out + width * height * 3)), width, height, channels: 3 };
}
