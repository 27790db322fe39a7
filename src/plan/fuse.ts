// Merges and reorders steps to make them cheaper, without changing the result.
import type { ColourOperation, Step } from '../actions/steps.js';
import { area, fitsIn, type Size, sameSize, scaleRect } from '../geometry.js';
import { rectBefore, sizeAfter } from './step-geometry.js';

/** At this downscale factor, rounding a crop to source pixels shifts it by less than a sixth of an output pixel. */
const SAFE_REDUCTION = 3;

function changesNothing(step: Step, size: Size): boolean {
  if (step.op === 'extract' || step.op === 'resize' || step.op === 'pad') return sameSize(step, size);
  return step.op === 'orient' && !step.mirror && step.turns === 0;
}

/** A colour operation can swap places with a resize only if it is affine and never clamps. */
function commutesWithAveraging(operation: ColourOperation): boolean {
  const inRange = (value: number): boolean => value > -1e-6 && value < 255 + 1e-6;
  if (operation.kind === 'linear') {
    return operation.offset.every((offset) => inRange(offset) && inRange(255 * operation.scale + offset));
  }
  if (operation.kind !== 'matrix') return false;
  return operation.rows.every(([r, g, b]) => Math.min(r, g, b) >= 0 && inRange(255 * (r + g + b)));
}

/** Returns cheaper steps with the same result as `a` followed by `b`, if there are any. */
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
    // Enlarging samples off centre, so it cannot swap places with a flip or a rotation.
    if (b.op === 'resize' && !b.kernel && fitsIn(b, sizeAfter(size, a))) return [{ ...b, ...sizeAfter(b, a) }, a];
  }
  if (a.op === 'colour') {
    if (b.op === 'colour') return [{ op: 'colour', operations: [...a.operations, ...b.operations] }];
    if (b.op === 'extract' || b.op === 'orient') return [b, a];
    if (shrinks && a.operations.every(commutesWithAveraging)) return [b, a];
  }
  return undefined;
}

/**
 * Fuses downscale, crop, downscale into one crop and one downscale. That prevents shrink-on-load, so it is only worth
 * it if the last downscale is large.
 */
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

/** Merges steps, and moves crops and downscales to the front, where the decoder can do them. */
export function fuse(source: Size, steps: readonly Step[]): Step[] {
  let current = [...steps];
  for (let next = fuseOnce(source, current); next; next = fuseOnce(source, current)) current = next;
  return current;
}
