// The list of actions, with controls made from their definitions.
import type { Definition, Param, ServerError } from './api.js';
import { byId, make } from './dom.js';
import type { Action } from './query.js';

/** A slider is too coarse for a longer range, such as a length in pixels. */
const MAX_SLIDER_RANGE = 8000;

function inputsFor(
  { control, optional, fallback, accepts }: Param,
  id: string,
  value: string,
  set: (value: string) => void,
): HTMLElement[] {
  if (control.kind === 'choice') {
    // A typed query can have an alias or an invalid value, and the control must show that too.
    const values = new Set([...control.options, ...(value ? [value] : [])]);
    const options = [...values].map((option) => new Option(option, option));
    const select = make(
      'select',
      { id },
      ...(optional ? [new Option(String(fallback ?? 'default'), '')] : []),
      ...options,
    );
    return [Object.assign(select, { value, onchange: () => set(select.value) })];
  }
  // Numbers get a text field too, because `auto` and `50%` are valid values.
  const field = make('input', { id, value, title: accepts, placeholder: String(fallback ?? ''), autocomplete: 'off' });
  let picker: HTMLInputElement | undefined;
  if (control.kind === 'colour')
    picker = make('input', { type: 'color', value: /^[\da-f]{6}$/i.test(value) ? `#${value}` : '#ffffff' });
  if (control.kind === 'number' && control.max - control.min <= MAX_SLIDER_RANGE) {
    const [min, max, step] = [control.min, control.max, control.step].map(String);
    picker = make('input', { type: 'range', min, max, step, value: value || String(fallback ?? '') });
  }
  field.oninput = () => {
    if (picker?.type === 'range') picker.value = field.value;
    set(field.value);
  };
  if (!picker) return [field];
  const helper = picker;
  helper.ariaLabel = accepts;
  helper.oninput = () => {
    field.value = helper.value.replace('#', '');
    set(field.value);
  };
  return [helper, field];
}

/** Turns the code spans of a Markdown sentence into `<code>` elements. */
const withCode = (markdown: string): (Node | string)[] =>
  markdown.split('`').map((part, index) => (index % 2 ? make('code', {}, part) : part));

/** An action such as `background` has an effect only together with others, and its example shows which. */
const descriptionOf = ({ summary, example }: Definition): string =>
  example.includes('&') ? `${summary} Example: \`${example}\`` : summary;

function card(actions: Action[], action: Action, index: number, changed: () => void): HTMLElement {
  const { name, params } = action.definition;
  const tool = (sign: string, verb: string, to: number | undefined, disabled = false): HTMLElement => {
    const onclick = (): void => {
      actions.splice(index, 1);
      if (to !== undefined) actions.splice(to, 0, action);
      drawActions(actions, changed);
      // The keyboard focus follows the action that was moved.
      const tools = [
        ...(byId('actions').children[to ?? index]?.querySelectorAll<HTMLButtonElement>('.heading button:enabled') ??
          []),
      ];
      (tools.find(({ textContent }) => textContent === sign) ?? tools[0] ?? byId('choice')).focus();
      changed();
    };
    return make('button', { type: 'button', ariaLabel: `${verb} ${name}`, disabled, onclick }, sign);
  };
  const fields = params.map((param, at) => {
    const id = `argument-${index}-${param.name}`;
    const inputs = inputsFor(param, id, action.args[at] ?? '', (value) => {
      // Surplus arguments from a typed query have no control, so editing the card drops them.
      action.args = action.args.slice(0, params.length).with(at, value);
      changed();
    });
    return make(
      'div',
      { className: 'field' },
      make('label', { htmlFor: id }, param.name),
      make('span', { className: 'inputs' }, ...inputs),
    );
  });
  const tools = [
    tool('↑', 'Move up', index - 1, index === 0),
    tool('↓', 'Move down', index + 1, index === actions.length - 1),
    tool('×', 'Remove', undefined),
  ];
  return make(
    'li',
    { className: 'action' },
    make('div', { className: 'heading' }, make('h3', {}, name), ...tools),
    make('p', { className: 'about' }, ...withCode(descriptionOf(action.definition))),
    ...fields,
    make('p', { className: 'error', role: 'alert' }),
  );
}

export function drawActions(actions: Action[], changed: () => void): void {
  const focused = document.activeElement?.id;
  const cards = actions.map((action, index) => card(actions, action, index, changed));
  byId('actions').replaceChildren(
    ...(cards.length > 0 ? cards : [make('li', { className: 'about' }, 'None yet. They apply from top to bottom.')]),
  );
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** Marks the card and the control that caused an error, and returns whether one did. Without an error, clears all marks. */
export function showError(actions: Action[], error?: ServerError, withMessage = true): boolean {
  for (const marked of document.querySelectorAll('.action [aria-invalid]')) marked.removeAttribute('aria-invalid');
  const named = actions.filter(({ definition }) => definition.name === error?.action);
  const cause =
    named.find(({ args }) => args.some((arg) => arg && error?.message.endsWith(JSON.stringify(arg)))) ?? named.at(-1);
  for (const [index, element] of [...document.querySelectorAll('.action')].entries()) {
    const invalid = cause !== undefined && actions[index] === cause;
    element.classList.toggle('invalid', invalid);
    element.querySelector('.error')?.replaceChildren(invalid && withMessage ? (error?.message ?? '') : '');
    if (invalid) document.getElementById(`argument-${index}-${error?.argument}`)?.setAttribute('aria-invalid', 'true');
  }
  return cause !== undefined;
}
