// The image that a crop is placed in, and where the source's points lie in it.
import type { Step } from '../../actions/steps.js';
import type { Point, Size } from '../../geometry.js';
import { pointAfterAll, sizeAfterAll } from '../step-geometry.js';

/** The image as it is after the steps so far, in pixels. */
export interface Frame extends Size {
  /** Where a point of the source, in fractions of that, has come to lie. */
  project(point: Point): Point;
  /** No step has cut that point off. */
  shows(point: Point): boolean;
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
    shows: (point) =>
      isInside(point) && steps.every((_, at) => isInside(pointAfterAll(point, source, steps.slice(0, at + 1)))),
  };
}
