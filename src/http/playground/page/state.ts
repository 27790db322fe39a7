// Keeps the playground's state in the page's URL.
import type { Definition } from './api.js';
import { type Action, parseQuery, queryOf } from './query.js';

/** The state is stored after the `#`, as in `#folder=trip&file=trip/a.jpg?sepia`. */
export interface State {
  folder: string;
  file: string;
  actions: Action[];
}

/** Identifies the current entry of the browser's history. Unset until the first write after the address was read. */
let currentKey: string | undefined;

export function readAddress(definitions: Definition[]): State {
  currentKey = undefined;
  const [place = '', ...query] = location.hash.slice(1).split('?');
  const where = new URLSearchParams(place);
  return {
    folder: where.get('folder') ?? '',
    file: where.get('file') ?? '',
    actions: parseQuery(query.join('?'), definitions),
  };
}

/** Edits in a row with the same `key` share one history entry, so that Back does not undo single keystrokes. */
export function writeAddress({ folder, file, actions }: State, key: string): void {
  const place = new URLSearchParams({ ...(folder && { folder }), file });
  const address = `#${[place, queryOf(actions)].filter(Boolean).join('?')}`;
  currentKey ??= key;
  if (address === location.hash) return;
  history[key === currentKey ? 'replaceState' : 'pushState'](null, '', address);
  currentKey = key;
}
