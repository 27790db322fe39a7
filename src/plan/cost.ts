// Estimates the time and memory of a task.

import type { Encoding, ImageMetadata } from '../formats/format.js';
import { formatNamed } from '../formats/table.js';
import { area, type Size } from '../geometry.js';
import { sizeAfter } from './step-geometry.js';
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
const SCORE_MS = 100;

/** What the face detector adds to a job. */
const FACE_SEARCH = { work: 250, memory: 60e6 };

const EXTERNAL: Cost = { decode: 200, work: 50, memory: 200e6 };

/** Bytes per source pixel that the decoder holds. Those that stream hold a few hundred rows. */
function decoderBytes({ format, interlaced, height }: ImageMetadata): number {
  const { streams, bytesPerPixel = 8 } = formatNamed(format).read ?? {};
  return streams && !interlaced ? bytesPerPixel * Math.min(1, 1024 / height) : bytesPerPixel;
}

/** For a megapixel. A search takes several encodes, and scores each. */
function encodeMs({ format, effort = 0, quality, target, maxBytes }: Encoding): number {
  const { msPerMegapixel = 0, typicalScores } = formatNamed(format).write ?? {};
  const once = msPerMegapixel * (format === 'avif' ? 2.4 ** effort : 1 + effort / 2);
  if (target || maxBytes) return 7 * once;
  return typicalScores && quality === undefined ? 3 * (once + SCORE_MS) : once;
}

export function costOf(metadata: ImageMetadata | undefined, bytes: number, { steps, frames, goal }: Task): Cost {
  if (!metadata) return EXTERNAL;
  if (goal.kind === 'strip') return { decode: 0, work: 1 + bytes / 1e5, memory: 3 * bytes };
  let size: Size = metadata;
  let [largest, passes] = [steps[0]?.op === 'resize' || steps[0]?.op === 'extract' ? 0 : area(metadata), 0];
  for (const step of steps) {
    size = sizeAfter(size, step);
    largest = Math.max(largest, area(size));
    passes += area(size) * (step.op === 'blur' || step.op === 'median' ? 50 : 6);
  }
  const encodings = goal.kind === 'encode' ? [goal, ...(goal.finals ?? [])] : [];
  const encode = encodings.reduce((sum, each) => sum + encodeMs(each), goal.kind === 'encode' ? 0 : 10);
  const isSearched = goal.kind === 'encode' && (goal.finals ?? goal.score) !== undefined;
  const encoderBytes = encodings.some(({ format }) => format === 'avif') ? 60 : isSearched ? 40 : 8;
  // A vector is drawn at the size that is needed, and of an animation only a few frames are held.
  const decoded = metadata.exact ? Math.max(largest, area(size)) : area(metadata);
  const held = Math.min(frames, HELD_FRAMES);
  const faces = goal.kind === 'subject' && goal.faces ? FACE_SEARCH : { work: 0, memory: 0 };
  return {
    decode: bytes / 1e5 + (decoded * frames * (metadata.format === 'jpeg' && !metadata.interlaced ? 1 : 8)) / 1e6,
    work: 1 + faces.work + (frames * (passes + area(size) * encode)) / 1e6,
    memory: bytes + faces.memory + held * (decoded * decoderBytes(metadata) + largest * 12 + area(size) * encoderBytes),
  };
}
