// The playground's entry point: holds the state, and connects the parts of the page to it.
import { drawMenu, type Loaded, newAction, onAdd } from './adder.js';
import { type Catalogue, getJson, ServerError } from './api.js';
import { drawFolder, markCurrent } from './browser.js';
import { showComparison } from './compare.js';
import { byId } from './dom.js';
import { drawActions, showError } from './editor.js';
import { onSelectFocusPoint, showFocusPoint } from './focus-point.js';
import { showOutlines } from './outlines.js';
import { fetchAfter, showBefore } from './preview.js';
import { type Action, parseQuery, queryOf } from './query.js';
import { findFile, isTyping, onType, showQuery, showQueryError, type TypedText } from './query-field.js';
import { drawSnippets } from './snippets.js';
import { readAddress, type State, writeAddress } from './state.js';

const TYPING_PAUSE_MS = 120;

const catalogue = await getJson<Catalogue>('playground/actions');
const { base, families } = catalogue;
const definitions = families.flatMap(({ actions }) => actions);
const loaded: Loaded = {};
let state: State = readAddress(definitions);
let timer = 0;
/** Counts the edits, so that the response for an earlier one can be dropped. */
let latestEdit = 0;

const focusAction = (): Action | undefined => state.actions.findLast(({ definition }) => definition.name === 'focus');

/** Dims the result and its snippets while they belong to an earlier edit, and keeps those from being copied. */
function markStale(isStale: boolean): void {
  for (const id of ['after', 'after-metadata', 'score', 'snippets']) byId(id).classList.toggle('stale', isStale);
  byId('snippets').inert = isStale;
}

/** Shows the message where the user is working: under the query field, on a card, or else at the preview. */
function fail(cause: unknown): void {
  const error = cause instanceof ServerError ? cause : new ServerError(String(cause));
  if (error.status === 401) byId('login').hidden = false;
  const isOnCard = showError(state.actions, error, !isTyping());
  showQueryError(isTyping() ? error.message : '');
  byId('error').textContent = isOnCard || isTyping() ? '' : error.message;
  markStale(true);
  void showOutlines();
}

async function refresh(isCurrent: () => boolean): Promise<void> {
  if (!state.file) return;
  const { info, element, metadata, encoded } = await fetchAfter(state.file, queryOf(state.actions), base);
  if (!isCurrent()) return;
  showError(state.actions);
  showQueryError('');
  byId('error').textContent = '';
  markStale(false);
  byId('after').replaceChildren(element);
  byId('after-metadata').textContent = metadata;
  loaded.fileSize = encoded?.blob.size;
  drawSnippets(state, info, catalogue);
  await Promise.all([showOutlines(encoded?.target), showComparison(encoded)]);
}

/** Runs a task once the user pauses. A later edit cancels the task, or makes its `isCurrent` false. */
function afterPause(task: (isCurrent: () => boolean) => Promise<void>): void {
  const edit = ++latestEdit;
  const isCurrent = (): boolean => edit === latestEdit;
  markStale(true);
  clearTimeout(timer);
  timer = setTimeout(() => task(isCurrent).catch((error: unknown) => isCurrent() && fail(error)), TYPING_PAUSE_MS);
}

function saveAndRefresh(historyKey: string): void {
  writeAddress(state, historyKey);
  showFocusPoint(focusAction()?.args);
  afterPause(refresh);
}

/** Follows an edit outside the query field. A new file, folder or list of actions gets a history entry. */
function changed(): void {
  showQuery(queryOf(state.actions));
  saveAndRefresh([state.folder, state.file, ...state.actions.map(({ definition }) => definition.name)].join('\n'));
}

function showFile(file: string): void {
  state.file = file;
  markCurrent(file);
  byId('no-file').hidden = file !== '';
  void showOutlines();
  if (file) showBefore(file, base).then((source) => source && drawMenu(catalogue, source.mime), fail);
}

function choose(file: string): void {
  showFile(file);
  changed();
}

/** Follows an edit in the query field, and leaves the field's text as it was typed. */
function typed({ path, query }: TypedText): void {
  state.actions = parseQuery(query, definitions);
  drawActions(state.actions, changed);
  saveAndRefresh('query field');
  if (path === undefined) return;
  afterPause(async (isCurrent) => {
    const file = await findFile(path, state.folder, catalogue);
    if (!isCurrent()) return;
    if (file !== state.file) showFile(file);
    saveAndRefresh('query field');
  });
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
  drawActions(state.actions, changed);
  showQuery(queryOf(state.actions));
  browse(state.folder).catch(fail);
}

function setFocus(args: string[]): void {
  if (!focusAction()) state.actions.unshift(...parseQuery('focus', definitions));
  Object.assign(focusAction() ?? {}, { args });
  drawActions(state.actions, changed);
  changed();
}

drawMenu(catalogue, '');
onAdd(definitions, async (definition) => {
  const action = await newAction(definition, state, loaded);
  state.actions.push(action);
  drawActions(state.actions, changed);
  byId('actions').lastElementChild?.querySelector<HTMLElement>('.inputs > :last-child')?.focus();
  changed();
});
onType(typed);
onSelectFocusPoint(() => focusAction()?.args, setFocus);
byId('keep-faces').onclick = () => setFocus(['faces', '']);
byId('login').onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem('gravure-token', byId<HTMLInputElement>('token').value);
  byId('login').hidden = true;
  start();
};
addEventListener('hashchange', start);
start();
