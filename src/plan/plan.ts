// The planner: converts actions to steps, an exact output size and a format.
import type { Action, Format, Options } from '../actions/definition.js';
import type { Step } from '../actions/steps.js';
import { GravureError } from '../errors.js';
import type { ImageMetadata } from '../formats/format.js';
import { jpegOrPng } from '../formats/format.js';
import { area, pixels, type Size, sameSize, scaled } from '../geometry.js';
import { chooseFormat, draftEfforts, encodingOf, fileSizeRules, supportsAlpha, supportsAnimation } from './encoding.js';
import { finalEncodingOf } from './final.js';
import { fuse } from './fuse.js';
import { checkSize, checkSource, fitsFormat, tooLargeFor } from './limits.js';
import { scaleSteps } from './scale.js';
import { StepBuilder } from './step-builder.js';
import { sizeAfter, sizeAfterAll } from './step-geometry.js';
import type { Limits, Plan, PlanInput, PlanSettings, Task, Variant } from './types.js';

/** Faces and saliency are detected in a copy with this longer side. That also keeps a large source within limits. */
const SUBJECT_SIDE = 768;

export function optionsOf(actions: readonly Action[]): Options {
  return Object.assign({}, ...actions.map(({ definition, args }) => definition.options?.(args)));
}

/** True if the actions may produce something other than the original file. */
export function changesPixels(actions: readonly Action[], options: Options = optionsOf(actions)): boolean {
  const { format, quality, maxBytes, lossless, colours, chroma, upright, frame, page } = options;
  const hasOption = [format, quality, maxBytes, colours, chroma, frame, page].some((choice) => choice !== undefined);
  const hasSteps = actions.some(({ definition }) => definition.steps && definition.name !== 'enlarge');
  return hasOption || hasSteps || lossless === true || upright === true;
}

/** Returns the index of the smallest file with at least `density` pixels per 1x pixel, or else of the largest file. */
function bestVariant(variants: readonly Variant[], logical: Size, density: number): number {
  const index = variants.findIndex(({ metadata }) => metadata.width + 1 > logical.width * density);
  return index < 0 ? variants.length - 1 : index;
}

/** The size at which to rasterise an SVG: as large as the output needs, within the limits. */
function rasterSize(exact: Size, density: number, limits: Limits): Size {
  const bySide = limits.side / Math.max(exact.width, exact.height);
  return scaled(exact, Math.min(density, bySide, 0.99 * Math.sqrt(limits.output_pixels / area(exact))));
}

/** Keeps only the last of the leading resizes, so that a vector is rasterised directly at that size. */
function mergeLeadingResizes(steps: Step[]): Step[] {
  const [, second] = steps;
  return steps[0]?.op === 'resize' && second?.op === 'resize' && !second.kernel
    ? mergeLeadingResizes(steps.slice(1))
    : steps;
}

/** The steps that shrink a source for subject detection. They ignore the actions, so all crops share one result. */
function subjectSteps(metadata: ImageMetadata, frames: number, limits: Limits): Step[] {
  checkSource(metadata, frames, limits);
  const factor = SUBJECT_SIDE / Math.max(metadata.width, metadata.height);
  return fuse(metadata, [{ op: 'resize', ...scaled(metadata, metadata.vectorSize ? factor : Math.min(1, factor)) }]);
}

function metadataAt(variants: readonly Variant[], index: number): ImageMetadata {
  const metadata = variants[index]?.metadata;
  if (!metadata) throw new GravureError('not_found', 'The medium has no file');
  return metadata;
}

/** Returns the steps to run, the exact output size and the format for a list of actions. It does no I/O. */
export function plan(actions: readonly Action[], input: PlanInput, settings: PlanSettings): Plan {
  const planned = planInFormat(actions, input, settings);
  if (!planned.task || fitsFormat(planned.size, planned.format)) return planned;
  const isExplicitFormat = (optionsOf(actions).format ?? 'auto') !== 'auto';
  if (isExplicitFormat) throw tooLargeFor(planned.size, planned.format);
  // The request did not name this format, so fall back to one that supports the output size.
  const base = metadataAt(input.variants, 0);
  const inSourceFormat = planInFormat(actions, { ...input, accepts: undefined }, settings);
  return fitsFormat(inSourceFormat.size, inSourceFormat.format)
    ? inSourceFormat
    : planInFormat(actions, input, settings, base.frames > 1 ? 'gif' : jpegOrPng(base));
}

