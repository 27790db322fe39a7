// Parses query strings and method calls into validated actions.
import { unescape as percentDecode } from 'node:querystring';
import { badArgument, GravureError, quote } from '../errors.js';
import { suggest } from '../text/suggest.js';
import { type Catalogue, namesOf } from './catalogue.js';
import type { Action, ActionDefinition } from './definition.js';
import type { Param, Value } from './params.js';

/** An action as it was written: its name is resolved, but its arguments are still unparsed text. */
export interface UnparsedAction {
  definition: ActionDefinition;
  text: string;
}

export interface Query {
  written: UnparsedAction[];
  /** The content version, the signature and the signature's expiry time. */
  v?: string;
  sig?: string;
  expires?: string;
}

/** Common query parameters of other software that look like a typo of an action's name, but are not. */
const NOT_TYPOS = new Set(
  'share media size weight found sound bound ground age pages pager paged context request response reload post posted quantity contract radio rating patio downloads downloaded'.split(
    ' ',
  ),
);

const decode = (text: string): string => percentDecode(text.replaceAll('+', ' '));

function unknownAction(name: string, suggestion: string | undefined): GravureError {
  const advice = suggestion ? `. Did you mean ${suggestion}?` : '';
  return new GravureError('bad_action', `${quote(name)} is not an action${advice}`, { action: name, suggestion });
}

const suggestAction = (name: string, catalogue: Catalogue): string | undefined =>
  suggest(name, [...catalogue.values()].flatMap(namesOf));

export function definitionOf(name: string, catalogue: Catalogue): ActionDefinition {
  const definition = catalogue.get(name.trim().toLowerCase());
  if (!definition) throw unknownAction(name, suggestAction(name, catalogue));
  return definition;
}

/** Extracts the actions from a query string, in order. Ignores unknown parameters, but throws for a likely typo. */
export function readQuery(query: string, catalogue: Catalogue): Query {
  const result: Query = { written: [] };
  let unknown = 0;
  for (const pair of query.split(/&(?:amp;)?/)) {
    const split = pair.includes('=') ? pair.indexOf('=') : pair.length;
    const [name, text] = [decode(pair.slice(0, split)).trim(), decode(pair.slice(split + 1))];
    const definition = catalogue.get(name.toLowerCase());
    if (definition) result.written.push({ definition, text });
    else if (name === 'v' || name === 'sig' || name === 'expires') result[name] = text;
    // The typo search is slow, so it only runs for the first 32 unknown parameters.
    else if (name && !NOT_TYPOS.has(name.toLowerCase()) && unknown++ < 32) {
      const suggestion = suggestAction(name, catalogue);
      if (suggestion) throw unknownAction(name, suggestion);
    }
  }
  return result;
}

/** Returns the syntax of an action, such as `cropZoom=width,height[,background,x,y]`. */
export function usageOf({ name, params }: ActionDefinition): string {
  const part = (optional: boolean): string =>
    params.flatMap((each, index) => (!!each.optional === optional ? `${index ? ',' : '='}${each.name}` : [])).join('');
  return `${name}${part(false)}${part(true) && `[${part(true)}]`}`;
}

function splitArguments(params: readonly Param[], text: string): string[] {
  const parts = text === '' ? [] : text.split(',');
  const start = params.findIndex((each) => each.greedy);
  if (start < 0) return parts;
  // A greedy argument ends before the last part that is a valid value for the next parameter.
  const [next, ...later] = params.slice(start + 1);
  const earliest = Math.max(start + 1, parts.length - 1 - later.length);
  const found = parts.findLastIndex((part, index) => index >= earliest && next?.parse(part) !== undefined);
  const end = found < 0 ? parts.length : found;
  return [...parts.slice(0, start), parts.slice(start, end).join(','), ...parts.slice(end)];
}

function checkArguments(definition: ActionDefinition, parts: string[]): Action {
  const { name, params } = definition;
  const extra = parts.slice(params.length).filter((part) => part.trim() !== '');
  // Many query builders write `sepia=1` for a name without a value.
  if (extra.length > 0 && !(params.length === 0 && /^(1|true)$/.test(extra.join()))) {
    throw badArgument(name, 'its arguments', usageOf(definition), quote(parts.join(',')));
  }
  const args = params.map((param, index): Value => {
    const part = parts[index] ?? '';
    if (part === '' && param.optional) return param.fallback;
    const value = param.parse(part);
    if (value === undefined) throw badArgument(name, param.name, param.accepts, part ? quote(part) : 'nothing');
    return value;
  });
  definition.check?.(args);
  return { definition, args };
}

export function parseAction({ definition, text }: UnparsedAction): Action {
  return checkArguments(definition, splitArguments(definition.params, text));
}

export function parseActions(query: string, catalogue: Catalogue): Action[] {
  return readQuery(query, catalogue).written.map(parseAction);
}

/** Like `parseActions`, but every unknown name is an error. Use it for text that is not a URL, such as a preset. */
export function parseOnlyActions(query: string, catalogue: Catalogue): Action[] {
  for (const pair of query.split('&').filter(Boolean)) definitionOf(pair.split('=')[0] ?? '', catalogue);
  return parseActions(query, catalogue);
}

/** Creates an action from the arguments of a method call, or from a list in a sidecar. */
export function callAction(definition: ActionDefinition, values: readonly unknown[]): Action {
  const parts = values.map((value) => {
    if (!Array.isArray(value)) return String(value ?? '');
    return definition.name === 'derivatives' ? `[${value.join(',')}]` : value.join(',');
  });
  const last = definition.params.length - 1;
  if (definition.params[last]?.greedy) parts.push(parts.splice(last).filter(Boolean).join(','));
  for (const [index, param] of definition.params.entries()) {
    const part = parts[index] ?? '';
    // In the URL, this comma would be read as a separator between arguments.
    if (!param.greedy && part.includes(','))
      throw badArgument(definition.name, param.name, 'a value without commas', quote(part));
  }
  return checkArguments(definition, parts);
}
