// The planner's input and output types.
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
  /** The encoder efforts that the configuration sets. Other formats use the defaults. */
  effort: Partial<Record<'webp' | 'avif', number>>;
  /** Render finals instead of drafts, because no request is waiting (as in a build). */
  final?: boolean;
  /** Encode a final once at high effort, without trying other settings. */
  encodesOnce?: boolean;
  autoFormat: boolean;
  progressive?: boolean;
  mozjpeg: boolean;
  keepCopyright: boolean;
  keepProfile: boolean;
  watermark: { file: string; position: string; percent: number; always: boolean };
}

/** What a worker produces: an encoded file, a measurement, or a still image from a video or a PDF. */
export type Goal =
  | Encoding
  /** Strips the source's metadata without decoding it. The result is empty if the file cannot be stripped. */
  | { kind: 'strip'; keepCopyright: boolean }
  /** Finds the rectangle that remains after a plain border is removed. */
  | { kind: 'trim'; tolerance: number }
  /** Measures saliency, and also detects faces if `faces` is true. */
  | { kind: 'subject'; faces: boolean }
  | { kind: 'preview' }
  /** Scores the quality of the file whose hash is `of`, compared with the source. */
  | { kind: 'score'; of: string }
  | { kind: 'frame'; seconds: number }
  | { kind: 'page'; number: number };

/** A worker's work on one source. The task and the source's hash determine the cache key. */
export interface Task {
  steps: Step[];
  frames: number;
  goal: Goal;
  /** The names and versions of the plugins that contributed steps. */
  plugins?: string[];
  /** A final is always decoded from the source, so its bytes do not depend on earlier requests. */
  final?: true;
  /** Set on a draft if `pool.jpeg_reader` is off. */
  noJpegReader?: true;
}

/** A face as an ellipse from the eyebrows to the chin: its centre, its top point and a point on its side. */
export interface Face {
  centre: Point;
  top: Point;
  side: Point;
}

/** Where the important parts of an image are. */
export interface Subject {
  /** Coordinates are fractions of the upright source's width and height. */
  faces: Face[];
  /** The saliency (visual interest) of each cell of a square grid over the source, row by row. */
  saliency: number[][];
}

/** The result of a `Plan.question`: a rectangle for the `trim` goal, or a subject for the `subject` goal. */
export type Measurement = Rect | Subject;

export interface PlanInput {
  /** Sorted by ascending density. */
  variants: readonly Variant[];
  /** The focus that the sidecar sets. */
  focus?: Focus;
  /** True if the face detection packages are installed. Called only if a crop depends on them. */
  canFindFaces?(): boolean;
  /** Whether the client accepts AVIF and WebP. */
  accepts?: { avif: boolean; webp: boolean };
  /** The size in `variants` is a placeholder, for example for a video frame that is not extracted yet. */
  sizeUnknown?: boolean;
  /** The result must not be the source's own bytes, even with the metadata stripped. */
  withheld?: boolean;
  /** Plan a final, even if the site renders drafts. */
  final?: boolean;
  /** The results of the questions that earlier calls to `plan` returned, in order. */
  answers?: readonly Measurement[];
  /** Looks up a watermark file. */
  overlay(file: string): { hash: string; metadata: ImageMetadata };
}

export interface Plan {
  /** The index in `variants` of the file to decode. */
  variant: number;
  /** Undefined if the original file can be sent as it is. */
  task?: Task;
  /** The output format, by its name in `formats/table.ts`. */
  format: string;
  /** The output size. It is exact unless `sizeKnown` is false. */
  size: Size;
  sizeKnown: boolean;
  /** The largest output width that needs no upscaling. */
  maxWidth: number;
  /** True if the format depends on the `Accept` header. */
  negotiated: boolean;
  /** True if the original file is to be served through the cache. */
  cache: boolean;
  /** True if rendering needs the face detection packages. Markup can be written without them. */
  needsFaces?: boolean;
  /** The detected faces, if a crop needed them. */
  faces?: Face[];
  /** Set if planning needs a measurement of the pixels. Run the task, add its result to `answers`, and plan again. */
  question?: { variant: number; task: Task };
}

/** Placeholders to show while an image loads. */
export interface Preview {
  /** The dominant colour, as `#rrggbb`. */
  color: string;
  /** The image's ThumbHash (a compact encoding of a blurred preview), in Base64. */
  thumbhash: string;
  /** A blurred copy, 20 pixels on its longer side, as a `data:` URL. */
  dataUrl: string;
  /** True if no part of the image is transparent. */
  opaque: boolean;
}
