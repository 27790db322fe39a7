// Splits off the first steps of a task that can run in one pass while decoding: crop, resize, crop.
import type { Step, StepOf } from '../actions/steps.js';
import type { Rect, Size } from '../geometry.js';

export interface OnLoad {
  /** The crop before the resize. */
  region?: Rect;
  resize?: Size & Pick<StepOf<'resize'>, 'kernel'>;
  /** The crop after the resize. */
  crop?: Rect;
}

export function splitOnLoad(steps: readonly Step[]): OnLoad & { rest: Step[] } {
  const rest = [...steps];
  const take = <Op extends Step['op']>(op: Op): StepOf<Op> | undefined =>
    rest[0]?.op === op ? (rest.shift() as StepOf<Op>) : undefined;
  return { region: take('extract'), resize: take('resize'), crop: take('extract'), rest };
}
