// Scales steps that were written in 1x pixels to another density.
import type { Step } from '../actions/steps.js';
import { clamp, pixels, type Size, scaled, scaleRect } from '../geometry.js';
import { sizeAfter } from './step-geometry.js';

function scaleStep(step: Step, logical: Size, actual: Size, scale: number): Step {
  const factor = actual.width / logical.width;
  switch (step.op) {
    case 'resize':
      return { ...step, ...scaled(step, scale) };
    case 'extract':
    case 'composite':
      return { ...step, ...scaleRect(step, logical, actual) };
    case 'pad': {
      // The margins scale with the image; a canvas that is off by rounding alone takes the exact size.
      const side = (length: number, inner: number, ratio: number): number =>
        Math.max(inner, pixels(length * (Math.abs(ratio - scale) * logical.width <= 1 ? scale : ratio)));
      const width = side(step.width, actual.width, factor);
      const height = side(step.height, actual.height, factor);
      const left = clamp(Math.round(step.left * factor), 0, width - actual.width);
      const top = clamp(Math.round(step.top * factor), 0, height - actual.height);
      return { ...step, left, top, width, height };
    }
    case 'blur':
    case 'unsharp':
      return { ...step, sigma: step.sigma * factor };
    case 'pixelate':
    case 'median':
      return { ...step, size: pixels(step.size * factor) };
    case 'round':
      return { ...step, radius: step.radius * factor };
    default:
      return step;
  }
}

/**
 * Steps written for an image of size `logical`, for a file of size `source` and a result of size `target`.
 * Up to the first resize they work at the file's density, and from there at `scale`. A smaller result is
 * the 1x result reduced, which makes it the same image whatever the steps do.
 */
export function scaleSteps(steps: readonly Step[], logical: Size, source: Size, scale: number, target: Size): Step[] {
  let [before, actual] = [logical, source];
  const result = steps.map((step) => {
    const next = scaleStep(step, before, actual, Math.max(1, scale));
    [before, actual] = [sizeAfter(before, step), sizeAfter(actual, next)];
    return next;
  });
  return [...result, { op: 'resize', width: target.width, height: target.height }];
}
