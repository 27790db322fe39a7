// One request while it is answered, and the way from it to its medium.
import type { Action } from '../actions/definition.js';
import type { Translation } from '../actions/dialects/dialect.js';
import { chosenOverlays } from '../engine/chain.js';
import type { Stage } from '../engine/stages.js';
import { type Failure, notFound } from '../errors.js';
import { FORMATS } from '../formats/table.js';
import type { GuardedRequest } from '../site/access/guards.js';
import type { Caller } from '../site/access/policy.js';
import { ANYONE, AUTHOR } from '../site/access/policy.js';
import type { Site } from '../site/site.js';
import type { Address, Source } from '../site/sources/source.js';
import { endingOf } from '../site/storage/volume.js';

/** One request, with its site and what is learnt while it is answered. */
export interface Exchange extends GuardedRequest {
  site: Site;
  /** Decoded, from its leading slash, without the mount and the site's prefix. */
  path: string;
  /** As it came, without the question mark. */
  query: string;
  /** What the modifiers in its path ask for, where that is one of IPX's. */
  ipx?: Translation;
  /** Whether the client still waits for an answer. */
  wanted(): boolean;

  stages: Stage[];
  /** Why the request failed, where its answer is not that error's. */
  failure?: Failure;
  /** How the source was decoded, if that was done for this request. */
  decodeRoute?: string;
  /** The request headers that the answer depends on. */
  vary: Set<string>;
  /** The body of an answer from memory that may be repeated for a moment, without asking again. */
  repeatable?: Buffer;
}

/** A reading of a path: its language, and the rest. */
export interface Route {
  language: string;
  /** Without its leading slash. */
  path: string;
}

export function* addressesOf({ site }: Exchange, routes: readonly Route[]): Generator<Address> {
  for (const { path, language } of routes) yield* site.locator.addressesAt(path, language);
}

/** The holder of the API token is an author. Without it, a caller learns nothing that a request could not get. */
export function apiCaller({ site, request, passed }: Exchange): Caller {
  return site.credentials.checkToken(request.headers.get('authorization') ?? undefined)
    ? AUTHOR
    : { ...ANYONE, passed };
}

/** It follows from the name alone, so it tells nothing of the file. */
function refusalFor({ site, path }: Exchange): Error | undefined {
  const format = FORMATS.find(({ extensions }) => extensions.includes(endingOf(path)));
  return site.types.has(endingOf(path)) ? undefined : format?.refusal?.error();
}

/** The medium that a request names, if the caller may see it. */
export function sourceAt(
  exchange: Exchange,
  routes: readonly Route[],
  actions: readonly Action[],
  caller: Caller,
): Source {
  const source = exchange.site.policy.find(addressesOf(exchange, routes), caller);
  if (!source) throw (actions.length > 0 && refusalFor(exchange)) || notFound();
  return source;
}

/** Runs `answer` once the request is past the guards of its medium and of the watermarks that it chooses. */
export function enter(
  exchange: Exchange,
  routes: readonly Route[],
  actions: readonly Action[],
  caller: Caller,
  answer: () => Promise<Response>,
): Promise<Response> {
  const { site } = exchange;
  if (caller.kind === 'author') return answer();
  const named = { addresses: () => addressesOf(exchange, routes), overlays: chosenOverlays(site, actions) };
  return site.policy.enter(exchange, caller, named, answer);
}
