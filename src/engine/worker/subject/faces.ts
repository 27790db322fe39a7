// Finds the faces of an image: which squares the model looks at, and which of its answers count.

import type { Raster } from '../../../formats/raster.js';
import { clamp, type Size } from '../../../geometry.js';
import { type Detection, detect, type Square } from './blazeface.js';

/** Below `sure`, as many things as faces have such a score, and only a second look tells them apart. */
const SCORE = { possible: 0.4, confirmed: 0.6, sure: 0.72 };
/** Each takes one more run of the model. */
const MAX_SECOND_LOOKS = 6;
/** The model judges a face best in a square of about this many times its side. */
const SECOND_LOOK_SIDE = 4;
/** Tiles to a side of a square image, and the share by which neighbours overlap at least. */
const TILES = { across: 2.3, overlap: 0.25, maxInRow: 8 };

/** The centres of tiles that cover a length. */
function tileCentres(length: number, side: number): number[] {
  const gaps = Math.ceil((length - side) / (side * (1 - TILES.overlap)));
  if (gaps < 1) return [length / 2];
  return Array.from({ length: gaps + 1 }, (_, index) => side / 2 + (index * (length - side)) / gaps);
}

/** The model misses a face that fills its square or is tiny in it. So it sees the image from afar, whole, and in tiles. */
function viewsOf({ width, height }: Size): Square[] {
  const long = Math.max(width, height);
  const side = Math.max(Math.sqrt(width * height) / TILES.across, long / TILES.maxInRow);
  const tiles = tileCentres(height, side).flatMap((y) => tileCentres(width, side).map((x) => ({ x, y, side })));
  return [...[2 * long, long].map((each) => ({ x: width / 2, y: height / 2, side: each })), ...tiles];
}

/** Whether a tile's edge, and not the image's, cuts the face. Another view has it whole. */
function isCutByView(face: Square, view: Square, { width, height }: Size): boolean {
  const isCut = (axis: 'x' | 'y', length: number): boolean =>
    Math.max(0, face[axis] - face.side / 2) < view[axis] - view.side / 2 - 1 ||
    Math.min(length, face[axis] + face.side / 2) > view[axis] + view.side / 2 + 1;
  return isCut('x', width) || isCut('y', height);
}

/** Two squares that have half of the smaller in common show one face. */
function isSameFace(a: Square, b: Square): boolean {
  const smaller = Math.min(a.side, b.side);
  const common = (axis: 'x' | 'y'): number => clamp((a.side + b.side) / 2 - Math.abs(a[axis] - b[axis]), 0, smaller);
  return common('x') * common('y') > smaller ** 2 / 2;
}

/** Of the detections of one face, the one with the highest score stays. */
function withoutDuplicates(detections: readonly Detection[]): Detection[] {
  const kept: Detection[] = [];
  for (const each of detections.toSorted((a, b) => b.score - a.score))
    if (!kept.some((other) => isSameFace(each, other))) kept.push(each);
  return kept;
}

/** The image has three channels. The largest face comes first. */
export async function findFaces(image: Raster): Promise<Detection[]> {
  const lookAt = async (view: Square, minScore: number): Promise<Detection[]> =>
    (await detect(image, view, minScore)).filter((face) => !isCutByView(face, view, image));
  const seen: Detection[] = [];
  for (const view of viewsOf(image)) seen.push(...(await lookAt(view, SCORE.possible)));

  const candidates = withoutDuplicates(seen);
  const faces = candidates.filter(({ score }) => score >= SCORE.sure);
  const doubtful = candidates.filter(({ score }) => score < SCORE.sure).slice(0, MAX_SECOND_LOOKS);
  for (const candidate of doubtful) {
    const again = await lookAt({ ...candidate, side: candidate.side * SECOND_LOOK_SIDE }, SCORE.confirmed);
    faces.push(...again.filter((face) => isSameFace(face, candidate)));
  }
  return withoutDuplicates(faces).sort((a, b) => b.side - a.side);
}
