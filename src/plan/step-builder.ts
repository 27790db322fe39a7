// The canvas that actions draw on: it collects their steps.
import type { Action, Canvas, Focus } from '../actions/definition.js';
import { anchorOf } from '../actions/params.js';
import { CLEAR, type Rgba, type Step, WHITE } from '../actions/steps.js';
import { type Axis, clamp, fitsIn, type Point, type Rect, type Size, sameSize, scaled } from '../geometry.js';
import { contentArea } from './content-area.js';
import { checkSize, checkSource } from './limits.js';
import { faceAt, facesIn, frameFace, placeOnFaces } from './placement/faces.js';
import { type Frame, frameAfter } from './placement/frame.js';
import { placeOnSaliency } from './placement/saliency.js';
import { sizeAfter } from './step-geometry.js';
import type { Answer, Goal, PlanInput, PlanSettings, Subject } from './types.js';

interface Start {
  size: Size;
  /** The size of a vector before it is rounded. */
  exact?: Size;
  frames: number;
  /** The output has no alpha. */
  opaque: boolean;
  enlarge: boolean;
  focus?: Focus;
}

/** By how much a resize reduces its less reduced side. A height that is only rounded does not count as that. */
function reductionOf(before: Size, after: Size): number {
  const [across, down] = [before.width / after.width, before.height / after.height];
  return Math.abs(before.height / across - after.height) < 1 ? across : Math.min(across, down);
}

/** Collects the steps of a chain in 1x pixels, and tracks what they do to the size and the focus. */
export class StepBuilder implements Canvas {
  readonly steps: Step[] = [];
  width: number;
  height: number;
  exact: Size;
  backdrop: Rgba = CLEAR;
  enlarge: boolean;
  sizeKnown: boolean;
  /** Some action asked for an exact box. */
  boxed = false;
  /** Source pixels for each pixel of the image so far. */
  detail = 1;
  /** Some action asked for faces. */
  needsFaces = false;
  /** Known once some crop has asked for it. */
  subject?: Subject;
  /** The first thing that only pixels can tell, with the steps that lead up to it. */
  question?: { steps: Step[]; goal: Goal };

  readonly #start: Start;
  readonly #input: PlanInput;
  readonly #settings: PlanSettings;
  readonly #answers: Answer[];
  #action = '';

  constructor(start: Start, input: PlanInput, settings: PlanSettings) {
    this.width = start.size.width;
    this.height = start.size.height;
    this.exact = start.exact ?? start.size;
    this.enlarge = start.enlarge;
    this.sizeKnown = !input.sizeUnknown;
    this.#start = start;
    this.#input = input;
    this.#settings = settings;
    this.#answers = [...(input.answers ?? [])];
  }

  run(actions: readonly Action[]): void {
    const lastBackground = actions.findLastIndex(({ definition }) => definition.name === 'background');
    for (const [index, { definition, args }] of actions.entries()) {
      this.#action = definition.name;
      // A margin stays transparent for a later `background` to fill, even on the way to a JPEG.
      this.backdrop = this.#start.opaque && index > lastBackground ? WHITE : CLEAR;
      definition.steps?.(this, args);
    }
    if (this.#settings.watermark.always) this.#enforceMark();
  }

  cropStart(axis: Axis, length: number, focus: Focus | undefined = this.#start.focus): number {
    this.needsFaces ||= focus === 'faces';
    const whole = axis === 'x' ? this.width : this.height;
    if (length >= whole) return 0;
    if (!focus) return Math.round((whole - length) / 2);
    const frame = frameAfter(this.#start.size, this.steps);
    const subject = typeof focus === 'string' ? this.#askForSubject() : undefined;
    const faces = facesIn(frame, subject?.faces ?? []);
    const point = focus === 'auto' ? undefined : this.#focalPointIn(frame);
    if (faces.length > 0) return placeOnFaces(faces, frame, axis, length, point && faceAt(faces, point));
    if (subject && !point) return placeOnSaliency(subject.saliency, frame, axis, length);
    const centre = point?.[axis] ?? whole / 2;
    return clamp(Math.round(centre - length / 2), 0, whole - length);
  }

  faceBox(shape: Size, padding: number): Rect | undefined {
    this.needsFaces = true;
    const frame = frameAfter(this.#start.size, this.steps);
    const faces = facesIn(frame, this.#askForSubject()?.faces ?? []);
    const point = this.#focalPointIn(frame);
    const face = (point && faceAt(faces, point)) ?? faces[0];
    return face && frameFace(face, frame, shape, padding);
  }

  /** The chain's, or else the sidecar's. */
  #focalPointIn(frame: Frame): Point | undefined {
    const point = [this.#start.focus, this.#input.focus].find((focus) => typeof focus === 'object');
    return point && frame.project(point);
  }

  /** It is asked for on demand, so that `focus=auto` costs nothing where nothing is cut off. */
  #askForSubject(): Subject | undefined {
    this.subject ??= this.#ask<Subject>([], { kind: 'subject', faces: this.#input.canFindFaces?.() === true });
    return this.subject;
  }

  add(step: Step): void {
    const before = { width: this.width, height: this.height };
    const after = sizeAfter(before, step);

    if (step.op !== 'orient' && !fitsIn(after, before)) {
      checkSize(this.#action, after, this.#start.frames, this.#settings.limits);
    }
    if (step.op === 'resize') this.detail *= reductionOf(before, after);
    this.exact = this.#exactAfter(step, before, after);
    this.steps.push(step);
    ({ width: this.width, height: this.height } = after);
  }

  /** A vector keeps its true ratio through turns, and through resizes that are true to it within rounding. */
  #exactAfter(step: Step, before: Size, after: Size): Size {
    const { exact } = this;
    if (!this.#start.exact) return after;
    if (step.op === 'orient' || (sameSize(before, after) && step.op !== 'resize'))
      return step.op === 'orient' ? sizeAfter(exact, step) : exact;
    if (step.op !== 'resize') return after;
    const factors = [after.width / exact.width, after.height / exact.height];
    const factor = factors.find((each) => sameSize(scaled(exact, each), after));
    return factor ? { width: exact.width * factor, height: exact.height * factor } : after;
  }

  fixSize(): void {
    this.exact = { width: this.width, height: this.height };
    this.boxed = true;
    this.sizeKnown = true;
  }

  contentBox(tolerance: number): Rect {
    const box = this.#ask<Rect>([...this.steps], { kind: 'trim', tolerance });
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
    const own = metadata.exact ?? metadata;
    const share = (percent ?? defaults.percent) / 100;
    const size = scaled(own, share * Math.min(area.width / own.width, area.height / own.height));
    const anchor = anchorOf(position ?? defaults.position);
    const left = area.left + Math.floor((area.width - size.width) * anchor.x);
    const top = area.top + Math.floor((area.height - size.height) * anchor.y);
    return { op: 'composite', overlay: hash, left, top, ...size };
  }

  /** The forced mark is the last step. Where the chain ends in that very step, it is not drawn twice. */
  #enforceMark(): void {
    const mark = this.#composite(contentArea(this.#start.size, this.steps));
    if (JSON.stringify(mark) !== JSON.stringify(this.steps.at(-1))) this.add(mark);
  }

  #ask<T extends Answer>(steps: Step[], goal: Goal): T | undefined {
    // Planning is deterministic, so the answers arrive in the order in which the questions come up.
    const answer = this.#answers.shift() as T | undefined;
    if (!answer) this.question ??= { steps, goal };
    return answer;
  }
}
