// Estimates the time and memory of a task.
import { area, type Size } from '../actions/steps.js';
import type { Facts } from '../formats/format.js';
import { formatNamed } from '../formats/table.js';
import { sizeAfter } from './geometry.js';
import type { Task } from './types.js';

/** Rough figures for ordering and admitting jobs. Only their proportions matter. */
export interface Cost {
  /** Milliseconds to decode the source. */
  decode: number;
  /** Milliseconds for the rest. */
  work: number;
  /** Peak bytes. */
  memory: number;
}

const HELD_FRAMES = 6;

const EXTERNAL: Cost = { decode: 200, work: 50, memory: 200e6 };

/** Bytes per source pixel that the decoder holds. Those that stream hold a few hundred rows. */
function decoderBytes({ format, interlaced, height }: Facts): number {
  const { streams, bytesPerPixel = 8 } = formatNamed(format).read ?? {};
  return streams && !interlaced ? bytesPerPixel * Math.min(1, 1024 / height) : bytesPerPixel;
}

export function costOf(facts: Facts | undefined, bytes: number, { steps, frames, goal }: Task): Cost {
  if (!facts) return EXTERNAL;
  if (goal.kind === 'strip') return { decode: 0, work: 1 + bytes / 1e5, memory: 3 * bytes };
  let size: Size = facts;
  let [largest, passes] = [steps[0]?.op === 'resize' || steps[0]?.op === 'extract' ? 0 : area(facts), 0];
  for (const step of steps) {
    size = sizeAfter(size, step);
    largest = Math.max(largest, area(size));
    passes += area(size) * (step.op === 'blur' || step.op === 'median' ? 50 : 6);
  }
  let encode = 10;
  if (goal.kind === 'encode') {
    const effort = goal.format === 'avif' ? 2.4 ** (goal.effort ?? 0) : 1 + (goal.effort ?? 0) / 2;
    encode = (formatNamed(goal.format).write?.msPerMegapixel ?? 0) * effort * (goal.target || goal.maxBytes ? 7 : 1);
  }
  const encoderBytes = goal.kind === 'encode' && goal.format === 'avif' ? 60 : 8;
  // A vector is drawn at the size that is needed, and of an animation only a few frames are held.
  const decoded = facts.exact ? Math.max(largest, area(size)) : area(facts);
  const held = Math.min(frames, HELD_FRAMES);
  return {
    decode: bytes / 1e5 + (decoded * frames * (facts.format === 'jpeg' && !facts.interlaced ? 1 : 8)) / 1e6,
    work: 1 + (frames * (passes + area(size) * encode)) / 1e6,
    memory: bytes + held * (decoded * decoderBytes(facts) + largest * 12 + area(size) * encoderBytes),
  };
}
