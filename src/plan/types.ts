// What goes into the planner and what comes out.
import type { Focus } from '../actions/definition.js';
import type { Step } from '../actions/steps.js';
import type { Encoding, ImageMetadata } from '../formats/format.js';
import type { Point, Rect, Size } from '../geometry.js';

/** One file of a medium: `name.jpg` has density 1 and `name@2x.jpg` density 2. */
export interface Variant {
  density: number;
  metadata: ImageMetadata;
}

export interface Limits {
  source_pixels: number;
  frames: number;
  output_pixels: number;
  side: number;
  actions: number;
}

export interface PlanSettings {
  limits: Limits;
  quality: Record<'jpeg' | 'webp' | 'avif', number>;
  qualityScore: number;
  qualityTarget?: number;
  /** Only those that are configured. */
  effort: Partial<Record<'webp' | 'avif', number>>;
  /** Nobody waits for the results, as in a build, so they are finals and not drafts. */
  final?: boolean;
  /** A final is encoded once at the high effort, and no other settings are tried. */
  encodesOnce?: boolean;
  autoFormat: boolean;
  progressive?: boolean;
  mozjpeg: boolean;
  keepCopyright: boolean;
  keepProfile: boolean;
  watermark: { file: string; position: string; percent: number; always: boolean };
}

/** What a worker makes of the pixels: a file, a measurement, or a still from a video or a PDF. */
export type Goal =
  | Encoding
  /** The source without its metadata, or no bytes where it cannot be stripped. Nothing is decoded. */
  | { kind: 'strip'; keepCopyright: boolean }
  | { kind: 'trim'; tolerance: number }
  /** Without `faces`, only the saliency is measured. */
  | { kind: 'subject'; faces: boolean }
  | { kind: 'preview' }
  /** How well the file with this hash looks beside the source. */
  | { kind: 'score'; of: string }
  | { kind: 'frame'; seconds: number }
  | { kind: 'page'; number: number };

/** The work for a worker on one source. With the source's hash, it is all that the cache key holds. */
export interface Task {
  steps: Step[];
  frames: number;
  goal: Goal;
  /** The names and versions of the plugins that had a part in the steps. */
  plugins?: string[];
  /** A final is decoded from the source alone, so its bytes do not depend on what was asked before. */
  final?: true;
  /** For a draft: `pool.jpeg_reader` is off. */
  noJpegReader?: true;
}

/** A face as an ellipse from the eyebrows to the chin: its centre, and a point on its top and on its side. */
export interface Face {
  centre: Point;
  top: Point;
  side: Point;
}

/** What an image shows where. */
export interface Subject {
  /** In fractions of the upright source. */
  faces: Face[];
  /** How much each cell of a square grid over the source draws the eye, row by row. */
  saliency: number[][];
}

export type Answer = Rect | Subject;

export interface PlanInput {
  /** By rising density. */
  variants: readonly Variant[];
  /** The sidecar's focus. */
  focus?: Focus;
  /** Whether the packages that find faces are installed. It is called only where a crop depends on that. */
  canFindFaces?(): boolean;
  /** The best modern format that the client takes, and whether it takes WebP. */
  accepts?: { avif: boolean; webp: boolean };
  /** The size in `variants` is a stand-in, as for a video frame that is not extracted yet. */
  sizeUnknown?: boolean;
  /** The result may not be the source's own bytes, even less their metadata. */
  withheld?: boolean;
  /** Plan the final, although the site's results are drafts. */
  final?: boolean;
  /** The answers to the questions of earlier attempts, in order. */
  answers?: readonly Answer[];
  overlay(file: string): { hash: string; metadata: ImageMetadata };
}

export interface Plan {
  /** The index of the file to start from. */
  variant: number;
  /** Absent where the original bytes are the answer. */
  task?: Task;
  /** A name from the table of formats. */
  format: string;
  /** Exact, unless `sizeKnown` is false. */
  size: Size;
  sizeKnown: boolean;
  /** The width beyond which the result would only be enlarged. */
  maxWidth: number;
  /** The format depends on `Accept`. */
  negotiated: boolean;
  cache: boolean;
  /** It cannot be rendered without the packages that find faces. Markup can be written all the same. */
  needsFaces?: boolean;
  /** Those that were found, if a crop has asked. */
  faces?: Face[];
  /** Something that only pixels can tell. Render it, add the answer to the input, and plan again. */
  question?: { variant: number; task: Task };
}

/** What can stand in for an image while it loads. */
export interface Preview {
  /** The dominant colour, as `#rrggbb`. */
  color: string;
  /** The ThumbHash, in Base64. */
  thumbhash: string;
  /** A blurred copy of 20 pixels. */
  dataUrl: string;
  /** No part of the image is transparent. */
  opaque: boolean;
}
