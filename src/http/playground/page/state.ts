// Keeps the playground's state in the page's URL.
import type { Definition } from './api.js';
import { type Action, parseQuery, queryOf } from './query.js';

/** The state is stored after the `#`, as in `#folder=trip&file=trip/a.jpg?sepia`. */
export interface State {
  folder: string;
  file: string;
  actions: Action[];
}

export function readAddress(definitions: Definition[]): State {
  const [place = '', ...query] = location.hash.slice(1).split('?');
  const where = new URLSearchParams(place);
  return {
    folder: where.get('folder') ?? '',
    file: where.get('file') ?? '',
    actions: parseQuery(query.join('?'), definitions),
  };
}

/** `isNewEntry` adds an entry to the browser's history, for the Back button. Otherwise the current entry is replaced. */
export function writeAddress({ folder, file, actions }: State, isNewEntry: boolean): void {
  const place = new URLSearchParams({ ...(folder && { folder }), file });
  const address = `#${[place, queryOf(actions)].filter(Boolean).join('?')}`;
  if (address !== location.hash) history[isNewEntry ? 'pushState' : 'replaceState'](null, '', address);
}
