// The planner: from actions to steps, an exact size and a format.
import type { Action, Format, Options } from '../actions/definition.js';
import type { Step } from '../actions/steps.js';
import { GravureError } from '../errors.js';
import type { ImageMetadata } from '../formats/format.js';
import { jpegOrPng } from '../formats/format.js';
import { area, pixels, type Size, sameSize, scaled } from '../geometry.js';
import { animates, chooseFormat, draftEfforts, encodingOf, fileSizeRules, holdsAlpha } from './encoding.js';
import { finalEncodingOf } from './final.js';
import { fuse } from './fuse.js';
import { checkSize, checkSource, fitsFormat, tooLargeFor } from './limits.js';
import { scaleSteps } from './scale.js';
import { StepBuilder } from './step-builder.js';
import { sizeAfter, sizeAfterAll } from './step-geometry.js';
import type { Limits, Plan, PlanInput, PlanSettings, Task, Variant } from './types.js';

/** The subject is looked for in a copy of this size, which also keeps a large source within the limits. */
const SUBJECT_SIDE = 768;

export function optionsOf(actions: readonly Action[]): Options {
  return Object.assign({}, ...actions.map(({ definition, args }) => definition.options?.(args)));
}

/** Whether the actions ask for anything that the original bytes might not be. */
export function changesPixels(actions: readonly Action[], options: Options = optionsOf(actions)): boolean {
  const { format, quality, maxBytes, lossless, colours, chroma, upright, frame, page } = options;
  const asked = [format, quality, maxBytes, colours, chroma, frame, page].some((choice) => choice !== undefined);
  const draws = actions.some(({ definition }) => definition.steps && definition.name !== 'enlarge');
  return asked || draws || lossless === true || upright === true;
}

/** The least dense file that has `density` pixels for each 1x pixel, or else the densest. */
function bestVariant(variants: readonly Variant[], logical: Size, density: number): number {
  const index = variants.findIndex(({ metadata }) => metadata.width + 1 > logical.width * density);
  return index < 0 ? variants.length - 1 : index;
}

/** An SVG has no pixels of its own: it is drawn with as many as the result can use. */
function drawnSize(exact: Size, density: number, limits: Limits): Size {
  const bySide = limits.side / Math.max(exact.width, exact.height);
  return scaled(exact, Math.min(density, bySide, 0.99 * Math.sqrt(limits.output_pixels / area(exact))));
}

/** A vector is drawn once, at the size of the last of the resizes that it starts with. */
function drawnOnce(steps: Step[]): Step[] {
  const [, second] = steps;
  return steps[0]?.op === 'resize' && second?.op === 'resize' && !second.kernel ? drawnOnce(steps.slice(1)) : steps;
}

/** It does not depend on the actions, so all crops of a source share one search. */
function smallCopyOf(metadata: ImageMetadata, frames: number, limits: Limits): Step[] {
  checkSource(metadata, frames, limits);
  const factor = SUBJECT_SIDE / Math.max(metadata.width, metadata.height);
  return fuse(metadata, [{ op: 'resize', ...scaled(metadata, metadata.exact ? factor : Math.min(1, factor)) }]);
}

function metadataAt(variants: readonly Variant[], index: number): ImageMetadata {
  const metadata = variants[index]?.metadata;
  if (!metadata) throw new GravureError('not_found', 'The medium has no file');
  return metadata;
}

/** Turns actions into the steps to run, the exact size of the result and its format. It does no I/O. */
export function plan(actions: readonly Action[], input: PlanInput, settings: PlanSettings): Plan {
  const planned = planIn(actions, input, settings);
  if (!planned.task || fitsFormat(planned.size, planned.format)) return planned;
  const named = (optionsOf(actions).format ?? 'auto') !== 'auto';
  if (named) throw tooLargeFor(planned.size, planned.format);
  // Nobody asked for this format, so one that holds the result takes its place.
  const base = metadataAt(input.variants, 0);
  const own = planIn(actions, { ...input, accepts: undefined }, settings);
  return fitsFormat(own.size, own.format)
    ? own
    : planIn(actions, input, settings, base.frames > 1 ? 'gif' : jpegOrPng(base));
}

