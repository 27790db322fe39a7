// Writes actions as a query string.
import type { Action } from './definition.js';
import type { UnparsedAction } from './parse.js';

/** Returns the shortest text that parses back to the same action. */
export function writtenForm({ definition, args }: Action): UnparsedAction {
  const { params } = definition;
  // If later arguments were omitted, the end of a greedy argument could be parsed as one of them.
  const ambiguous = params.some((param, index) => param.greedy && String(args[index]).includes(','));
  // A plugin's defaults may come from the page, which the origin does not see.
  const keepAll = ambiguous || definition.plugin !== undefined;
  const count = args.findLastIndex((value, index) => value !== (keepAll ? undefined : params[index]?.fallback)) + 1;
  return { definition, text: args.slice(0, count).join(',') };
}

/** Percent-encodes every character that has a meaning in a URL, a srcset or a CSS `url()`. */
export function encodeComponent(text: string): string {
  const hex = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, hex);
}

/** Writes `name=text`. Slashes, colons and all commas except a trailing one stay readable. */
export const printPair = (name: string, text: string): string =>
  text ? `${name}=${encodeComponent(text).replace(/%2C(?!$)|%2F|%3A/g, decodeURIComponent)}` : name;

export const printQuery = (written: readonly UnparsedAction[]): string =>
  written.map(({ definition, text }) => printPair(definition.name, text)).join('&');
