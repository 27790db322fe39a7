// The menu that adds an action, with start values that fit the current image.
import type { Catalogue, Definition, Param } from './api.js';
import { byId, make } from './dom.js';
import { infoOf } from './preview.js';
import { type Action, queryOf } from './query.js';
import type { State } from './state.js';

/** The examples in the action definitions are written for an image of this size. */
const EXAMPLE_SIZE = { width: 300, height: 200 };
/** A limit on the file size starts at this share of the current size: low enough to act, high enough to be met. */
const FILE_SIZE_SHARE = 0.75;

/** What the page has already loaded that start values can follow. */
export interface Loaded {
  /** The size of the result in the preview. */
  fileSize?: number;
  /** The path of some image of the site. */
  imagePath?: string;
}

const menu = byId<HTMLSelectElement>('choice');

/** How many times larger than the examples' image the image is after the current actions. */
async function scaleOf({ file, actions }: State): Promise<number> {
  const query = queryOf(actions.filter(({ definition }) => !definition.scalesOutput));
  // The size is unknown after an invalid action or `trim`. The source's size is then the best guess.
  for (const candidate of [query, '']) {
    const { width, height } = (await infoOf(file, candidate).catch(() => undefined)) ?? {};
    if (width && height) return Math.min(width / EXAMPLE_SIZE.width, height / EXAMPLE_SIZE.height);
  }
  return 1;
}

/** Rounds to two significant digits, within the control's range and step. */
function roundedFor({ control }: Param, value: number): string {
  if (control.kind !== 'number') return String(value);
  const rounded = Number(value.toPrecision(2));
  return String(Math.min(control.max, Math.max(control.min, control.step < 1 ? rounded : Math.round(rounded))));
}

function adapted(param: Param, scale: number, { fileSize, imagePath }: Loaded): string {
  const { start, unit } = param;
  if (start === '') return start;
  if (unit === 'file' && imagePath) return `/${imagePath}`;
  if (unit === 'bytes' && fileSize) return roundedFor(param, fileSize * FILE_SIZE_SHARE);
  // A length can also be a word, such as `max`.
  return unit === 'pixels' && Number(start) ? roundedFor(param, Number(start) * scale) : start;
}

export async function newAction(definition: Definition, state: State, loaded: Loaded): Promise<Action> {
  const scale = definition.params.some(({ unit }) => unit === 'pixels') ? await scaleOf(state) : 1;
  return { definition, args: definition.params.map((param) => adapted(param, scale, loaded)) };
}

/** Why an action could only fail on this site or with a file of this type, if it could. */
function obstacleTo({ sourceType, params }: Definition, mime: string): string | undefined {
  if (sourceType && !mime.startsWith(sourceType)) return 'not for this file';
  const hasNoChoice = params.some(({ control }) => control.kind === 'choice' && control.options.length === 0);
  return hasNoChoice ? 'none configured' : undefined;
}

/** Fills the menu for a file of this MIME type. */
export function drawMenu({ families }: Catalogue, mime: string): void {
  const selected = menu.value || 'cropZoom';
  const optionOf = (definition: Definition): HTMLOptionElement => {
    const { name } = definition;
    const obstacle = obstacleTo(definition, mime);
    const label = obstacle ? `${name} (${obstacle})` : name;
    return make('option', { value: name, disabled: !!obstacle, selected: !obstacle && name === selected }, label);
  };
  menu.replaceChildren(
    ...families.map(({ title, actions }) => make('optgroup', { label: title }, ...actions.map(optionOf))),
  );
}

export function onAdd(definitions: Definition[], add: (definition: Definition) => void): void {
  byId('adder').onsubmit = (event) => {
    event.preventDefault();
    const definition = definitions.find(({ name }) => name === menu.value);
    if (definition) add(definition);
  };
}
