// Follows where the source's own pixels lie through the steps, so that a forced watermark never lands on a margin.
import type { Step } from '../actions/steps.js';
import { CORNERS, type Point, pixels, type Rect, type Size } from '../geometry.js';
import { pointAfter, sizeAfter } from './step-geometry.js';

/** The corners of a convex shape, in order, in fractions of the image. */
type Outline = Point[];

const edgesOf = (outline: Outline): [Point, Point][] =>
  outline.map((from, at) => [from, outline[(at + 1) % outline.length] as Point]);

/** The part of a shape in which `inside` is not negative. */
function cut(outline: Outline, inside: (point: Point) => number): Outline {
  return edgesOf(outline).flatMap(([from, to]) => {
    const [a, b] = [inside(from), inside(to)];
    const share = a / (a - b);
    const crossing = a * b < 0 ? [{ x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }] : [];
    return a >= 0 ? [from, ...crossing] : crossing;
  });
}

const SIDES: ((point: Point) => number)[] = [({ x }) => x, ({ x }) => 1 - x, ({ y }) => y, ({ y }) => 1 - y];

/** The largest rectangle around the shape's middle that has the proportions of its bounds. */
function rectInside(outline: Outline, { width, height }: Size): Rect {
  const points = outline.map(({ x, y }) => ({ x: x * width, y: y * height }));
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [across, down] = [Math.max(...xs) - Math.min(...xs), Math.max(...ys) - Math.min(...ys)];
  const middle = { x: Math.min(...xs) + across / 2, y: Math.min(...ys) + down / 2 };
  const shares = edgesOf(points).map(([from, to]) => {
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    if (Math.hypot(dx, dy) < 1e-6) return 1;
    const distance = Math.abs(dx * (middle.y - from.y) - dy * (middle.x - from.x));
    return (2 * distance) / (Math.abs(dy) * across + Math.abs(dx) * down) || 0;
  });
  // The middle of a triangle's bounds lies on its edge, and a mark that is half on the image beats none.
  const share = Math.max(0.5, Math.min(1, ...shares));
  const size = { width: Math.min(width, pixels(across * share)), height: Math.min(height, pixels(down * share)) };
  const start = (centre: number, length: number, whole: number): number =>
    Math.max(0, Math.min(whole - length, Math.round(centre - length / 2)));
  return { left: start(middle.x, size.width, width), top: start(middle.y, size.height, height), ...size };
}

/** Where the source shows in the result of the steps; the whole result, if it does not. */
export function contentArea(source: Size, steps: readonly Step[]): Rect {
  let [outline, size] = [CORNERS, source];
  for (const step of steps) {
    outline = outline.map((point) => pointAfter(point, size, step));
    if (step.op === 'extract') outline = SIDES.reduce(cut, outline);
    size = sizeAfter(size, step);
  }
  return rectInside(outline.length < 3 ? CORNERS : outline, size);
}
