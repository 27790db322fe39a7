// Converts between a query string and the list of actions, without losing invalid parts.
import type { Definition, Param } from './api.js';

export interface Action {
  definition: Definition;
  /** As typed. There may be more of them than the definition has params. */
  args: string[];
}

/** The version and the signature of a URL. They hold only for that exact URL, so they are dropped. */
const URL_PARAMETERS = new Set(['v', 'sig', 'expires']);

/** Removes the empty arguments at the end. */
export const trimmed = (args: string[]): string[] => args.slice(0, args.findLastIndex((arg) => arg !== '') + 1);

const encode = (text: string): string =>
  encodeURIComponent(text)
    .replace(/%2C|%2F|%3A|%5B|%5D/g, decodeURIComponent)
    .replace(/[()]/g, (bracket) => (bracket === '(' ? '%28' : '%29'));

/** Splits as the server does: a greedy argument runs up to the last part that can be the argument after it. */
function splitArguments(params: Param[], text: string): string[] {
  const parts = text.split(',');
  const start = params.findIndex(({ greedy }) => greedy);
  if (start < 0) return parts;
  const [next, ...later] = params.slice(start + 1);
  const earliest = Math.max(start + 1, parts.length - 1 - later.length);
  const found = parts.findLastIndex(
    (part, index) => index >= earliest && next?.words.includes(part.trim().toLowerCase()),
  );
  const end = found < 0 ? parts.length : found;
  return [...parts.slice(0, start), parts.slice(start, end).join(','), ...parts.slice(end)];
}

/** Where the end of a greedy argument would be unclear, the default of the argument after it is written out. */
function joinArguments({ definition: { params }, args }: Action): string {
  const text = trimmed(args).join(',');
  const start = params.findIndex(({ greedy }) => greedy);
  const next = params[start + 1];
  if (start < 0 || !next || args[start + 1] || splitArguments(params, text)[start] === args[start]) return text;
  return trimmed(args.with(start + 1, String(next.fallback ?? ''))).join(',');
}

export function queryOf(actions: Action[]): string {
  const pairOf = (action: Action): string =>
    [action.definition.name, joinArguments(action)].filter(Boolean).map(encode).join('=');
  return actions.map(pairOf).join('&');
}

/** A parameter that is not an action still gets a card, so that the user sees it and can remove it. */
const unknownDefinition = (name: string): Definition => ({
  name,
  aliases: [],
  summary: 'This parameter is not an action.',
  example: '',
  markup: false,
  unknown: true,
  params: [],
});

export function parseQuery(query: string, definitions: Definition[]): Action[] {
  const pairs = [...new URLSearchParams(query.replaceAll('&amp;', '&'))];
  return pairs.flatMap(([written, text]) => {
    const name = written.trim();
    if (name === '' || URL_PARAMETERS.has(name)) return [];
    const hasName = (each: Definition): boolean =>
      [each.name, ...each.aliases].some((known) => known.toLowerCase() === name.toLowerCase());
    const definition = definitions.find(hasName) ?? unknownDefinition(name);
    const parts = splitArguments(definition.params, text);
    const length = Math.max(parts.length, definition.params.length);
    return { definition, args: Array.from({ length }, (_, index) => parts[index] ?? '') };
  });
}
