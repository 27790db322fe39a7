// Computes how steps change sizes, points and rectangles.
import type { Step, StepOf } from '../actions/steps.js';
import type { Point, Rect, Size } from '../geometry.js';

export function sizeAfter({ width, height }: Size, step: Step): Size {
  switch (step.op) {
    case 'extract':
    case 'resize':
    case 'pad':
      return { width: step.width, height: step.height };
    case 'orient':
      return step.turns % 2 ? { width: height, height: width } : { width, height };
    case 'rotate': {
      const angle = (step.degrees * Math.PI) / 180;
      const [cos, sin] = [Math.abs(Math.cos(angle)), Math.abs(Math.sin(angle))];
      const whole = (length: number): number => Math.ceil(length - 1e-6);
      return { width: whole(width * cos + height * sin), height: whole(width * sin + height * cos) };
    }
    default:
      return { width, height };
  }
}

export const sizeAfterAll = (size: Size, steps: readonly Step[]): Size =>
  steps.reduce(sizeAfter, { width: size.width, height: size.height });

/** Returns the position of a point after a step. Coordinates are fractions of the image's width and height. */
export function pointAfter({ x, y }: Point, size: Size, step: Step): Point {
  const after = sizeAfter(size, step);
  switch (step.op) {
    case 'extract':
      return { x: (x * size.width - step.left) / after.width, y: (y * size.height - step.top) / after.height };
    case 'pad':
      return { x: (x * size.width + step.left) / after.width, y: (y * size.height + step.top) / after.height };
    case 'orient': {
      let point = { x: step.mirror ? 1 - x : x, y };
      for (let turn = 0; turn < step.turns; turn++) point = { x: 1 - point.y, y: point.x };
      return point;
    }
    case 'rotate': {
      const angle = (step.degrees * Math.PI) / 180;
      const [dx, dy] = [(x - 0.5) * size.width, (y - 0.5) * size.height];
      return {
        x: 0.5 + (dx * Math.cos(angle) + dy * Math.sin(angle)) / after.width,
        y: 0.5 + (dy * Math.cos(angle) - dx * Math.sin(angle)) / after.height,
      };
    }
    default:
      return { x, y };
  }
}

export function pointAfterAll(origin: Point, source: Size, steps: readonly Step[]): Point {
  let [point, size] = [origin, source];
  for (const step of steps) [point, size] = [pointAfter(point, size, step), sizeAfter(size, step)];
  return point;
}

/** Returns the rectangle that `orient` maps to `rect`. `size` is the size of the image before `orient`. */
export function rectBefore(rect: Rect, size: Size, orient: StepOf<'orient'>): Rect {
  let { left, top, width, height } = rect;
  let frame = sizeAfter(size, orient);
  for (let turn = 0; turn < orient.turns; turn++) {
    [left, top, width, height] = [top, frame.width - left - width, height, width];
    frame = { width: frame.height, height: frame.width };
  }
  return { left: orient.mirror ? frame.width - left - width : left, top, width, height };
}
