// Tracks where the source's pixels end up after the steps, so that a forced watermark never lands on a margin.
import type { Step } from '../actions/steps.js';
import { CORNERS, type Point, pixels, type Rect, type Size } from '../geometry.js';
import { pointAfter, sizeAfter } from './step-geometry.js';

/** The corners of a convex polygon, in order, as fractions of the image's width and height. */
type Polygon = Point[];

const edgesOf = (polygon: Polygon): [Point, Point][] =>
  polygon.map((from, at) => [from, polygon[(at + 1) % polygon.length] as Point]);

/** Clips a polygon to the half-plane in which `inside` is not negative. */
function clip(polygon: Polygon, inside: (point: Point) => number): Polygon {
  return edgesOf(polygon).flatMap(([from, to]) => {
    const [a, b] = [inside(from), inside(to)];
    const t = a / (a - b);
    const crossing = a * b < 0 ? [{ x: from.x + t * (to.x - from.x), y: from.y + t * (to.y - from.y) }] : [];
    return a >= 0 ? [from, ...crossing] : crossing;
  });
}

const IMAGE_EDGES: ((point: Point) => number)[] = [({ x }) => x, ({ x }) => 1 - x, ({ y }) => y, ({ y }) => 1 - y];

/** Returns the largest rectangle inside the polygon that has the centre and aspect ratio of its bounding box. */
function rectInside(polygon: Polygon, { width, height }: Size): Rect {
  const points = polygon.map(({ x, y }) => ({ x: x * width, y: y * height }));
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [boundsWidth, boundsHeight] = [Math.max(...xs) - Math.min(...xs), Math.max(...ys) - Math.min(...ys)];
  const middle = { x: Math.min(...xs) + boundsWidth / 2, y: Math.min(...ys) + boundsHeight / 2 };
  const scales = edgesOf(points).map(([from, to]) => {
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    if (Math.hypot(dx, dy) < 1e-6) return 1;
    const distance = Math.abs(dx * (middle.y - from.y) - dy * (middle.x - from.x));
    return (2 * distance) / (Math.abs(dy) * boundsWidth + Math.abs(dx) * boundsHeight) || 0;
  });
  // For a triangle, the centre lies on an edge and the scale would be 0. A watermark that is half on the image is
  // better than none.
  const scale = Math.max(0.5, Math.min(1, ...scales));
  const size = {
    width: Math.min(width, pixels(boundsWidth * scale)),
    height: Math.min(height, pixels(boundsHeight * scale)),
  };
  const start = (centre: number, length: number, whole: number): number =>
    Math.max(0, Math.min(whole - length, Math.round(centre - length / 2)));
  return { left: start(middle.x, size.width, width), top: start(middle.y, size.height, height), ...size };
}

/** Returns the area of the result that shows the source, or the whole result if none of the source is visible. */
export function contentArea(source: Size, steps: readonly Step[]): Rect {
  let [polygon, size] = [CORNERS, source];
  for (const step of steps) {
    polygon = polygon.map((point) => pointAfter(point, size, step));
    if (step.op === 'extract') polygon = IMAGE_EDGES.reduce(clip, polygon);
    size = sizeAfter(size, step);
  }
  return rectInside(polygon.length < 3 ? CORNERS : polygon, size);
}
