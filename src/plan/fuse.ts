// Merges and reorders steps, keeping their result.
import type { ColourOperation, Step } from '../actions/steps.js';
import { area, fitsIn, type Size, sameSize, scaleRect } from '../geometry.js';
import { rectBefore, sizeAfter } from './step-geometry.js';

/** Rounding a cut to the source's pixels shifts it by under a sixth of a result pixel at this reduction. */
const SAFE_REDUCTION = 3;

function changesNothing(step: Step, size: Size): boolean {
  if (step.op === 'extract' || step.op === 'resize' || step.op === 'pad') return sameSize(step, size);
  return step.op === 'orient' && !step.mirror && step.turns === 0;
}

/** Only an affine map that never clamps gives the same result before and after pixels are averaged. */
function commutesWithAveraging(operation: ColourOperation): boolean {
  const inRange = (value: number): boolean => value > -1e-6 && value < 255 + 1e-6;
  if (operation.kind === 'linear') {
    return operation.offset.every((offset) => inRange(offset) && inRange(255 * operation.scale + offset));
  }
  if (operation.kind !== 'matrix') return false;
  return operation.rows.every(([r, g, b]) => Math.min(r, g, b) >= 0 && inRange(255 * (r + g + b)));
}

/** A cheaper run with the same result as the steps `a`, `b`, if there is one. */
function fusePair(size: Size, a: Step, b: Step): Step[] | undefined {
  const shrinks = b.op === 'resize' && area(b) <= area(sizeAfter(size, a));
  if (a.op === 'extract' && b.op === 'extract') return [{ ...b, left: a.left + b.left, top: a.top + b.top }];
  if (a.op === 'resize' && b.op === 'resize' && !b.kernel && fitsIn(b, a)) return [b];
  if (a.op === 'orient') {
    if (b.op === 'orient') {
      return [
        { op: 'orient', mirror: a.mirror !== b.mirror, turns: (4 + b.turns + (b.mirror ? -a.turns : a.turns)) % 4 },
      ];
    }
    if (b.op === 'extract') return [{ op: 'extract', ...rectBefore(b, size, a) }, a];
    // Enlarging samples off centre, so it does not commute with a mirror or a turn.
    if (b.op === 'resize' && !b.kernel && fitsIn(b, sizeAfter(size, a))) return [{ ...b, ...sizeAfter(b, a) }, a];
  }
  if (a.op === 'colour') {
    if (b.op === 'colour') return [{ op: 'colour', operations: [...a.operations, ...b.operations] }];
    if (b.op === 'extract' || b.op === 'orient') return [b, a];
    if (shrinks && a.operations.every(commutesWithAveraging)) return [b, a];
  }
  return undefined;
}

/** Shrink, cut, shrink again is one cut and one shrink. That loses shrink-on-load, so only a strong last shrink pays. */
function fuseTriple(size: Size, a: Step, b: Step, c: Step | undefined): Step[] | undefined {
  if (a.op !== 'resize' || b.op !== 'extract' || c?.op !== 'resize' || c.kernel) return undefined;
  const needed = { width: c.width * SAFE_REDUCTION, height: c.height * SAFE_REDUCTION };
  return fitsIn(a, size) && fitsIn(needed, b) ? [{ op: 'extract', ...scaleRect(b, a, size) }, c] : undefined;
}

function fuseOnce(source: Size, steps: readonly Step[]): Step[] | undefined {
  let size = source;
  for (const [index, a] of steps.entries()) {
    if (changesNothing(a, size)) return steps.toSpliced(index, 1);
    const b = steps[index + 1];
    if (b && !changesNothing(b, sizeAfter(size, a))) {
      const pair = fusePair(size, a, b);
      if (pair) return steps.toSpliced(index, 2, ...pair);
      const triple = fuseTriple(size, a, b, steps[index + 2]);
      if (triple) return steps.toSpliced(index, 3, ...triple);
    }
    size = sizeAfter(size, a);
  }
  return undefined;
}

/** Merges steps and moves cuts and reductions to the front, where the decoder can do them, keeping the result. */
export function fuse(source: Size, steps: readonly Step[]): Step[] {
  let current = [...steps];
  for (let next = fuseOnce(source, current); next; next = fuseOnce(source, current)) current = next;
  return current;
}
