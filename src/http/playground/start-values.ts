// Derives from an action's example the values that its arguments start at in the playground.
import type { ActionDefinition } from '../../actions/definition.js';
import { preset } from '../../actions/output.js';
import type { Param, Value } from '../../actions/params.js';
import { parseAction, readQuery } from '../../actions/parse.js';
import { GravureError } from '../../errors.js';
import type { Site } from '../../site/site.js';

/** The page adapts a start value with one of these units to the image that is being edited. */
export type Unit = 'pixels' | 'bytes' | 'file';

/** The arguments in the action's example. Empty if the example has no valid ones, as when a plugin gives no example. */
export function exampleArguments({ catalogue }: Site, definition: ActionDefinition): Value[] {
  try {
    const written = readQuery(definition.example, catalogue).written.find((each) => each.definition === definition);
    return written ? parseAction(written).args : [];
  } catch (error) {
    if (error instanceof GravureError) return [];
    throw error;
  }
}

export function unitOf(definition: ActionDefinition, param: Param): Unit | undefined {
  if (param.name === 'bytes' || param.name === 'file') return param.name;
  return param.inPixels && !definition.present ? 'pixels' : undefined;
}

/** A valid value for a required argument that has no example. The middle of a range often changes nothing. */
function sampleValue({ name, control }: Param): Value {
  if (control.kind === 'choice') return control.options[0];
  if (control.kind !== 'number') return control.kind === 'colour' ? '008080' : name;
  const { min, max, step } = control;
  const top = Math.min(max, Math.max(0, min) + 100);
  return Number((min + Math.round((0.75 * (top - min)) / step) * step).toFixed(2));
}

/** The example's value, except where the example is exaggerated or belongs to another site or file. */
export function startValue(site: Site, definition: ActionDefinition, param: Param, example: Value): string {
  if (definition === preset) return site.presets.names[0] ?? '';
  // Examples use a very low quality so that the loss shows in the reference. The site's own quality is a better start.
  const siteQuality = param.name === 'quality' ? param.parse(String(site.settings.quality.jpeg)) : undefined;
  if (siteQuality !== undefined) return String(siteQuality);
  // The default of an output option works with any file. The example's page or frame may not exist in this one.
  const isOptionWithDefault = definition.options !== undefined && param.fallback !== undefined;
  const isOptionalFile = param.optional && unitOf(definition, param) === 'file';
  if (isOptionWithDefault || isOptionalFile || (param.optional && example === param.fallback)) return '';
  return String(example ?? (param.optional ? '' : sampleValue(param)));
}
