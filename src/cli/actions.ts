// `gravure actions`: prints the action reference.
import { usageOf } from '../actions/parse.js';
import { type CommonOptions, withService } from './options.js';

/** Prints the actions of the main site, including those of its plugins. */
export function actions(options: CommonOptions): Promise<void> {
  return withService(options, async ({ sites }) => {
    for (const definition of new Set(sites.main.catalogue.values())) {
      const { summary, params, example, plugin } = definition;
      const lines = [summary, ...params.map(({ name, accepts }) => `${name}: ${accepts}`), `Example: ${example}`];
      console.log(
        `${usageOf(definition)}${plugin ? `  (${plugin})` : ''}\n${lines.map((line) => `    ${line}\n`).join('')}`,
      );
    }
  });
}
