// A crop is placed on one axis at a time, where each thing in the image is a span.
import type { Axis, Size } from '../../geometry.js';

export interface Span {
  start: number;
  end: number;
}

export const lengthOf = ({ start, end }: Span): number => end - start;

export const spanAround = (centre: number, reach: number): Span => ({ start: centre - reach, end: centre + reach });

export const wholeSpan = ({ width, height }: Size, axis: Axis): Span => ({
  start: 0,
  end: axis === 'x' ? width : height,
});

export const overlap = (a: Span, b: Span): number => Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start));

/** The first of the candidates with the highest score. There is at least one. */
export function bestOf(candidates: readonly number[], scoreOf: (candidate: number) => number): number {
  const scores = candidates.map(scoreOf);
  return candidates[scores.indexOf(Math.max(...scores))] ?? 0;
}
