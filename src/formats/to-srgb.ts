// Converts to sRGB what libvips does not: colour spaces given by codes or a gamma, HDR, and 16-bit grey with a profile.
import type { Sharp } from 'sharp';
import type { Triple } from '../actions/steps.js';
import { GAMMAS, HLG, PQ, PRIMARIES, SRGB_PRIMARIES } from './colour-codes.js';
import type { ColourSpace } from './format.js';
import type { Raster } from './raster.js';

type Matrix = [Triple, Triple, Triple];
/** A transfer function: maps a stored value from 0 to 1 to linear light, in which paper white is 1. */
export type Curve = (value: number) => number;

/** HDR reference white and the default peak luminance in cd/m², from ITU-R BT.2408. */
const [PAPER_WHITE, DEFAULT_PEAK] = [203, 1000];
/** The Bradford matrix from XYZ to cone responses, for chromatic adaptation. */
const BRADFORD: Matrix = [
  [0.8951, 0.2664, -0.1614],
  [-0.7502, 1.7135, 0.0367],
  [0.0389, -0.0685, 1.0296],
];
const LEVELS = 65_535;

const triple = <T>(at: (index: 0 | 1 | 2) => T): [T, T, T] => [at(0), at(1), at(2)];
const apply = (m: Matrix, v: Triple): Triple => triple((row) => m[row][0] * v[0] + m[row][1] * v[1] + m[row][2] * v[2]);
const multiply = (a: Matrix, b: Matrix): Matrix =>
  triple((row) => triple((column) => a[row][0] * b[0][column] + a[row][1] * b[1][column] + a[row][2] * b[2][column]));
const diagonal = (v: Triple): Matrix => triple((row) => triple((column) => (row === column ? v[row] : 0)));

function inverse(m: Matrix): Matrix {
  const at = (row: number, column: number): number => m[row % 3]?.[column % 3] ?? 0;
  const cofactor = (r: number, c: number): number =>
    at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1);
  const determinant = m[0][0] * cofactor(0, 0) + m[0][1] * cofactor(0, 1) + m[0][2] * cofactor(0, 2);
  return triple((row) => triple((column) => cofactor(column, row) / determinant));
}

/**
 * The matrix from linear RGB to cone responses, scaled so that white is (1, 1, 1). The scaling adapts the white point.
 */
function toCones(points: number[]): Matrix {
  const xyz = (index: number): Triple => {
    const [x = 0, y = 1] = points.slice(2 * index);
    return [x / y, 1, (1 - x - y) / y];
  };
  const primaries: Matrix = triple((row) => triple((column) => xyz(column + 1)[row]));
  const white = apply(BRADFORD, xyz(0));
  const toXyz = multiply(primaries, diagonal(apply(inverse(primaries), xyz(0))));
  return multiply(diagonal(triple((index) => 1 / white[index])), multiply(BRADFORD, toXyz));
}

/** The matrix from a colour space's linear RGB to linear sRGB. Falls back to the identity for degenerate primaries. */
function gamutMatrix({ primaries }: ColourSpace): Matrix {
  const points = (typeof primaries === 'number' ? PRIMARIES[primaries] : primaries) ?? SRGB_PRIMARIES;
  const matrix = multiply(inverse(toCones(SRGB_PRIMARIES)), toCones(points));
  return matrix.flat().every(Number.isFinite) ? matrix : diagonal([1, 1, 1]);
}

function pq(value: number): number {
  const power = value ** (1 / 78.84375);
  return (
    (10_000 / PAPER_WHITE) * (Math.max(0, power - 0.8359375) / (18.8515625 - 18.6875 * power)) ** (1 / 0.1593017578125)
  );
}

const hlg: Curve = (value) =>
  value <= 0.5 ? value ** 2 / 3 : (Math.exp((value - 0.55991073) / 0.17883277) + 0.28466892) / 12;

