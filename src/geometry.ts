// Sizes, points and rectangles.

export interface Size {
  width: number;
  height: number;
}

export interface Rect extends Size {
  left: number;
  top: number;
}

export interface Point {
  x: number;
  y: number;
}

export type Axis = keyof Point;

/** Rounds a length to whole pixels. The result is at least 1. */
export const pixels = (length: number): number => Math.max(1, Math.round(length));

export const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));

export const area = ({ width, height }: Size): number => width * height;

export const scaled = ({ width, height }: Size, factor: number): Size => ({
  width: pixels(width * factor),
  height: pixels(height * factor),
});

/** The corners of an image, clockwise from the top left, as fractions of its width and height. */
export const CORNERS: Point[] = [
  { x: 0, y: 0 },
  { x: 1, y: 0 },
  { x: 1, y: 1 },
  { x: 0, y: 1 },
];

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

export const fitsIn = (inner: Size, outer: Size): boolean => inner.width <= outer.width && inner.height <= outer.height;

/** Maps a rectangle on an image of size `from` to the same image at size `to`. */
export function scaleRect(rect: Rect, from: Size, to: Size): Rect {
  const [fx, fy] = [to.width / from.width, to.height / from.height];
  const width = Math.min(to.width, pixels(rect.width * fx));
  const height = Math.min(to.height, pixels(rect.height * fy));
  return {
    left: clamp(Math.round(rect.left * fx), 0, to.width - width),
    top: clamp(Math.round(rect.top * fy), 0, to.height - height),
    width,
    height,
  };
}