function planInFormat(actions: readonly Action[], input: PlanInput, settings: PlanSettings, forced?: Format): Plan {
  const { variants } = input;
  const { limits } = settings;
  const base = metadataAt(variants, 0);
  const vector = base.format === 'svg';
  const logical = scaled(base, 1 / (variants[0]?.density ?? 1));
  const exact = variants[0]?.density === 1 ? base.vectorSize : undefined;
  const options = optionsOf(actions);
  if (settings.autoFormat && !vector && (changesPixels(actions, options) || options.atWidth)) options.format ??= 'auto';

  if (vector && (options.format ?? 'auto') === 'auto') {
    const rest = {
      sizeKnown: true,
      maxWidth: logical.width,
      negotiated: false,
      cache: options.cache === true || base.gzipped === true,
    };
    return { variant: 0, format: 'svg', size: logical, ...rest };
  }

  const format = forced ?? chooseFormat(options, base, input.accepts);
  const frames = supportsAnimation(format) ? base.frames : 1;
  const focus = options.focus ?? input.focus;
  const builder = new StepBuilder(
    { size: logical, exact, frames, opaque: !supportsAlpha(format), enlarge: vector, focus },
    input,
    settings,
  );
  builder.run(actions);

  const densest = vector ? Infinity : metadataAt(variants, variants.length - 1).width / logical.width;
  // How many times larger the output could be before it needs upscaling.
  const headroom = Math.max(1, builder.detail * densest);
  const dpr = Math.min(options.dpr ?? 1, builder.hasFixedSize || builder.enlarge ? Infinity : headroom);
  const scale = options.atWidth ? options.atWidth / builder.exact.width : dpr;
  const size = scaled(builder.exact, scale);
  // Browsers play H.264 only if the width and height are even.
  if (format === 'mp4') Object.assign(size, { width: 2 * pixels(size.width / 2), height: 2 * pixels(size.height / 2) });

  const stepsFrom = (variant: number, steps: Step[], factor: number, target: Size): Step[] => {
    const metadata = metadataAt(variants, variant);
    const start = vector
      ? rasterSize(exact ?? logical, Math.max(1, factor) / Math.min(1, builder.detail), limits)
      : metadata;
    const all: Step[] = [{ op: 'resize', width: start.width, height: start.height }];
    all.push(...scaleSteps(steps, logical, start, factor, target));
    const kernel = options.kernel === 'lanczos3' ? undefined : options.kernel;
    const withKernel = all.map((step) => (step.op === 'resize' && kernel ? { ...step, kernel } : step));
    const fused = fuse(metadata, vector ? mergeLeadingResizes(withKernel) : withKernel);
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
    const questionSteps =
      goal.kind === 'trim' ? stepsFrom(0, steps, 1, sizeAfterAll(logical, steps)) : subjectSteps(base, frames, limits);
    return { ...planned, question: { variant: 0, task: { steps: questionSteps, frames: 1, goal } } };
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
  const blamedAction = options.atWidth ? 'atWidth' : options.dpr ? 'dpr' : 'output';
  let size = source;
  for (const [index, step] of steps.entries()) {
    size = sizeAfter(size, step);
    // The decoder streams a first crop into the resize after it, so the crop is never in memory at full size.
    const streamed = index === 0 && step.op === 'extract' && steps[1]?.op === 'resize';
    if (!streamed) checkSize(blamedAction, size, frames, limits);
  }
  checkSize(blamedAction, size, frames, limits);
}

const UNLIMITED: Limits = {
  source_pixels: Infinity,
  frames: Infinity,
  output_pixels: Infinity,
  side: Infinity,
  actions: Infinity,
};

/** Returns the display size that sizing actions set for a vector that is sent without being rasterised. */
export function shownSize(sizing: readonly Action[], metadata: ImageMetadata, settings: PlanSettings): Size {
  const builder = new StepBuilder(
    { size: metadata, exact: metadata.vectorSize, frames: 1, opaque: false, enlarge: true },
    { variants: [], overlay: () => ({ hash: '', metadata }) },
    { ...settings, limits: UNLIMITED, watermark: { ...settings.watermark, always: false } },
  );
  builder.run(sizing);
  return { width: builder.width, height: builder.height };
}
