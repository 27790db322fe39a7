// Finds the faces in an image: chooses the squares to run the model on, and filters its detections.

import type { Raster } from '../../../formats/raster.js';
import { clamp, type Size } from '../../../geometry.js';
import { type Detection, detect, type Square } from './blazeface.js';

/** Confidence thresholds. Below `sure`, a detection is as likely to be false as real, so a close-up must confirm it. */
const SCORE = { possible: 0.4, confirmed: 0.6, sure: 0.72 };
/** The maximum number of close-ups. Each takes one more run of the model. */
const MAX_CLOSE_UPS = 6;
/** The model is most accurate on a square about this many times as wide as the face. */
const CLOSE_UP_SIDE = 4;
/** A square image is `across` tiles wide, and no image is more than `maxInRow`. Tiles overlap by at least `overlap`. */
const TILES = { across: 2.3, overlap: 0.25, maxInRow: 8 };

/** The centres of tiles that cover a length. */
function tileCentres(length: number, side: number): number[] {
  const gaps = Math.ceil((length - side) / (side * (1 - TILES.overlap)));
  if (gaps < 1) return [length / 2];
  return Array.from({ length: gaps + 1 }, (_, index) => side / 2 + (index * (length - side)) / gaps);
}

/**
 * Returns the squares to search: zoomed out, the whole image, and tiles. The model misses a face that fills its square
 * or is tiny in it.
 */
function viewsOf({ width, height }: Size): Square[] {
  const long = Math.max(width, height);
  const side = Math.max(Math.sqrt(width * height) / TILES.across, long / TILES.maxInRow);
  const tiles = tileCentres(height, side).flatMap((y) => tileCentres(width, side).map((x) => ({ x, y, side })));
  return [...[2 * long, long].map((each) => ({ x: width / 2, y: height / 2, side: each })), ...tiles];
}

/** True if the face is clipped by the edge of the view, not of the image. Another view contains all of it. */
function isClippedByView(face: Square, view: Square, { width, height }: Size): boolean {
  const isClipped = (axis: 'x' | 'y', length: number): boolean =>
    Math.max(0, face[axis] - face.side / 2) < view[axis] - view.side / 2 - 1 ||
    Math.min(length, face[axis] + face.side / 2) > view[axis] + view.side / 2 + 1;
  return isClipped('x', width) || isClipped('y', height);
}

/** Two squares show the same face if they overlap by more than half of the smaller one. */
function isSameFace(a: Square, b: Square): boolean {
  const smaller = Math.min(a.side, b.side);
  const common = (axis: 'x' | 'y'): number => clamp((a.side + b.side) / 2 - Math.abs(a[axis] - b[axis]), 0, smaller);
  return common('x') * common('y') > smaller ** 2 / 2;
}

/** Non-maximum suppression: keeps the detection with the highest score for each face. */
function withoutDuplicates(detections: readonly Detection[]): Detection[] {
  const kept: Detection[] = [];
  for (const each of detections.toSorted((a, b) => b.score - a.score))
    if (!kept.some((other) => isSameFace(each, other))) kept.push(each);
  return kept;
}

/** Returns the faces in an RGB image, largest first. */
export async function findFaces(image: Raster): Promise<Detection[]> {
  const detectIn = async (view: Square, minScore: number): Promise<Detection[]> =>
    (await detect(image, view, minScore)).filter((face) => !isClippedByView(face, view, image));
  const seen: Detection[] = [];
  for (const view of viewsOf(image)) seen.push(...(await detectIn(view, SCORE.possible)));

  const candidates = withoutDuplicates(seen);
  const faces = candidates.filter(({ score }) => score >= SCORE.sure);
  const doubtful = candidates.filter(({ score }) => score < SCORE.sure).slice(0, MAX_CLOSE_UPS);
  for (const candidate of doubtful) {
    const again = await detectIn({ ...candidate, side: candidate.side * CLOSE_UP_SIDE }, SCORE.confirmed);
    faces.push(...again.filter((face) => isSameFace(face, candidate)));
  }
  return withoutDuplicates(faces).sort((a, b) => b.side - a.side);
}
