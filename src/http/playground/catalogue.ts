// Serves the action definitions, from which the playground builds its controls.
import { FAMILIES } from '../../actions/catalogue.js';
import type { ActionDefinition } from '../../actions/definition.js';
import { preset } from '../../actions/output.js';
import type { Site } from '../../site/site.js';
import type { Exchange } from '../exchange.js';
import { jsonResponse } from '../json.js';
import { exampleArguments, startValue, unitOf } from './start-values.js';

function describe(site: Site, definition: ActionDefinition): object {
  const { name, summary, example, params, present, aliases = [] } = definition;
  const args = exampleArguments(site, definition);
  const { frame, page, dpr, atWidth } = definition.options?.(args) ?? {};
  return {
    name,
    aliases,
    summary,
    example: definition === preset ? `preset=${site.presets.names[0] ?? ''}` : example,
    markup: present !== undefined,
    sourceType: frame !== undefined ? 'video/' : page !== undefined ? 'application/pdf' : undefined,
    scalesOutput: dpr !== undefined || atWidth !== undefined,
    params: params.map((param, index) => ({
      name: param.name,
      control: definition === preset ? { kind: 'choice', options: site.presets.names } : param.control,
      optional: param.optional,
      fallback: param.fallback,
      greedy: param.greedy,
      accepts: param.accepts,
      words: [...param.type.matchAll(/'([^']+)'/g)].map(([, word]) => word),
      start: startValue(site, definition, param, args[index]),
      unit: unitOf(definition, param),
    })),
  };
}

function hasRemoteFiles({ locator: { streams } }: Site): boolean {
  const places = streams.declared.flatMap((scheme) =>
    streams.prefixesOf(scheme).flatMap((prefix) => streams.places(scheme, prefix)),
  );
  return places.some(({ volume }) => volume.remote);
}

export function serveActions({ site }: Exchange): Response {
  const families = { ...FAMILIES, Plugins: [...site.catalogue.values()].filter(({ plugin }) => plugin) };
  const listed = Object.entries(families).filter(([, list]) => list.length > 0);
  return jsonResponse({
    base: site.config.base_url,
    prefix: site.prefix,
    env: site.name,
    remote: hasRemoteFiles(site),
    families: listed.map(([title, list]) => ({ title, actions: list.map((each) => describe(site, each)) })),
  });
}
