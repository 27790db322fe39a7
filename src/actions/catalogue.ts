// The table of all actions, by family and by name.
import { attributes, players } from './attributes.js';
import { colour } from './colour.js';
import type { ActionDefinition } from './definition.js';
import { display, responsive } from './display.js';
import { filters } from './filters.js';
import { geometry } from './geometry.js';
import { layers } from './layers.js';
import { output } from './output.js';

/** The built-in actions, grouped by the headings of docs/actions.md. */
export const FAMILIES: Record<string, ActionDefinition[]> = {
  'Size and shape': geometry,
  Colour: colour,
  Filters: filters,
  Layers: layers,
  Output: output,
  'Display and links': display,
  'Responsive images': responsive,
  Attributes: attributes,
  Players: players,
};

/** Definitions by their names and aliases, in lower case. */
export type Catalogue = ReadonlyMap<string, ActionDefinition>;

export const namesOf = ({ name, aliases = [] }: ActionDefinition): string[] => [name, ...aliases];

export function catalogueOf(definitions: Iterable<ActionDefinition>): Catalogue {
  return new Map([...definitions].flatMap((each) => namesOf(each).map((name) => [name.toLowerCase(), each] as const)));
}

export const BUILT_IN: Catalogue = catalogueOf(Object.values(FAMILIES).flat());
