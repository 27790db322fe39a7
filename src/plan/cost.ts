// Estimates the time and memory of a task.

import type { Encoding, ImageMetadata } from '../formats/format.js';
import { formatNamed } from '../formats/table.js';
import { area, type Size } from '../geometry.js';
import { sizeAfter } from './step-geometry.js';
import type { Task } from './types.js';

/** Rough estimates, used to order jobs and to decide whether one may start. Only their proportions matter. */
export interface Cost {
  /** Milliseconds to decode the source. */
  decode: number;
  /** Milliseconds for the steps and the encoding. */
  work: number;
  /** Peak memory in bytes. */
  memory: number;
}

/** Animations are streamed, so only about this many frames are in memory at once. */
const FRAMES_IN_MEMORY = 6;
/** Milliseconds per megapixel to compute a quality score. */
const SCORE_MS = 100;

/** The extra cost of face detection. */
const FACE_SEARCH = { work: 250, memory: 60e6 };

/** The cost of a source without image metadata: a video or a PDF, which an external program reads. */
const EXTERNAL_PROGRAM: Cost = { decode: 200, work: 50, memory: 200e6 };

/** The decoder's memory in bytes per source pixel. A streaming decoder holds only a few hundred rows. */
function decoderBytes({ format, interlaced, height }: ImageMetadata): number {
  const { streams, bytesPerPixel = 8 } = formatNamed(format).read ?? {};
  return streams && !interlaced ? bytesPerPixel * Math.min(1, 1024 / height) : bytesPerPixel;
}

/** Milliseconds to encode one megapixel. A quality search encodes several times, and scores each attempt. */
function encodeMs({ format, effort = 0, quality, target, maxBytes }: Encoding): number {
  const { msPerMegapixel = 0, typicalScores } = formatNamed(format).write ?? {};
  const once = msPerMegapixel * (format === 'avif' ? 2.4 ** effort : 1 + effort / 2);
  if (target || maxBytes) return 7 * once;
  return typicalScores && quality === undefined ? 3 * (once + SCORE_MS) : once;
}

export function costOf(metadata: ImageMetadata | undefined, bytes: number, { steps, frames, goal }: Task): Cost {
  if (!metadata) return EXTERNAL_PROGRAM;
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
  // A vector is rasterised at the size that the steps need, not at its own size.
  const decoded = metadata.vectorSize ? Math.max(largest, area(size)) : area(metadata);
  const framesInMemory = Math.min(frames, FRAMES_IN_MEMORY);
  const faces = goal.kind === 'subject' && goal.faces ? FACE_SEARCH : { work: 0, memory: 0 };
  return {
    decode: bytes / 1e5 + (decoded * frames * (metadata.format === 'jpeg' && !metadata.interlaced ? 1 : 8)) / 1e6,
    work: 1 + faces.work + (frames * (passes + area(size) * encode)) / 1e6,
    memory:
      bytes +
      faces.memory +
      framesInMemory * (decoded * decoderBytes(metadata) + largest * 12 + area(size) * encoderBytes),
  };
}
