// The actions in `images.defaults`.
import type { Catalogue } from '../actions/catalogue.js';
import type { Action } from '../actions/definition.js';
import { messageOf } from '../errors.js';
import type { LoadedConfig } from './config/merge.js';
import { configError } from './config/settings.js';
import type { Presets } from './presets.js';
import { parseFilter } from './sources/filters.js';
import type { Source } from './sources/source.js';

/** One of Grav's that cannot be used is a warning, unless images would lose their watermark by that. */
export function parseDefaults(
  { config, originOf, isLenient }: LoadedConfig,
  catalogue: Catalogue,
): { actions: Action[]; warnings: string[] } {
  const { loading: _, decoding: __, fetchpriority: ___, ...written } = config.images.defaults;
  const warnings: string[] = [];
  const actions = Object.entries(written).flatMap(([name, value]) => {
    const path = ['images', 'defaults', name];
    try {
      // Grav gives an action `true` as it gives one without arguments.
      return parseFilter({ [name]: value === true ? '' : value }, catalogue);
    } catch (cause) {
      const error = configError(originOf(path), path, messageOf(cause));
      if (!isLenient(path) || name.toLowerCase() === 'watermark') throw error;
      warnings.push(`${error.message}; it is left out`);
      return [];
    }
  });
  return { actions, warnings };
}

/** As in Grav, a default comes after the image's own actions, unless they name it. */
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
