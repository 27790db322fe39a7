// Parses the default filters of sidecars and media types.
import type { Catalogue } from '../../actions/catalogue.js';
import type { Action } from '../../actions/definition.js';
import { callAction, definitionOf, parseAction } from '../../actions/parse.js';
import { GravureError } from '../../errors.js';
import { isData } from '../../text/yaml.js';

/**
 * Parses one entry of `image.filters.default`: `[cropResize, 300, 300]`, `sharp`, `cropResize=300,300` or
 * `cropResize: [300, 300]`. An unknown name is an error here, because skipping a filter could skip a watermark.
 */
export function parseFilter(entry: unknown, catalogue: Catalogue): Action[] {
  if (typeof entry === 'string') {
    return entry.split('&').map((pair) => {
      const [name = '', ...rest] = pair.split('=');
      return parseAction({ definition: definitionOf(name, catalogue), text: rest.join('=') });
    });
  }
  if (Array.isArray(entry) && typeof entry[0] === 'string') {
    return [callAction(definitionOf(entry[0], catalogue), entry.slice(1))];
  }
  if (!isData(entry)) throw new GravureError('bad_action', 'expected an action such as [cropResize, 300, 300]');
  return Object.entries(entry).map(([name, value]) => {
    const definition = definitionOf(name, catalogue);
    return Array.isArray(value)
      ? callAction(definition, value)
      : parseAction({ definition, text: String(value ?? '') });
  });
}