function curveOf({ transfer }: ColourSpace): Curve {
  if (transfer === PQ) return pq;
  if (transfer === HLG) return hlg;
  const gamma = typeof transfer === 'number' ? GAMMAS[transfer] : transfer.gamma;
  if (gamma) return (value) => value ** gamma;
  return (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
}

/** Returns the bytes of an ICC profile from the start of the named tag's data. */
function tagOf(profile: Buffer, name: string): Buffer | undefined {
  for (
    let entry = 132, left = profile.readUInt32BE(128);
    left > 0 && entry + 12 <= profile.length;
    entry += 12, left--
  ) {
    if (profile.toString('latin1', entry, entry + 4) === name) return profile.subarray(profile.readUInt32BE(entry + 4));
  }
  return undefined;
}

/** Reads a tone curve from an ICC profile by its tag name, such as `kTRC` for a grey profile. */
export function curveIn(profile: Buffer, name: string): Curve | undefined {
  const tag = tagOf(profile, name);
  if (!tag) return undefined;
  if (tag.toString('latin1', 0, 4) === 'para') {
    const kind = tag.readUInt16BE(8);
    const count = [1, 3, 4, 5, 7][kind] ?? 1;
    const [g = 1, a = 1, b = 0, c = 0, d = 0, e = 0, f = 0] = Array.from(
      { length: count },
      (_, at) => tag.readInt32BE(12 + 4 * at) / 65_536,
    );
    const power: Curve = (value) => Math.max(0, a * value + b) ** g;
    return kind < 3 ? (value) => power(value) + c : (value) => (value >= d ? power(value) + e : c * value + f);
  }
  const count = tag.readUInt32BE(8);
  if (count < 2) return (value) => value ** (count === 0 ? 1 : tag.readUInt16BE(12) / 256);
  return (value) => {
    const place = value * (count - 1);
    const below = Math.min(count - 2, Math.floor(place));
    const [low, high] = [tag.readUInt16BE(12 + 2 * below), tag.readUInt16BE(14 + 2 * below)];
    return (low + (high - low) * (place - below)) / LEVELS;
  };
}

/** A conversion to sRGB: a lookup table from stored values to linear light, followed by a matrix. */
export interface Conversion {
  light: Float32Array;
  matrix: Matrix;
  /** For HDR, the peak luminance as a multiple of paper white. */
  headroom?: number;
  hlg?: boolean;
}

const D50: Triple = [0.9642, 1, 0.8249];

/**
 * Builds the conversion for 8-bit pixels from a matrix profile whose channels share one tone curve.
 * Returns `none` if the profile is sRGB, and undefined for any other kind of profile.
 */
export function conversionOf(profile: Buffer): Conversion | 'none' | undefined {
  try {
    if (profile.toString('latin1', 16, 24) !== 'RGB XYZ ' || tagOf(profile, 'A2B0')) return undefined;
    const table = (curve?: Curve): Float32Array =>
      Float32Array.from({ length: 256 }, (_, level) => curve?.(level / 255) ?? Number.NaN);
    const [light, green, blue] = triple((index) => table(curveIn(profile, `${'rgb'[index]}TRC`)));
    const toXyz: Matrix = triple((row) =>
      triple((column) => (tagOf(profile, `${'rgb'[column]}XYZ`)?.readInt32BE(8 + 4 * row) ?? Number.NaN) / 65_536),
    );
    const white = apply(BRADFORD, D50);
    const matrix = multiply(
      inverse(toCones(SRGB_PRIMARIES)),
      multiply(diagonal(triple((index) => 1 / white[index])), multiply(BRADFORD, toXyz)),
    );
    const near = (a: ArrayLike<number>, b: ArrayLike<number>): boolean =>
      Array.from(a).every((value, at) => Math.abs(value - (b[at] ?? 0)) < 0.001);
    if (!near(light, green) || !near(light, blue) || !matrix.flat().every(Number.isFinite)) return undefined;
    const isSrgb = near(matrix.flat(), diagonal([1, 1, 1]).flat()) && near(light, table(curveOf(SRGB)));
    return isSrgb ? 'none' : { light, matrix };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export const SRGB: ColourSpace = { primaries: 1, transfer: 13 };

let toByte: Uint8Array | undefined;

/** The lookup table from 16-bit linear light to 8-bit sRGB, built on first use. */
function srgbTable(): Uint8Array {
  if (toByte) return toByte;
  toByte = new Uint8Array(LEVELS + 1);
  const light = curveOf(SRGB);
  for (let byte = 1; byte < 256; byte++)
    toByte.fill(byte, Math.ceil(light((byte - 0.5) / 255) * LEVELS), Math.ceil(light((byte + 0.5) / 255) * LEVELS));
  return toByte;
}

/**
 * Tone mapping: returns the gain that brings a pixel's strongest channel, at most `headroom`, down to 1 or less.
 * One gain for all channels keeps the hue. As in Chromium, paper white is dimmed by up to half, and the highlights are
 * compressed into the range above it.
 */
function toneGain(strongest: number, headroom: number): number {
  const white = 1 - 0.5 * Math.min(1, Math.log(headroom) / Math.log(DEFAULT_PEAK / PAPER_WHITE));
  if (strongest <= 1) return white;
  const share = Math.min(1, (strongest - 1) / (headroom - 1));
  const slope = (0.75 * white * (headroom - 1)) / (1 - white);
  return (white + ((1 - white) * slope * share) / (1 + (slope - 1) * share)) / strongest;
}

/** Converts pixels to 8-bit sRGB. `from` and `to` may be the same array. Alpha is not copied. */
export function convert(
  from: Uint8Array | Uint16Array,
  to: Uint8Array,
  channels: number,
  conversion: Conversion,
): void {
  const { light, matrix, headroom = 1, hlg: isHlg } = conversion;
  const [[rr, rg, rb], [gr, gg, gb], [br, bg, bb]] = matrix;
  const bytes = srgbTable();
  const encoded = (value: number): number =>
    bytes[value >= 1 ? LEVELS : value > 0 ? (value * LEVELS + 0.5) | 0 : 0] as number;
  for (let at = 0; at < from.length; at += channels) {
    const r = light[from[at] as number] as number;
    const g = light[from[at + 1] as number] as number;
    const b = light[from[at + 2] as number] as number;
    // HLG stores scene light. A display applies a gamma of 1.2 to its luminance.
    let gain = isHlg ? headroom * (0.2627 * r + 0.678 * g + 0.0593 * b) ** 0.2 : 1;
    if (headroom > 1) gain *= toneGain(gain * Math.max(r, g, b), headroom);
    to[at] = encoded(gain * (rr * r + rg * g + rb * b));
    to[at + 1] = encoded(gain * (gr * r + gg * g + gb * b));
    to[at + 2] = encoded(gain * (br * r + bg * g + bb * b));
  }
}

/** Builds the conversion from a colour space, for stored values from 0 to `levels`. */
export function conversionFor(colour: ColourSpace, levels: number, curve = curveOf(colour)): Conversion {
  const isHlg = colour.transfer === HLG;
  const headroom = isHlg || colour.transfer === PQ ? ((!isHlg && colour.peak) || DEFAULT_PEAK) / PAPER_WHITE : 1;
  const light = new Float32Array(levels + 1).map((_, level) => curve(level / levels));
  return { light, matrix: gamutMatrix(colour), headroom, hlg: isHlg };
}

/**
 * Converts the output of `pipeline`, which must be the stored values, to sRGB. `curve` overrides the colour space's
 * transfer function.
 */
export async function toSrgb(pipeline: Sharp, colour: ColourSpace, curve?: Curve): Promise<Raster> {
  const { data, info } = await pipeline
    .toColourspace('rgb16')
    .raw({ depth: 'ushort' })
    .toBuffer({ resolveWithObject: true });
  const from = new Uint16Array(data.buffer, data.byteOffset, data.length / 2);
  const [to, channels] = [Buffer.allocUnsafe(from.length), info.channels === 4 ? 4 : 3] as const;
  convert(from, to, channels, conversionFor(colour, LEVELS, curve));
  for (let at = 3; channels === 4 && at < to.length; at += 4) to[at] = (from[at] as number) >> 8;
  return { data: to, width: info.width, height: info.height, channels };
}
