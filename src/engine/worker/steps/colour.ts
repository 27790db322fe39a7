// The colour step, which applies tone curves and colour matrices.
import type { ColourOperation, StepOf, Triple } from '../../../actions/steps.js';
import type { Raster } from '../../../formats/raster.js';

type Curve = Exclude<ColourOperation, { kind: 'matrix' }>;

/**
 * One pass over the pixels: an optional matrix, then a lookup table with 256 entries for each of the three channels.
 */
interface Stage {
  rows?: [Triple, Triple, Triple];
  table: Uint8Array;
}

/** Keeps 0.299 + 0.587 + 0.114 from rounding white down to 254. */
const EPSILON = 1e-6;

const toByte = (value: number): number => (value <= 0 ? 0 : value >= 255 ? 255 : (value + EPSILON) | 0);

function applyCurve(curve: Curve, value: number, channel: number): number {
  if (curve.kind === 'linear') return toByte(value * curve.scale + (curve.offset[channel] ?? 0));
  if (curve.kind === 'gamma') return Math.round(255 * (value / 255) ** (1 / curve.value));
  if (curve.kind === 'ramp') {
    const [{ at }, middle] = [curve, curve.colour[channel] ?? 0];
    return Math.round(value <= at ? (middle * value) / at : 255 - ((255 - middle) * (255 - value)) / (255 - at));
  }
  return value >= curve.level ? 255 : 0;
}

/**
 * Merges consecutive curves into lookup tables. sharp is not used: it has no lookup tables, and cannot clamp between
 * `linear` and `recomb` as Grav does.
 */
function compile(operations: readonly ColourOperation[]): Stage[] {
  const identity = (): Uint8Array => new Uint8Array(768).map((_, at) => at & 255);
  const stages: Stage[] = [];
  for (const operation of operations) {
    if (operation.kind === 'matrix') {
      stages.push({ rows: operation.rows, table: identity() });
      continue;
    }
    const last = stages.pop() ?? { table: identity() };
    stages.push({ ...last, table: last.table.map((value, at) => applyCurve(operation, value, at >> 8)) });
  }
  return stages;
}

function lookUp(data: Buffer, stride: number, table: Uint8Array): void {
  for (let at = 0; at < data.length; at += stride) {
    data[at] = table[data[at] as number] as number;
    data[at + 1] = table[256 + (data[at + 1] as number)] as number;
    data[at + 2] = table[512 + (data[at + 2] as number)] as number;
  }
}

function mixAndLookUp(data: Buffer, stride: number, rows: [Triple, Triple, Triple], table: Uint8Array): void {
  const [[rr, rg, rb], [gr, gg, gb], [br, bg, bb]] = rows;
  for (let at = 0; at < data.length; at += stride) {
    const r = data[at] as number;
    const g = data[at + 1] as number;
    const b = data[at + 2] as number;
    data[at] = table[toByte(rr * r + rg * g + rb * b)] as number;
    data[at + 1] = table[256 + toByte(gr * r + gg * g + gb * b)] as number;
    data[at + 2] = table[512 + toByte(br * r + bg * g + bb * b)] as number;
  }
}

export function colour(raster: Raster, { operations }: StepOf<'colour'>): Raster {
  const data = Buffer.from(raster.data);
  for (const { rows, table } of compile(operations)) {
    if (rows) mixAndLookUp(data, raster.channels, rows, table);
    else lookUp(data, raster.channels, table);
  }
  return { ...raster, data };
}
