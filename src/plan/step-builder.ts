// Implements the canvas that actions draw on, by collecting their steps.
import type { Action, Canvas, Focus } from '../actions/definition.js';
import { anchorOf } from '../actions/params.js';
import { type Rgba, type Step, TRANSPARENT, WHITE } from '../actions/steps.js';
import { type Axis, clamp, fitsIn, type Point, type Rect, type Size, sameSize, scaled } from '../geometry.js';
import { contentArea } from './content-area.js';
import { checkSize, checkSource } from './limits.js';
import { faceAt, facesIn, frameFace, placeOnFaces } from './placement/faces.js';
import { type Frame, frameAfter } from './placement/frame.js';
import { placeOnSaliency } from './placement/saliency.js';
import { sizeAfter } from './step-geometry.js';
import type { Goal, Measurement, PlanInput, PlanSettings, Subject } from './types.js';

interface InitialState {
  size: Size;
  /** The size of a vector before it is rounded. */
  exact?: Size;
  frames: number;
  /** True if the output format has no alpha. */
  opaque: boolean;
  enlarge: boolean;
  focus?: Focus;
}

/** The smaller of a resize's two downscale factors. If the height's differs only by rounding, returns the width's. */
function downscaleFactor(before: Size, after: Size): number {
  const [factorX, factorY] = [before.width / after.width, before.height / after.height];
  return Math.abs(before.height / factorX - after.height) < 1 ? factorX : Math.min(factorX, factorY);
}

/** Collects the steps of a chain in 1x pixels, and tracks how they change the size and the focus. */
export class StepBuilder implements Canvas {
  readonly steps: Step[] = [];
  width: number;
  height: number;
  exact: Size;
  backdrop: Rgba = TRANSPARENT;
  enlarge: boolean;
  sizeKnown: boolean;
  /** True if an action set an exact width and height. */
  hasFixedSize = false;
  /** The number of source pixels per pixel of the current image, along one side. */
  detail = 1;
  /** True if an action needs face detection. */
  needsFaces = false;
  /** Set if a crop needed the subject and the input's `answers` has it. */
  subject?: Subject;
  /** The first measurement of the pixels that is still missing, with the steps to run before it. */
  question?: { steps: Step[]; goal: Goal };

  readonly #initial: InitialState;
  readonly #input: PlanInput;
  readonly #settings: PlanSettings;
  readonly #answers: Measurement[];
  #action = '';

  constructor(initial: InitialState, input: PlanInput, settings: PlanSettings) {
    this.width = initial.size.width;
    this.height = initial.size.height;
    this.exact = initial.exact ?? initial.size;
    this.enlarge = initial.enlarge;
    this.sizeKnown = !input.sizeUnknown;
    this.#initial = initial;
    this.#input = input;
    this.#settings = settings;
    this.#answers = [...(input.answers ?? [])];
  }

