// Places a crop so that it keeps faces, and computes the crop around a single face.
import { type Axis, clamp, type Point, type Rect, type Size, scaled } from '../../geometry.js';
import type { Face } from '../types.js';
import type { Frame } from './frame.js';
import { bestOf, lengthOf, overlap, type Span, spanAround, wholeSpan } from './spans.js';

/**
 * Parts of a head as ellipses, measured in radii of the detected face. `above` is the offset from the face's centre.
 * `across` and `up` are the horizontal and vertical radii.
 */
const OUTLINES = {
  box: { above: 0, across: 1, up: 1 },
  features: { above: 0.05, across: 0.65, up: 0.7 },
  // A chin often lies a little below the detector's box.
  face: { above: -0.1, across: 1, up: 1.1 },
  head: { above: 0.4, across: 1.4, up: 1.8 },
  eyes: { above: 0.45, across: 0, up: 0 },
};
/** The ideal position of the eyes, as a fraction of the crop's height from the top. */
const EYE_LINE = 0.38;
/** The weights in a crop's score. Composition is so low that it only outweighs a face far smaller than the others. */
const WEIGHT = { wholeFace: 2.5, face: 1, head: 0.5, features: 1.5, composition: 0.1 };
/** Keeping less than this fraction scores worse than keeping none. Cropping through an eye or the mouth is obvious. */
const BREAK_EVEN = { outline: 0.5, features: 0.8 };

/** A face, projected onto one axis. */
interface Head {
  /** From the eyebrows to the lips. */
  features: Span;
  face: Span;
  head: Span;
  eyes: number;
  /** 1 if the axis runs from the hair to the chin, -1 if it runs the other way, and 0 if it runs across. */
  downward: number;
  /** The face's fraction of the total face area. The chosen face gets 1 more, so it outweighs all the others. */
  weight: number;
}

function spanOf({ centre, top, side }: Face, axis: Axis, outline: keyof typeof OUTLINES): Span {
  const { above, across, up } = OUTLINES[outline];
  const [toTop, toSide] = [top[axis] - centre[axis], side[axis] - centre[axis]];
  return spanAround(centre[axis] + above * toTop, Math.hypot(across * toSide, up * toTop));
}

const sizeOf = (face: Face, axis: Axis): number => lengthOf(spanOf(face, axis, 'box'));

const areaOf = (face: Face): number => sizeOf(face, 'x') * sizeOf(face, 'y');

/** Returns the faces that earlier steps have not cropped away, in the frame's pixels, largest first. */
export function facesIn(frame: Frame, faces: readonly Face[]): Face[] {
  return faces
    .filter(({ centre }) => frame.isVisible(centre))
    .map(({ centre, top, side }) => ({
      centre: frame.project(centre),
      top: frame.project(top),
      side: frame.project(side),
    }))
    .sort((a, b) => areaOf(b) - areaOf(a));
}

/** Returns the face whose head contains the point. If there are several, returns the nearest. */
export function faceAt(faces: readonly Face[], point: Point): Face | undefined {
  const contains = ({ start, end }: Span, place: number): boolean => place >= start && place <= end;
  const distance = ({ centre }: Face): number => Math.hypot(centre.x - point.x, centre.y - point.y);
  return faces
    .filter((face) => contains(spanOf(face, 'x', 'head'), point.x) && contains(spanOf(face, 'y', 'head'), point.y))
    .sort((a, b) => distance(a) - distance(b))[0];
}

function headsOf(faces: readonly Face[], axis: Axis, whole: Span, chosen?: Face): Head[] {
  const clipped = ({ start, end }: Span): Span => ({ start: Math.max(0, start), end: Math.min(whole.end, end) });
  const total = faces.reduce((sum, face) => sum + areaOf(face), 0);
  return faces.map((face) => ({
    features: clipped(spanOf(face, axis, 'features')),
    face: clipped(spanOf(face, axis, 'face')),
    head: clipped(spanOf(face, axis, 'head')),
    eyes: spanOf(face, axis, 'eyes').start,
    downward: (face.centre[axis] - face.top[axis]) / (sizeOf(face, axis) / 2),
    weight: areaOf(face) / total + Number(face === chosen),
  }));
}

/** 1 if the window covers as much of the span as it can, 0 if it covers none, and negative below `breakEven`. */
function coverageScore(span: Span, window: Span, breakEven = BREAK_EVEN.outline): number {
  const coverage = overlap(span, window) / Math.min(lengthOf(span), lengthOf(window));
  return (coverage * (coverage - breakEven)) / (1 - breakEven);
}

function headScore({ features, face, head }: Head, window: Span): number {
  const faceScore = coverageScore(face, window);
  return (
    WEIGHT.wholeFace * Number(faceScore > 0.999) +
    WEIGHT.face * faceScore +
    WEIGHT.head * coverageScore(head, window) +
    WEIGHT.features * coverageScore(features, window, BREAK_EVEN.features)
  );
}

/**
 * Returns the start of a crop of this length. `faces` is a non-empty result of `facesIn`. `chosen` is the one to keep
 * first.
 */
export function placeOnFaces(faces: readonly Face[], frame: Size, axis: Axis, length: number, chosen?: Face): number {
  const whole = wholeSpan(frame, axis);
  const heads = headsOf(faces, axis, whole, chosen);
  const clampStart = (start: number): number => clamp(start, 0, whole.end - length);
  const windowAt = (start: number): Span => ({ start, end: start + length });

  /** Returns the start that best frames the same faces as `start`: centred, with their eyes on the eye line. */
  const bestComposition = (start: number): number => {
    const kept = heads.filter(({ face }) => coverageScore(face, windowAt(start)) > 0);
    if (!kept[0]) return start;
    const eyes = kept.map((head) => head.eyes);
    const line = 0.5 - (0.5 - EYE_LINE) * kept[0].downward;
    return clampStart((Math.min(...eyes) + Math.max(...eyes)) / 2 - line * length);
  };
  const scoreOf = (start: number): number => {
    const window = windowAt(start);
    const kept = heads.reduce((sum, head) => sum + head.weight * headScore(head, window), 0);
    return kept - WEIGHT.composition * ((start - bestComposition(start)) / length) ** 2;
  };

  // The best coverage is always found where an edge of the window touches an edge of a span.
  const spans = heads.flatMap(({ features, face, head }) => [features, face, head]);
  const starts = [
    ...new Set([...spans.map(({ start }) => clampStart(start)), ...spans.map(({ end }) => clampStart(end - length))]),
  ];
  return Math.round(bestOf([...new Set([...starts.map(bestComposition), ...starts])], scoreOf));
}

/**
 * Returns a crop around a face, with the aspect ratio of `shape`. It has `padding` times the face's size on each side,
 * as far as the frame allows.
 */
export function frameFace(face: Face, frame: Size, shape: Size, padding: number): Rect {
  const needed = (1 + 2 * padding) * Math.max(sizeOf(face, 'x') / shape.width, sizeOf(face, 'y') / shape.height);
  const size = scaled(shape, Math.min(needed, frame.width / shape.width, frame.height / shape.height));
  const [left, top] = [placeOnFaces([face], frame, 'x', size.width), placeOnFaces([face], frame, 'y', size.height)];
  return { left, top, ...size };
}
