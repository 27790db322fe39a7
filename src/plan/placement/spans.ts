// Intervals on one axis. A crop is placed one axis at a time, so each face or cell is reduced to a span.
import type { Axis, Size } from '../../geometry.js';

export interface Span {
  start: number;
  end: number;
}

export const lengthOf = ({ start, end }: Span): number => end - start;

export const spanAround = (centre: number, radius: number): Span => ({ start: centre - radius, end: centre + radius });

export const wholeSpan = ({ width, height }: Size, axis: Axis): Span => ({
  start: 0,
  end: axis === 'x' ? width : height,
});

export const overlap = (a: Span, b: Span): number => Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start));

/** Returns the candidate with the highest score, or the first in a tie. `candidates` must not be empty. */
export function bestOf(candidates: readonly number[], scoreOf: (candidate: number) => number): number {
  const scores = candidates.map(scoreOf);
  return candidates[scores.indexOf(Math.max(...scores))] ?? 0;
}
