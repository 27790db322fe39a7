// Parses the configured presets, and expands them into actions.
import type { Catalogue } from '../actions/catalogue.js';
import type { Action } from '../actions/definition.js';
import { preset } from '../actions/output.js';
import { parseOnlyActions } from '../actions/parse.js';
import { badArgument, messageOf, quote } from '../errors.js';
import type { LoadedConfig } from './config/merge.js';
import { configError } from './config/settings.js';

/** The configured presets, which are validated at startup. A preset may use another preset. */
export class Presets {
  readonly #actions = new Map<string, Action[]>();

  constructor({ config, originOf }: LoadedConfig, catalogue: Catalogue) {
    const queries = new Map(
      Object.entries(config.presets).map(([name, query]) => [name.toLowerCase(), query.replace(/^\?/, '')]),
    );
    const read = (name: string, ancestors: string[]): Action[] => {
      const query = queries.get(name);
      if (query === undefined) throw new Error(`there is no preset ${quote(name)}`);
      if (ancestors.includes(name)) throw new Error(`the presets form a cycle: ${[...ancestors, name].join(' -> ')}`);
      return parseOnlyActions(query, catalogue).flatMap((action) =>
        action.definition === preset ? read(String(action.args[0]).toLowerCase(), [...ancestors, name]) : action,
      );
    };
    for (const name of Object.keys(config.presets)) {
      try {
        this.#actions.set(name.toLowerCase(), read(name.toLowerCase(), []));
      } catch (error) {
        throw configError(originOf(['presets', name]), ['presets', name], messageOf(error));
      }
    }
  }

  get names(): string[] {
    return [...this.#actions.keys()];
  }

  /** Replaces each `preset` action with the actions of that preset. */
  expand(actions: readonly Action[]): Action[] {
    return actions.flatMap((action) => {
      if (action.definition !== preset) return action;
      const found = this.#actions.get(String(action.args[0]).toLowerCase());
      if (found) return found;
      const accepted =
        this.#actions.size > 0 ? `one of ${this.names.join(', ')}` : 'a name from presets (none is configured)';
      throw badArgument('preset', 'name', accepted, quote(String(action.args[0])));
    });
  }
}