  run(actions: readonly Action[]): void {
    const lastBackground = actions.findLastIndex(({ definition }) => definition.name === 'background');
    for (const [index, { definition, args }] of actions.entries()) {
      this.#action = definition.name;
      // Margins stay transparent if a later `background` will fill them, even if the output is a JPEG.
      this.backdrop = this.#initial.opaque && index > lastBackground ? WHITE : TRANSPARENT;
      definition.steps?.(this, args);
    }
    if (this.#settings.watermark.always) this.#forceWatermark();
  }

  cropStart(axis: Axis, length: number, focus: Focus | undefined = this.#initial.focus): number {
    this.needsFaces ||= focus === 'faces';
    const whole = axis === 'x' ? this.width : this.height;
    if (length >= whole) return 0;
    if (!focus) return Math.round((whole - length) / 2);
    const frame = frameAfter(this.#initial.size, this.steps);
    const subject = typeof focus === 'string' ? this.#requestSubject() : undefined;
    const faces = facesIn(frame, subject?.faces ?? []);
    const point = focus === 'auto' ? undefined : this.#focalPointIn(frame);
    if (faces.length > 0) return placeOnFaces(faces, frame, axis, length, point && faceAt(faces, point));
    if (subject && !point) return placeOnSaliency(subject.saliency, frame, axis, length);
    const centre = point?.[axis] ?? whole / 2;
    return clamp(Math.round(centre - length / 2), 0, whole - length);
  }

  faceBox(shape: Size, padding: number): Rect | undefined {
    this.needsFaces = true;
    const frame = frameAfter(this.#initial.size, this.steps);
    const faces = facesIn(frame, this.#requestSubject()?.faces ?? []);
    const point = this.#focalPointIn(frame);
    const face = (point && faceAt(faces, point)) ?? faces[0];
    return face && frameFace(face, frame, shape, padding);
  }

  /** Returns the chain's focal point, or else the sidecar's, in the frame's pixels. */
  #focalPointIn(frame: Frame): Point | undefined {
    const point = [this.#initial.focus, this.#input.focus].find((focus) => typeof focus === 'object');
    return point && frame.project(point);
  }

  /** The subject is requested lazily, so `focus=auto` costs nothing if no crop removes anything. */
  #requestSubject(): Subject | undefined {
    this.subject ??= this.#measure<Subject>([], { kind: 'subject', faces: this.#input.canFindFaces?.() === true });
    return this.subject;
  }

  add(step: Step): void {
    const before = { width: this.width, height: this.height };
    const after = sizeAfter(before, step);

    if (step.op !== 'orient' && !fitsIn(after, before)) {
      checkSize(this.#action, after, this.#initial.frames, this.#settings.limits);
    }
    if (step.op === 'resize') this.detail *= downscaleFactor(before, after);
    this.exact = this.#exactAfter(step, before, after);
    this.steps.push(step);
    ({ width: this.width, height: this.height } = after);
  }

  /** A vector keeps its unrounded aspect ratio through right-angle rotations and proportional resizes. */
  #exactAfter(step: Step, before: Size, after: Size): Size {
    const { exact } = this;
    if (!this.#initial.exact) return after;
    if (step.op === 'orient' || (sameSize(before, after) && step.op !== 'resize'))
      return step.op === 'orient' ? sizeAfter(exact, step) : exact;
    if (step.op !== 'resize') return after;
    const factors = [after.width / exact.width, after.height / exact.height];
    const factor = factors.find((each) => sameSize(scaled(exact, each), after));
    return factor ? { width: exact.width * factor, height: exact.height * factor } : after;
  }

  fixSize(): void {
    this.exact = { width: this.width, height: this.height };
    this.hasFixedSize = true;
    this.sizeKnown = true;
  }

  contentBox(tolerance: number): Rect {
    const box = this.#measure<Rect>([...this.steps], { kind: 'trim', tolerance });
    if (!box) this.sizeKnown = false;
    return box ?? { left: 0, top: 0, width: this.width, height: this.height };
  }

  overlay(file?: string, position?: string, percent?: number): void {
    this.add(this.#composite({ left: 0, top: 0, width: this.width, height: this.height }, file, position, percent));
  }

  #composite(area: Rect, file?: string, position?: string, percent?: number): Step {
    const defaults = this.#settings.watermark;
    const { hash, metadata } = this.#input.overlay(file ?? defaults.file);
    checkSource(metadata, 1, this.#settings.limits);
    const overlaySize = metadata.vectorSize ?? metadata;
    const fraction = (percent ?? defaults.percent) / 100;
    const size = scaled(
      overlaySize,
      fraction * Math.min(area.width / overlaySize.width, area.height / overlaySize.height),
    );
    const anchor = anchorOf(position ?? defaults.position);
    const left = area.left + Math.floor((area.width - size.width) * anchor.x);
    const top = area.top + Math.floor((area.height - size.height) * anchor.y);
    return { op: 'composite', overlay: hash, left, top, ...size };
  }

  /** Adds the `watermark_all` watermark as the last step, unless the chain already ends with the same step. */
  #forceWatermark(): void {
    const watermark = this.#composite(contentArea(this.#initial.size, this.steps));
    if (JSON.stringify(watermark) !== JSON.stringify(this.steps.at(-1))) this.add(watermark);
  }

  /** Returns the next measurement from `answers`. If there is none, records the question for the caller to run. */
  #measure<T extends Measurement>(steps: Step[], goal: Goal): T | undefined {
    // Planning is deterministic, so the answers arrive in the order in which the questions come up.
    const answer = this.#answers.shift() as T | undefined;
    if (!answer) this.question ??= { steps, goal };
    return answer;
  }
}