function planIn(actions: readonly Action[], input: PlanInput, settings: PlanSettings, forced?: Format): Plan {
  const { variants } = input;
  const { limits } = settings;
  const base = metadataAt(variants, 0);
  const vector = base.format === 'svg';
  const logical = scaled(base, 1 / (variants[0]?.density ?? 1));
  const exact = variants[0]?.density === 1 ? base.exact : undefined;
  const options = optionsOf(actions);
  if (settings.autoFormat && !vector && (changesPixels(actions, options) || options.atWidth)) options.format ??= 'auto';

  if (vector && (options.format ?? 'auto') === 'auto') {
    const rest = {
      sizeKnown: true,
      maxWidth: logical.width,
      negotiated: false,
      cache: options.cache === true || base.packed === true,
    };
    return { variant: 0, format: 'svg', size: logical, ...rest };
  }

  const format = forced ?? chooseFormat(options, base, input.accepts);
  const frames = animates(format) ? base.frames : 1;
  const focus = options.focus ?? input.focus;
  const builder = new StepBuilder(
    { size: logical, exact, frames, opaque: !holdsAlpha(format), enlarge: vector, focus },
    input,
    settings,
  );
  builder.run(actions);

  const densest = vector ? Infinity : metadataAt(variants, variants.length - 1).width / logical.width;
  const headroom = Math.max(1, builder.detail * densest);
  const dpr = Math.min(options.dpr ?? 1, builder.boxed || builder.enlarge ? Infinity : headroom);
  const scale = options.atWidth ? options.atWidth / builder.exact.width : dpr;
  const size = scaled(builder.exact, scale);
  // H.264 in the form that browsers play needs even sides.
  if (format === 'mp4') Object.assign(size, { width: 2 * pixels(size.width / 2), height: 2 * pixels(size.height / 2) });

  const stepsFrom = (variant: number, steps: Step[], factor: number, target: Size): Step[] => {
    const metadata = metadataAt(variants, variant);
    const start = vector
      ? drawnSize(exact ?? logical, Math.max(1, factor) / Math.min(1, builder.detail), limits)
      : metadata;
    const all: Step[] = [{ op: 'resize', width: start.width, height: start.height }];
    all.push(...scaleSteps(steps, logical, start, factor, target));
    const kernel = options.kernel === 'lanczos3' ? undefined : options.kernel;
    const withKernel = all.map((step) => (step.op === 'resize' && kernel ? { ...step, kernel } : step));
    const fused = fuse(metadata, vector ? drawnOnce(withKernel) : withKernel);
    checkSource(metadata, frames, limits);
    checkSteps(metadata, fused, frames, limits, options);
    return fused;
  };

  const variant = bestVariant(variants, logical, scale / builder.detail);
  const metadata = metadataAt(variants, variant);
  const result = {
    variant,
    size,
    sizeKnown: builder.sizeKnown,
    maxWidth: Math.min(limits.side, Math.floor(builder.width * headroom + 1e-6)),
    cache: options.cache === true,
  };
  if (!changesPixels(actions, options) && builder.steps.length === 0 && sameSize(size, metadata)) {
    return { ...result, format: metadata.format, negotiated: false };
  }

  const { needsFaces, subject } = builder;
  const planned = { ...result, format, negotiated: options.format === 'auto', needsFaces, faces: subject?.faces };
  if (builder.question) {
    const { steps, goal } = builder.question;
    const asked =
      goal.kind === 'trim' ? stepsFrom(0, steps, 1, sizeAfterAll(logical, steps)) : smallCopyOf(base, frames, limits);
    return { ...planned, question: { variant: 0, task: { steps: asked, frames: 1, goal } } };
  }
  const steps = stepsFrom(variant, builder.steps, scale, size);
  const encoding =
    input.final || settings.final
      ? finalEncodingOf({ format, size, frames, metadata, accepts: input.accepts }, options, settings)
      : encodingOf(format, options, settings, draftEfforts(size));
  const task: Task = {
    steps,
    frames,
    goal: { ...encoding, ...fileSizeRules(encoding, options, metadata, steps, !input.withheld) },
  };
  const plugins = actions.flatMap(({ definition }) => definition.plugin ?? []);
  return { ...planned, task: plugins.length > 0 ? { ...task, plugins } : task };
}

function checkSteps(source: Size, steps: Step[], frames: number, limits: Limits, options: Options): void {
  const culprit = options.atWidth ? 'atWidth' : options.dpr ? 'dpr' : 'output';
  let size = source;
  for (const [index, step] of steps.entries()) {
    size = sizeAfter(size, step);
    // A cut that feeds a resize is streamed by the decoder, and never held at its own size.
    const streamed = index === 0 && step.op === 'extract' && steps[1]?.op === 'resize';
    if (!streamed) checkSize(culprit, size, frames, limits);
  }
  checkSize(culprit, size, frames, limits);
}

const UNLIMITED: Limits = {
  source_pixels: Infinity,
  frames: Infinity,
  output_pixels: Infinity,
  side: Infinity,
  actions: Infinity,
};

/** The size at which sizing actions show a vector that is sent as it is. */
export function shownSize(sizing: readonly Action[], metadata: ImageMetadata, settings: PlanSettings): Size {
  const builder = new StepBuilder(
    { size: metadata, exact: metadata.exact, frames: 1, opaque: false, enlarge: true },
    { variants: [], overlay: () => ({ hash: '', metadata }) },
    { ...settings, limits: UNLIMITED, watermark: { ...settings.watermark, always: false } },
  );
  builder.run(sizing);
  return { width: builder.width, height: builder.height };
}
