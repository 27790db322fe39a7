// Converts the actions of plugins into action definitions.
import { BUILT_IN, type Catalogue, catalogueOf } from '../../actions/catalogue.js';
import type { Action, ActionDefinition } from '../../actions/definition.js';
import type { Param, Value } from '../../actions/params.js';
import { parseActions } from '../../actions/parse.js';
import { badArgument, quote } from '../../errors.js';
import type { PluginAction } from './define.js';
import { type ActivePlugin, asPlugin, pluginError } from './load.js';

/** Names that an action cannot have, because they are URL parameters or members of a medium. */
const RESERVED_NAMES =
  /^(v|sig|expires|url|srcset|html|markup|with|meta|mime|type|filename|extension|size|preview|tobuffer|tofile|tostring|constructor|then)$/i;

/** Built-in actions that a plugin may override, because plugins could use these names before they were built in. */
const OVERRIDABLE = /^(ratio|download|chroma|cropface)$/;

/** Makes the plugin's setting of the same name the default of an optional parameter. */
function withSetting(action: string, param: Param, { settings }: ActivePlugin): Param {
  const setting = settings[param.name];
  if (!param.optional || setting === undefined) return param;
  const fallback = param.parse(String(setting));
  if (fallback === undefined) throw badArgument(action, param.name, param.accepts, quote(String(setting)));
  return { ...param, fallback };
}

function definitionOf(action: PluginAction, active: ActivePlugin): ActionDefinition {
  const { name, summary, example = name, params = [] } = action;
  const expand = (args: Value[]): Action[] =>
    parseActions(asPlugin(active, () => action.expand?.(args)) ?? '', BUILT_IN);
  const own = params.map((param) => withSetting(name, param, active));
  // True if the plugin's code chose the file, rather than the caller. A free-text argument can name any file, either
  // directly or by injecting another action into the query that the plugin builds.
  const isFixed = (args: Value[], file = ''): boolean =>
    own.every(({ control, fallback }, index) => {
      const text = String(args[index] ?? '');
      return control.kind !== 'text' || !text || text === fallback || !(file.includes(text) || /[&%+,]/.test(text));
    });
  return {
    name,
    summary,
    example,
    params: own,
    plugin: `${active.plugin.name}@${active.plugin.version}`,
    overlays: (args) =>
      expand(args)
        .flatMap((inner) => inner.definition.overlays?.(inner.args) ?? [])
        .map(({ file }) => ({ file, fixed: isFixed(args, file) })),
    steps(canvas, args) {
      for (const inner of expand(args)) inner.definition.steps?.(canvas, inner.args);
      if (action.worker) canvas.add({ op: 'plugin', name, args });
    },
  };
}

/** Returns a catalogue of the built-in actions and the plugins' actions. */
export function catalogueWith(plugins: readonly ActivePlugin[]): Catalogue {
  const added = new Map<string, ActionDefinition>();
  for (const active of plugins) {
    for (const action of active.plugin.actions ?? []) {
      const key = action.name.toLowerCase();
      if (
        (BUILT_IN.has(key) && !OVERRIDABLE.test(key)) ||
        added.has(key) ||
        RESERVED_NAMES.test(key) ||
        !/^[a-z][a-z\d]*$/.test(key)
      ) {
        throw pluginError(
          active.plugin.name,
          `${quote(action.name)} is taken, or is not a valid name (letters and digits only)`,
        );
      }
      added.set(key, definitionOf(action, active));
    }
  }
  return added.size > 0 ? catalogueOf([...BUILT_IN.values(), ...added.values()]) : BUILT_IN;
}

/** Maps the name of each plugin action to its worker module, if it has one. */
export function workerModules(plugins: readonly ActivePlugin[]): Map<string, string> {
  const actions = plugins.flatMap(({ plugin }) => plugin.actions ?? []);
  return new Map(actions.flatMap(({ name, worker }) => (worker ? [[name, String(worker)] as const] : [])));
}
