// The goal `subject`: what an image shows where, for the planner to place its crops.

import { open, type Raster, toRaster } from '../../../formats/raster.js';
import type { Point, Size } from '../../../geometry.js';
import type { Face, Subject } from '../../../plan/types.js';
import type { Detection } from './blazeface.js';
import { findFaces } from './faces.js';
import { saliencyOf } from './saliency.js';

/** The server weighs each face against each other one for every crop, so of a crowd only the largest count. */
const MAX_FACES = 50;

function faceOf({ x, y, side, roll }: Detection, { width, height }: Size): Face {
  const fraction = (length: number, whole: number): number => Number((length / whole).toFixed(5));
  const at = (right: number, down: number): Point => ({ x: fraction(x + right, width), y: fraction(y + down, height) });
  const [sin, cos] = [(Math.sin(roll) * side) / 2, (Math.cos(roll) * side) / 2];
  return { centre: at(0, 0), top: at(sin, -cos), side: at(cos, sin) };
}

export async function subjectOf(raster: Raster, withFaces: boolean): Promise<Subject> {
  // Black and white shapes both show on grey.
  const image = await toRaster(open(raster).flatten({ background: 'grey' }));
  const faces = withFaces ? await findFaces(image) : [];
  return { faces: faces.slice(0, MAX_FACES).map((face) => faceOf(face, image)), saliency: await saliencyOf(image) };
}
