// Places a crop where no face is known, by scoring whole windows on a map of saliency.
import type { Axis } from '../../geometry.js';
import type { Frame } from './frame.js';
import { bestOf, lengthOf, overlap, type Span, spanAround, wholeSpan } from './spans.js';

/** Windows that are tried on each side of the middle one. */
const STEPS = 16;
/** What lies at a window's edge counts this much less than what lies in its middle. */
const EDGE_LOSS = 0.3;

/** The cells of the map on one axis. Each has the weight of what earlier steps have left of it on the other. */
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

/** Where a crop of this length starts. It leaves the middle only for a clear gain. */
export function placeOnSaliency(map: readonly number[][], frame: Frame, axis: Axis, length: number): number {
  const whole = lengthOf(wholeSpan(frame, axis));
  const cells = cellsIn(frame, map, axis).filter(({ weight }) => weight > 0);
  const middle = (whole - length) / 2;
  const scoreOf = (start: number): number => {
    const window = { start, end: start + length };
    const held = cells.reduce((sum, { span, weight }) => {
      const offCentre = (span.start + span.end - window.start - window.end) / length;
      return sum + weight * overlap(span, window) * (1 - EDGE_LOSS * Math.min(1, offCentre ** 2));
    }, 0);
    return held * (1 - Math.abs(start - middle) / whole);
  };
  const others = Array.from({ length: 2 * STEPS + 1 }, (_, step) => (step / STEPS) * middle);
  return Math.round(bestOf([middle, ...others], scoreOf));
}
