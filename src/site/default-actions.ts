// Parses the actions in `images.defaults`, and adds them to an image's own actions.
import type { Catalogue } from '../actions/catalogue.js';
import type { Action } from '../actions/definition.js';
import { messageOf } from '../errors.js';
import type { LoadedConfig } from './config/merge.js';
import { configError } from './config/settings.js';
import type { Presets } from './presets.js';
import { parseFilter } from './sources/filters.js';
import type { Source } from './sources/source.js';

/** An invalid action throws. In Grav's files it is only a warning, unless skipping it would drop a watermark. */
export function parseDefaults(
  { config, originOf, isLenient }: LoadedConfig,
  catalogue: Catalogue,
): { actions: Action[]; warnings: string[] } {
  const { loading: _, decoding: __, fetchpriority: ___, ...written } = config.images.defaults;
  const warnings: string[] = [];
  const actions = Object.entries(written).flatMap(([name, value]) => {
    const path = ['images', 'defaults', name];
    try {
      // In Grav, `true` means that the action has no arguments.
      return parseFilter({ [name]: value === true ? '' : value }, catalogue);
    } catch (cause) {
      const error = configError(originOf(path), path, messageOf(cause));
      if (!isLenient(path) || name.toLowerCase() === 'watermark') throw error;
      warnings.push(`${error.message}; this action is ignored`);
      return [];
    }
  });
  return { actions, warnings };
}

/** As in Grav, default actions run after the image's own. A default is skipped if the image has the same action. */
export function withDefaults(
  { defaultActions, presets }: { defaultActions: readonly Action[]; presets: Presets },
  { type }: Source,
  own: Action[],
): Action[] {
  if (defaultActions.length === 0) return own;
  const named = new Set([...own, ...presets.expand(own)].map(({ definition }) => definition.name));
  // Grav does not render a GIF, an SVG or a video, so a default such as `format: jpg` must not flatten one.
  const applies = ({ definition }: Action): boolean =>
    type.kind === 'image' || definition.present !== undefined || definition.name === 'resize';
  return [...own, ...defaultActions.filter((action) => applies(action) && !named.has(action.definition.name))];
}
