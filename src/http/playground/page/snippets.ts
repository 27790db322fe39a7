// Draws the snippets to copy: the current result as a URL, as markup and as code.
import type { Catalogue, Info } from './api.js';
import { byId, make } from './dom.js';
import { javascriptOf, markdownOf, sidecarOf, twigOf } from './snippet-text.js';
import type { State } from './state.js';

function row(label: string, text: string): HTMLElement {
  const code = make('pre', {}, text);
  const button = make('button', { type: 'button', ariaLabel: `Copy ${label}` }, 'Copy');
  button.onclick = async () => {
    // The clipboard API needs HTTPS or localhost. The text is also selected, so the user can copy it without the API.
    getSelection()?.selectAllChildren(code);
    await navigator.clipboard?.writeText(text);
    button.textContent = navigator.clipboard ? 'Copied' : 'Ctrl+C';
  };
  return make('div', { className: 'snippet' }, make('b', {}, label), code, button);
}

export function drawSnippets(state: State, info: Info, catalogue: Catalogue): void {
  const { file } = state;
  const actions = state.actions.filter(({ definition }) => !definition.unknown);
  byId('snippets').replaceChildren(
    row('URL', new URL(info.url, location.href).href),
    row('Markdown', markdownOf(file, actions)),
    row('Twig', twigOf(file, actions)),
    row('JavaScript', javascriptOf(file, actions, info.mime, catalogue)),
    row('HTML', info.html),
    row('Sidecar', sidecarOf(actions) || 'alt_text: ""'),
  );
}
