// Finds the lowest quality that reaches a score, in few encodes.

import { formatNamed } from '../../../formats/table.js';
import { clamp } from '../../../geometry.js';

const QUALITY = { least: 10, most: 100 };
const MAX_ENCODES = 6;
/** How many times as fast as a typical photograph's, at the least and at the most, an image's error is taken to change. */
const PACE = { least: 0.2, most: 4 };

/** A search ends at any score from `least` to `least + slack`, or as near as one step of quality can come. */
export interface Aim {
  least: number;
  slack: number;
  /** No lower quality is tried. */
  lowestQuality?: number;
}

interface Trial {
  quality: number;
  score: number;
  body: Buffer;
}

/** On this scale, the curves of all images are nearly straight lines against each other. */
const errorOf = (score: number): number => Math.log(Math.max(0.1, 100 - score));

/** The value at `x` of the line through these points, which rise by x. */
function along(points: [x: number, y: number][], x: number): number {
  const after = clamp(points.findLastIndex(([each]) => each <= x) + 1, 1, points.length - 1);
  const [[x0, y0], [x1, y1]] = points.slice(after - 1) as [[number, number], [number, number]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

const curveOf = (format: string): [quality: number, error: number][] =>
  Object.entries(formatNamed(format).write?.typicalScores ?? {}).map(([quality, score]) => [
    Number(quality),
    errorOf(score),
  ]);

const typicalError = (format: string, quality: number): number => along(curveOf(format), quality);

function typicalQuality(format: string, error: number): number {
  const byError = curveOf(format).map(([quality, each]): [number, number] => [each, quality]);
  return clamp(Math.round(along(byError.reverse(), error)), QUALITY.least, QUALITY.most);
}

/** The quality at which a typical photograph has this score. */
export const qualityFor = (format: string, score: number): number => typicalQuality(format, errorOf(score));

/** The quality at which a typical photograph looks in one format as it does in another. */
export const qualityLike = (format: string, other: string, quality: number): number =>
  typicalQuality(format, typicalError(other, quality));

/** Follows the typical curve from the last trial, at the pace that it and another one show. */
function nextGuess(format: string, score: number, last: Trial, other: Trial | undefined): number {
  const typical = typicalError(format, last.quality);
  const shown = other
    ? (errorOf(last.score) - errorOf(other.score)) / (typical - typicalError(format, other.quality))
    : 1;
  return typicalQuality(format, typical + (errorOf(score) - errorOf(last.score)) / clamp(shown, PACE.least, PACE.most));
}

/**
 * The trial of the lowest quality that reaches the aim, or else the last one. It gives up early where only a file of
 * `bytesToBeat` or more could reach it.
 */
export async function lowestQuality<T extends Trial>(
  attempt: (quality: number) => Promise<T>,
  { format, guess }: { format: string; guess: number },
  { least, slack: allowed, lowestQuality: lowest = QUALITY.least }: Aim,
  bytesToBeat = Infinity,
): Promise<T> {
  const slack = Math.max(allowed, formatNamed(format).write?.scoreStep ?? 0);
  let [reached, short, before]: (T | undefined)[] = [];
  for (let quality = guess, encodes = 1; ; encodes++) {
    const trial = await attempt(quality);
    if (trial.score >= least) reached = trial;
    else short = trial;
    const [from, to] = [short ? short.quality + 1 : lowest, reached ? reached.quality - 1 : QUALITY.most];
    const isNear = reached !== undefined && reached.score <= least + slack;
    const isBeaten = short !== undefined && short.body.length >= bytesToBeat;
    if (isNear || isBeaten || from > to || encodes === MAX_ENCODES) return reached ?? trial;
    const other = reached && short ? (trial === reached ? short : reached) : before;
    const isLastChance = !reached && encodes === MAX_ENCODES - 1;
    quality = isLastChance ? to : clamp(nextGuess(format, least + slack / 2, trial, other), from, to);
    before = trial;
  }
}
