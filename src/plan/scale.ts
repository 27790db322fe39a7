// Scales steps from 1x pixels to another density.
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
      // Margins scale with the image. If `ratio` differs from `scale` only by rounding, use `scale` for an exact size.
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
 * Converts steps written for an image of size `logical`, so that they turn a file of size `source` into a result of
 * size `target`. Steps before the first resize run at the file's density, and the rest at `scale`. Below 1x, the 1x
 * result is rendered and then downscaled, so it looks the same whatever the steps do.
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
