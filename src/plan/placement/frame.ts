// Describes the image in which a crop is placed, and maps points from the source into it.
import type { Step } from '../../actions/steps.js';
import type { Point, Size } from '../../geometry.js';
import { pointAfterAll, sizeAfterAll } from '../step-geometry.js';

/** The image after the steps so far. Its size is in pixels. */
export interface Frame extends Size {
  /** Maps a point from fractions of the source to pixels in this frame. */
  project(point: Point): Point;
  /** True if no step has cropped this point of the source away. */
  isVisible(point: Point): boolean;
}

export function frameAfter(source: Size, steps: readonly Step[]): Frame {
  const { width, height } = sizeAfterAll(source, steps);
  const isInside = ({ x, y }: Point): boolean => x > 0 && x < 1 && y > 0 && y < 1;
  return {
    width,
    height,
    project(point) {
      const { x, y } = pointAfterAll(point, source, steps);
      return { x: x * width, y: y * height };
    },
    isVisible: (point) =>
      isInside(point) && steps.every((_, at) => isInside(pointAfterAll(point, source, steps.slice(0, at + 1)))),
  };
}
