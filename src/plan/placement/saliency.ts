// Places a crop if there are no faces, by scoring candidate windows on a saliency map.
import type { Axis } from '../../geometry.js';
import type { Frame } from './frame.js';
import { bestOf, lengthOf, overlap, type Span, spanAround, wholeSpan } from './spans.js';

/** The number of window positions to try on each side of the centre. */
const POSITIONS_PER_SIDE = 16;
/** Saliency at a window's edge counts this much less than saliency at its centre. */
const EDGE_PENALTY = 0.3;

/** Projects the map's cells onto one axis. Each is weighted by how much of it is still visible on the other axis. */
function cellsIn(frame: Frame, map: readonly number[][], axis: Axis): { span: Span; weight: number }[] {
  const other = axis === 'x' ? 'y' : 'x';
  const cell = 1 / map.length;
  const origin = frame.project({ x: 0, y: 0 });
  const [right, down] = [frame.project({ x: cell, y: 0 }), frame.project({ x: 0, y: cell })];
  const spanOf = (column: number, row: number, along: Axis): Span => {
    const [across, downward] = [right[along] - origin[along], down[along] - origin[along]];
    const centre = origin[along] + (column + 0.5) * across + (row + 0.5) * downward;
    return spanAround(centre, (Math.abs(across) + Math.abs(downward)) / 2);
  };
  return map.flatMap((values, row) =>
    values.map((value, column) => ({
      span: spanOf(column, row, axis),
      weight: value * overlap(spanOf(column, row, other), wholeSpan(frame, other)),
    })),
  );
}

/** Returns the start of a crop of this length. The crop moves off centre only if that scores clearly better. */
export function placeOnSaliency(map: readonly number[][], frame: Frame, axis: Axis, length: number): number {
  const whole = lengthOf(wholeSpan(frame, axis));
  const cells = cellsIn(frame, map, axis).filter(({ weight }) => weight > 0);
  const middle = (whole - length) / 2;
  const scoreOf = (start: number): number => {
    const window = { start, end: start + length };
    const covered = cells.reduce((sum, { span, weight }) => {
      const offCentre = (span.start + span.end - window.start - window.end) / length;
      return sum + weight * overlap(span, window) * (1 - EDGE_PENALTY * Math.min(1, offCentre ** 2));
    }, 0);
    return covered * (1 - Math.abs(start - middle) / whole);
  };
  const others = Array.from({ length: 2 * POSITIONS_PER_SIDE + 1 }, (_, step) => (step / POSITIONS_PER_SIDE) * middle);
  return Math.round(bestOf([middle, ...others], scoreOf));
}
