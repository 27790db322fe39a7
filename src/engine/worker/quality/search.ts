// Finds the lowest quality that reaches a score, with as few encodes as possible.

import { formatNamed } from '../../../formats/table.js';
import { clamp } from '../../../geometry.js';

const QUALITY = { min: 10, max: 100 };
const MAX_ENCODES = 6;
/** Bounds on how fast an image's error is assumed to change with quality, relative to a typical photograph's. */
const SLOPE = { min: 0.2, max: 4 };

/** A search stops at any score from `minScore` to `minScore + slack`, or as close as one quality step allows. */
export interface ScoreTarget {
  minScore: number;
  slack: number;
  /** The lowest quality to try. */
  lowestQuality?: number;
}

interface Trial {
  quality: number;
  score: number;
  body: Buffer;
}

/** Converts a score to a log error. On this scale, any image's curve is nearly a linear function of any other's. */
const errorOf = (score: number): number => Math.log(Math.max(0.1, 100 - score));

/** Interpolates linearly between points sorted by x, and extrapolates beyond the ends. */
function interpolate(points: [x: number, y: number][], x: number): number {
  const after = clamp(points.findLastIndex(([each]) => each <= x) + 1, 1, points.length - 1);
  const [[x0, y0], [x1, y1]] = points.slice(after - 1) as [[number, number], [number, number]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

const curveOf = (format: string): [quality: number, error: number][] =>
  Object.entries(formatNamed(format).write?.typicalScores ?? {}).map(([quality, score]) => [
    Number(quality),
    errorOf(score),
  ]);

const typicalError = (format: string, quality: number): number => interpolate(curveOf(format), quality);

function typicalQuality(format: string, error: number): number {
  const byError = curveOf(format).map(([quality, each]): [number, number] => [each, quality]);
  return clamp(Math.round(interpolate(byError.reverse(), error)), QUALITY.min, QUALITY.max);
}

/** The quality at which a typical photograph has this score. */
export const qualityFor = (format: string, score: number): number => typicalQuality(format, errorOf(score));

/** The quality in `format` at which a typical photograph looks as it does at `quality` in the `other` format. */
export const qualityLike = (format: string, other: string, quality: number): number =>
  typicalQuality(format, typicalError(other, quality));

/** Extrapolates from the last trial along the typical curve, scaled by the slope between the last trial and `other`. */
function nextGuess(format: string, score: number, last: Trial, other: Trial | undefined): number {
  const typical = typicalError(format, last.quality);
  const slope = other
    ? (errorOf(last.score) - errorOf(other.score)) / (typical - typicalError(format, other.quality))
    : 1;
  return typicalQuality(format, typical + (errorOf(score) - errorOf(last.score)) / clamp(slope, SLOPE.min, SLOPE.max));
}

/**
 * Returns the trial with the lowest quality that reaches the target, or the last trial if none does. Stops early if
 * reaching the target would take `bytesToBeat` bytes or more.
 */
export async function lowestQuality<T extends Trial>(
  attempt: (quality: number) => Promise<T>,
  { format, guess }: { format: string; guess: number },
  { minScore, slack: allowed, lowestQuality: lowest = QUALITY.min }: ScoreTarget,
  bytesToBeat = Infinity,
): Promise<T> {
  const slack = Math.max(allowed, formatNamed(format).write?.scoreStep ?? 0);
  let [passing, failing, before]: (T | undefined)[] = [];
  for (let quality = guess, encodes = 1; ; encodes++) {
    const trial = await attempt(quality);
    if (trial.score >= minScore) passing = trial;
    else failing = trial;
    const [from, to] = [failing ? failing.quality + 1 : lowest, passing ? passing.quality - 1 : QUALITY.max];
    const isNear = passing !== undefined && passing.score <= minScore + slack;
    const isBeaten = failing !== undefined && failing.body.length >= bytesToBeat;
    if (isNear || isBeaten || from > to || encodes === MAX_ENCODES) return passing ?? trial;
    const other = passing && failing ? (trial === passing ? failing : passing) : before;
    const isLastChance = !passing && encodes === MAX_ENCODES - 1;
    quality = isLastChance ? to : clamp(nextGuess(format, minScore + slack / 2, trial, other), from, to);
    before = trial;
  }
}
