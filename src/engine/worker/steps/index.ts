// The table of steps, and the loop that runs them.
import type { Step, StepOf } from '../../../actions/steps.js';
import type { Raster } from '../../../formats/raster.js';
import { flatten, opacity, round } from './alpha.js';
import { colour } from './colour.js';
import { blur, convolve, median, normalize, pixelate, unsharp } from './filters.js';
import { extract, orient, pad, resize, rotate } from './geometry.js';
import { compositeLayer, text } from './overlay.js';
import { plugin } from './plugin.js';

export interface StepContext {
  /** Returns a step's overlay image, resized to the step's size. */
  overlay(step: StepOf<'composite'>): Promise<Raster>;
  /** The module with the pixel code of each plugin action, by action name. */
  modules: Record<string, string>;
}

type Runner<S extends Step> = (raster: Raster, step: S, context: StepContext) => Raster | Promise<Raster>;

/** A step must not modify its input raster, which may be a cached reduction. */
const RUNNERS: { [Op in Step['op']]: Runner<StepOf<Op>> } = {
  extract,
  resize,
  pad,
  orient,
  rotate,
  colour,
  convolve,
  blur,
  unsharp,
  median,
  normalize,
  pixelate,
  flatten,
  opacity,
  round,
  text,
  composite: async (raster, step, context) => compositeLayer(raster, await context.overlay(step), step.left, step.top),
  plugin: (raster, step, context) => plugin(raster, step, context.modules[step.name]),
};

/**
 * Runs one pass per step, because sharp has a fixed order within a pass. The planner has already merged what it can.
 */
export async function runSteps(raster: Raster, steps: readonly Step[], context: StepContext): Promise<Raster> {
  let current = raster;
  for (const step of steps) current = await (RUNNERS[step.op] as Runner<Step>)(current, step, context);
  return current;
}
