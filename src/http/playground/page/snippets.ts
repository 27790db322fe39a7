// The current actions as a URL, Markdown, Twig and TypeScript.
import { encodePath, type Info } from './api.js';
import { byId, make } from './dom.js';
import { type Action, queryOf, trimmed } from './query.js';
import type { State } from './state.js';

const isNumber = (arg: string): boolean => /^-?(0|[1-9]\d*)(\.\d+)?$/.test(arg);
const twigValue = (arg: string): string => (isNumber(arg) ? arg : arg ? `'${arg.replace(/['\\]/g, '\\$&')}'` : 'null');
const yamlValue = (arg: string): string => (isNumber(arg) || /^[a-z][\w-]*$/i.test(arg) ? arg : JSON.stringify(arg));

function sidecarOf(actions: Action[]): string {
  const focus = trimmed(actions.findLast(({ definition }) => definition.name === 'focus')?.args ?? []);
  const filters = actions.filter(({ definition }) => !definition.markup && definition.name !== 'focus');
  return [
    ...(focus.length > 0 ? [`focus: ${focus.length > 1 ? `[${focus.join(', ')}]` : focus}`] : []),
    ...(filters.length > 0 ? ['image:', '  filters:', '    default:'] : []),
    ...filters.map(
      ({ definition, args }) => `      - [${[definition.name, ...trimmed(args).map(yamlValue)].join(', ')}]`,
    ),
  ].join('\n');
}

function row(label: string, text: string): HTMLElement {
  const code = make('pre', {}, text);
  const button = make('button', { type: 'button', ariaLabel: `Copy ${label}` }, 'Copy');
  button.onclick = async () => {
    // Without HTTPS there is no clipboard, and the text is selected for the person to copy.
    getSelection()?.selectAllChildren(code);
    await navigator.clipboard?.writeText(text);
    button.textContent = navigator.clipboard ? 'Copied' : 'Ctrl+C';
  };
  return make('div', { className: 'snippet' }, make('b', {}, label), code, button);
}

export function drawSnippets(state: State, info: Info): void {
  const { file } = state;
  const actions = state.actions.filter(({ definition }) => !definition.unknown);
  const calls = actions.map(
    ({ definition, args }) => `.${definition.name}(${trimmed(args).map(twigValue).join(', ')})`,
  );
  const destination = [`/${encodePath(file).replace(/[()]/g, '\\$&')}`, queryOf(actions)].filter(Boolean).join('?');
  byId('snippets').replaceChildren(
    row('URL', new URL(info.url, location.href).href),
    row('Markdown', `![](${destination})`),
    row('Twig', `{{ media[${twigValue(`/${file}`)}]${calls.join('')}.html }}`),
    row('HTML', info.html),
    row('Sidecar', sidecarOf(actions) || 'alt_text: ""'),
  );
}
