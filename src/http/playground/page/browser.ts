// The file browser: the list of folders and media, and its search field.
import { getJson, type Listing } from './api.js';
import { byId, make } from './dom.js';
import { localUrl } from './preview.js';

export interface BrowserEvents {
  base: string;
  choose(file: string): void;
  open(folder: string): void;
  fail(error: unknown): void;
}

const search = byId<HTMLInputElement>('search');
const buttonsIn = (id: string): HTMLButtonElement[] => [...byId(id).querySelectorAll('button')];
let latestRequest: AbortController | undefined;

/** Makes a list a single stop for the Tab key. The arrow keys move inside the list. */
function setTabStop(id: string, stop: HTMLElement | undefined): void {
  const buttons = buttonsIn(id);
  for (const button of buttons) button.tabIndex = button === (stop ?? buttons[0]) ? 0 : -1;
}

export function markCurrent(file: string): void {
  for (const tile of buttonsIn('media')) tile.ariaCurrent = String(tile.value === file);
  setTabStop(
    'media',
    buttonsIn('media').find((tile) =>
      document.activeElement?.matches('.tile') ? tile === document.activeElement : tile.value === file,
    ),
  );
}

for (const id of ['folders', 'media']) {
  byId(id).onkeydown = (event) => {
    const buttons = buttonsIn(id);
    const at = buttons.indexOf(event.target as HTMLButtonElement);
    const inRow = buttons.filter(
      (each) => each.getBoundingClientRect().top === buttons[0]?.getBoundingClientRect().top,
    ).length;
    const row = inRow === buttons.length ? 1 : inRow;
    const moves: Record<string, number> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -row,
      ArrowDown: row,
      Home: -Infinity,
      End: Infinity,
    };
    const move = moves[event.key];
    if (move === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    const next = buttons[Math.max(0, Math.min(buttons.length - 1, at + move))];
    setTabStop(id, next);
    next?.focus();
  };
}

function tileOf(
  { name, path, thumbnail, problem }: Listing['media'][number],
  { base, choose }: BrowserEvents,
): HTMLElement {
  if (!path || !thumbnail) return make('li', { className: 'error', title: problem }, `${name}: ${problem}`);
  const image = make('img', { src: localUrl(thumbnail, base), alt: '', loading: 'lazy' });
  const nameStart = name.lastIndexOf('/') + 1;
  const subfolder = nameStart > 0 ? [make('small', {}, name.slice(0, nameStart))] : [];
  return make(
    'li',
    {},
    make(
      'button',
      { type: 'button', className: 'tile', value: path, title: name, onclick: () => choose(path) },
      image,
      ...subfolder,
      name.slice(nameStart),
    ),
  );
}

/** Draws a folder, or appends its files from the index `from`. Returns nothing if a newer request has started meanwhile. */
export async function drawFolder(folder: string, events: BrowserEvents, from = 0): Promise<Listing | undefined> {
  // Aborting also stops the server's search for the text that was typed before.
  latestRequest?.abort();
  latestRequest = new AbortController();
  const { signal } = latestRequest;
  const query = new URLSearchParams({ folder, from: String(from), search: search.value, subfolders: '1' });
  const listing = await getJson<Listing>(`playground/media?${query}`, signal).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (!listing || signal.aborted) return undefined;
  const { folders, media, next, count, more, truncated } = listing;
  const focused = document.activeElement?.closest('#folders, #media, #more')?.id;
  const [current, before] = [
    buttonsIn('media').find((tile) => tile.ariaCurrent === 'true')?.value,
    from ? buttonsIn('media').length : 0,
  ];

  const link = (label: string, target: string): HTMLElement =>
    make('button', { type: 'button', onclick: () => events.open(target) }, label);
  const up = folder ? [link(`← ${folder}`, folder.split('/').slice(0, -1).join('/'))] : [];
  byId('folders').replaceChildren(
    ...up,
    ...folders.map((name) => link(`${name}/`, folder ? `${folder}/${name}` : name)),
  );
  byId('media')[from === 0 ? 'replaceChildren' : 'append'](...media.map((each) => tileOf(each, events)));
  byId('count').textContent = `${count}${more ? '+' : ''} ${count === 1 ? 'file' : 'files'}`;
  byId('truncated').hidden = !truncated;
  Object.assign(byId('more'), {
    hidden: next === null,
    onclick: () => drawFolder(folder, events, next ?? 0).catch(events.fail),
  });
  search.oninput = () => drawFolder(folder, events).catch(events.fail);

  // Drawing replaced the focused button, so the keyboard focus has to be restored.
  if (focused) (buttonsIn(focused === 'folders' ? 'folders' : 'media')[before] ?? search).focus();
  setTabStop('folders', undefined);
  markCurrent(current ?? '');
  return listing;
}
