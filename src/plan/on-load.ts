// The steps at the start of a task that one pass through the decoder can do: crop, resize, crop.
import type { Step, StepOf } from '../actions/steps.js';
import type { Rect, Size } from '../geometry.js';

export interface OnLoad {
  region?: Rect;
  resize?: Size & Pick<StepOf<'resize'>, 'kernel'>;
  cut?: Rect;
}

export function splitOnLoad(steps: readonly Step[]): OnLoad & { rest: Step[] } {
  const rest = [...steps];
  const take = <Op extends Step['op']>(op: Op): StepOf<Op> | undefined =>
    rest[0]?.op === op ? (rest.shift() as StepOf<Op>) : undefined;
  return { region: take('extract'), resize: take('resize'), cut: take('extract'), rest };
}
