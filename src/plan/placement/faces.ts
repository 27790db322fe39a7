// Places a crop so that it keeps faces, and frames one face.
import { type Axis, clamp, type Point, type Rect, type Size, scaled } from '../../geometry.js';
import type { Face } from '../types.js';
import type { Frame } from './frame.js';
import { bestOf, lengthOf, overlap, type Span, spanAround, wholeSpan } from './spans.js';

/** Ellipses, in radii of the face: how far above the face's centre each lies, and its own two radii. */
const OUTLINES = {
  box: { above: 0, across: 1, up: 1 },
  features: { above: 0.05, across: 0.65, up: 0.7 },
  // A chin often lies a little below the detector's box.
  face: { above: -0.1, across: 1, up: 1.1 },
  head: { above: 0.4, across: 1.4, up: 1.8 },
  eyes: { above: 0.45, across: 0, up: 0 },
};
/** Where the eyes go if there is room, as a share of the crop from its top. */
const EYE_LINE = 0.38;
/** What counts in a crop. Composition is so light that only a face far smaller than the others gives way to it. */
const WEIGHT = { wholeFace: 2.5, face: 1, head: 0.5, features: 1.5, composition: 0.1 };
/** To keep less than this share is worse than to keep nothing. A cut through an eye or the mouth shows at once. */
const BREAK_EVEN = { outline: 0.5, features: 0.8 };

/** A face on one axis. */
interface Head {
  /** From the eyebrows to the lips. */
  features: Span;
  face: Span;
  head: Span;
  eyes: number;
  /** 1 if the axis runs from the hair to the chin, -1 if it runs the other way, and 0 if it runs across. */
  downward: number;
  /** The face's share of the area of all faces. A chosen face has 1 more, and so outweighs all others. */
  weight: number;
}

function spanOf({ centre, top, side }: Face, axis: Axis, outline: keyof typeof OUTLINES): Span {
  const { above, across, up } = OUTLINES[outline];
  const [toTop, toSide] = [top[axis] - centre[axis], side[axis] - centre[axis]];
  return spanAround(centre[axis] + above * toTop, Math.hypot(across * toSide, up * toTop));
}

const sizeOf = (face: Face, axis: Axis): number => lengthOf(spanOf(face, axis, 'box'));

const areaOf = (face: Face): number => sizeOf(face, 'x') * sizeOf(face, 'y');

/** The faces that earlier steps have left, in the frame's pixels, the largest first. */
export function facesIn(frame: Frame, faces: readonly Face[]): Face[] {
  return faces
    .filter(({ centre }) => frame.shows(centre))
    .map(({ centre, top, side }) => ({
      centre: frame.project(centre),
      top: frame.project(top),
      side: frame.project(side),
    }))
    .sort((a, b) => areaOf(b) - areaOf(a));
}

/** The face whose head the point lies on. Of several, the nearest. */
export function faceAt(faces: readonly Face[], point: Point): Face | undefined {
  const holds = ({ start, end }: Span, place: number): boolean => place >= start && place <= end;
  const distance = ({ centre }: Face): number => Math.hypot(centre.x - point.x, centre.y - point.y);
  return faces
    .filter((face) => holds(spanOf(face, 'x', 'head'), point.x) && holds(spanOf(face, 'y', 'head'), point.y))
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

/** 1 where the window holds all of the span that it can hold, and 0 where it holds none. */
function valueOfKeeping(span: Span, window: Span, breakEven = BREAK_EVEN.outline): number {
  const share = overlap(span, window) / Math.min(lengthOf(span), lengthOf(window));
  return (share * (share - breakEven)) / (1 - breakEven);
}

function valueOfHead({ features, face, head }: Head, window: Span): number {
  const ofFace = valueOfKeeping(face, window);
  return (
    WEIGHT.wholeFace * Number(ofFace > 0.999) +
    WEIGHT.face * ofFace +
    WEIGHT.head * valueOfKeeping(head, window) +
    WEIGHT.features * valueOfKeeping(features, window, BREAK_EVEN.features)
  );
}

/** Where a crop of this length starts. `faces` are from `facesIn`, and there is at least one. `chosen` is one of them. */
export function placeOnFaces(faces: readonly Face[], frame: Size, axis: Axis, length: number, chosen?: Face): number {
  const whole = wholeSpan(frame, axis);
  const heads = headsOf(faces, axis, whole, chosen);
  const inside = (start: number): number => clamp(start, 0, whole.end - length);
  const windowAt = (start: number): Span => ({ start, end: start + length });

  /** The start that would show the same faces best: around them, with their eyes on the eye line. */
  const composed = (start: number): number => {
    const kept = heads.filter(({ face }) => valueOfKeeping(face, windowAt(start)) > 0);
    if (!kept[0]) return start;
    const eyes = kept.map((head) => head.eyes);
    const line = 0.5 - (0.5 - EYE_LINE) * kept[0].downward;
    return inside((Math.min(...eyes) + Math.max(...eyes)) / 2 - line * length);
  };
  const scoreOf = (start: number): number => {
    const window = windowAt(start);
    const kept = heads.reduce((sum, head) => sum + head.weight * valueOfHead(head, window), 0);
    return kept - WEIGHT.composition * ((start - composed(start)) / length) ** 2;
  };

  // What a window keeps is at its best where one of its edges touches that of a span.
  const spans = heads.flatMap(({ features, face, head }) => [features, face, head]);
  const starts = [
    ...new Set([...spans.map(({ start }) => inside(start)), ...spans.map(({ end }) => inside(end - length))]),
  ];
  return Math.round(bestOf([...new Set([...starts.map(composed), ...starts])], scoreOf));
}

/** A rectangle of this shape around a face, with `padding` times the face's size on each side, as far as the frame has it. */
export function frameFace(face: Face, frame: Size, shape: Size, padding: number): Rect {
  const needed = (1 + 2 * padding) * Math.max(sizeOf(face, 'x') / shape.width, sizeOf(face, 'y') / shape.height);
  const size = scaled(shape, Math.min(needed, frame.width / shape.width, frame.height / shape.height));
  const [left, top] = [placeOnFaces([face], frame, 'x', size.width), placeOnFaces([face], frame, 'y', size.height)];
  return { left, top, ...size };
}
