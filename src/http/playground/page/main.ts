// The playground's entry point: the list of media, and the editor for one.
import { drawMenu, type Loaded, newAction, onAdd } from './adder.js';
import { type Catalogue, getJson, ServerError } from './api.js';
import { drawFolder, markCurrent } from './browser.js';
import { showComparison } from './compare.js';
import { byId } from './dom.js';
import { drawActions, showError } from './editor.js';
import { onSelectFocusPoint, showFocusPoint } from './focus-point.js';
import { showOutlines } from './outlines.js';
import { fetchAfter, showBefore } from './preview.js';
import { drawSnippets } from './snippets.js';
import { parseQuery, queryOf, readAddress, type State, writeAddress } from './state.js';

const TYPING_PAUSE_MS = 120;

const catalogue = await getJson<Catalogue>('playground/actions');
const { base, families } = catalogue;
const definitions = families.flatMap(({ actions }) => actions);
const loaded: Loaded = {};
let state: State = readAddress(definitions);
let [timer, latest] = [0, 0];

const focusAction = (): State['actions'][number] | undefined =>
  state.actions.findLast(({ definition }) => definition.name === 'focus');

function fail(error: unknown): void {
  const failure = error instanceof ServerError ? error : new ServerError(String(error));
  if (failure.status === 401) byId('login').hidden = false;
  byId('error').textContent = showError(state.actions, failure) ? '' : failure.message;
  byId('after').classList.add('stale');
  void showOutlines();
}

async function refresh(): Promise<void> {
  const turn = ++latest;
  try {
    const { info, element, metadata, encoded } = await fetchAfter(state.file, queryOf(state.actions), base);
    // A slower, older response must not replace a newer one.
    if (turn !== latest) return;
    showError(state.actions);
    byId('error').textContent = '';
    byId('after').classList.remove('stale');
    byId('after').replaceChildren(element);
    byId('after-metadata').textContent = metadata;
    loaded.fileSize = encoded?.blob.size;
    drawSnippets(state, info);
    await Promise.all([showOutlines(encoded?.target), showComparison(encoded)]);
  } catch (error) {
    if (turn === latest) fail(error);
  }
}

const outline = (): string =>
  [state.folder, state.file, ...state.actions.map(({ definition }) => definition.name)].join('\n');
let outlined: string | undefined;

function changed(): void {
  writeAddress(state, outlined !== undefined && outlined !== outline());
  outlined = outline();
  showFocusPoint(focusAction()?.args);
  clearTimeout(timer);
  if (state.file) timer = setTimeout(refresh, TYPING_PAUSE_MS);
}

function choose(file: string): void {
  state.file = file;
  markCurrent(file);
  void showOutlines();
  if (file) showBefore(file, base).then((source) => source && drawMenu(catalogue, source.mime), fail);
  changed();
}

function open(folder: string): void {
  byId<HTMLInputElement>('search').value = '';
  browse(folder).catch(fail);
}

async function browse(folder: string): Promise<void> {
  const listing = await drawFolder(folder, { base, choose, open, fail });
  if (!listing) return;
  state.folder = folder;
  loaded.imagePath = listing.media.find(({ type }) => type === 'image')?.path ?? loaded.imagePath;
  const photos = listing.media.filter(({ name }) => /\.jpe?g$/i.test(name));
  choose(state.file || ((photos.at(-1) ?? listing.media[0])?.path ?? ''));
}

function start(): void {
  state = readAddress(definitions);
  outlined = undefined;
  drawActions(state.actions, changed);
  browse(state.folder).catch(fail);
}

drawMenu(catalogue, '');
onAdd(definitions, async (definition) => {
  const action = await newAction(definition, state, loaded);
  state.actions.push(action);
  drawActions(state.actions, changed);
  byId('actions').lastElementChild?.querySelector<HTMLElement>('.inputs > :last-child')?.focus();
  changed();
});

byId('login').onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem('gravure-token', byId<HTMLInputElement>('token').value);
  byId('login').hidden = true;
  start();
};

function setFocus(args: string[]): void {
  if (!focusAction()) state.actions.unshift(...parseQuery('focus', definitions));
  Object.assign(focusAction() ?? {}, { args });
  drawActions(state.actions, changed);
  changed();
}

onSelectFocusPoint(() => focusAction()?.args, setFocus);
byId('keep-faces').onclick = () => setFocus(['faces']);

addEventListener('hashchange', start);
start();
