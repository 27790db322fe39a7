// The `subject` goal: finds an image's faces and saliency map, which the planner uses to place crops.

import { open, type Raster, toRaster } from '../../../formats/raster.js';
import type { Point, Size } from '../../../geometry.js';
import type { Face, Subject } from '../../../plan/types.js';
import type { Detection } from './blazeface.js';
import { findFaces } from './faces.js';
import { saliencyOf } from './saliency.js';

/** The server compares every pair of faces for each crop, so only the largest faces in a crowd are kept. */
const MAX_FACES = 50;

function faceOf({ x, y, side, roll }: Detection, { width, height }: Size): Face {
  const fraction = (length: number, whole: number): number => Number((length / whole).toFixed(5));
  const at = (right: number, down: number): Point => ({ x: fraction(x + right, width), y: fraction(y + down, height) });
  const [sin, cos] = [(Math.sin(roll) * side) / 2, (Math.cos(roll) * side) / 2];
  return { centre: at(0, 0), top: at(sin, -cos), side: at(cos, sin) };
}

export async function subjectOf(raster: Raster, withFaces: boolean): Promise<Subject> {
  // Flatten onto grey, on which both black and white shapes are visible.
  const image = await toRaster(open(raster).flatten({ background: 'grey' }));
  const faces = withFaces ? await findFaces(image) : [];
  return { faces: faces.slice(0, MAX_FACES).map((face) => faceOf(face, image)), saliency: await saliencyOf(image) };
}
