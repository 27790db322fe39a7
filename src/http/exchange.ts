// The state of one request, and the lookup of the medium that it names.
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
import { fileExtension } from '../site/storage/volume.js';

/** One request, with its site and the state that is collected while it is handled. */
export interface Exchange extends GuardedRequest {
  site: Site;
  /** The percent-decoded path with a leading slash, without the mount path and the site's prefix. */
  path: string;
  /** The raw query string, without the question mark. */
  query: string;
  /** The translation of the path's modifiers, if it is an IPX path. */
  ipx?: Translation;
  /** True while the client still waits for the response. */
  wanted(): boolean;

  stages: Stage[];
  /** The failure to log, if the handler returned its own response and did not throw. */
  failure?: Failure;
  /** How the source was decoded. Set only if this request caused the render. */
  decodeRoute?: string;
  /** The request headers that the response depends on, for `Vary`. */
  vary: Set<string>;
  /** The response's body, if it came from the memory cache and `Hits` may repeat it for a short time. */
  repeatable?: Buffer;
}

/** One interpretation of a URL path: a language, and the remaining path. */
export interface Route {
  language: string;
  /** The path without its language prefix and leading slash. */
  path: string;
}

export function* addressesOf({ site }: Exchange, routes: readonly Route[]): Generator<Address> {
  for (const { path, language } of routes) yield* site.locator.addressesAt(path, language);
}

/**
 * The caller of an API route: an author if the request has the API token. Otherwise the caller can see only what an
 * ordinary media request could.
 */
export function apiCaller({ site, request, passed }: Exchange): Caller {
  return site.credentials.checkToken(request.headers.get('authorization') ?? undefined)
    ? AUTHOR
    : { ...ANYONE, passed };
}

/**
 * The error for a known but unsupported format. It depends only on the extension, so it reveals nothing about the file.
 */
function unsupportedFormatError({ site, path }: Exchange): Error | undefined {
  const format = FORMATS.find(({ extensions }) => extensions.includes(fileExtension(path)));
  return site.types.has(fileExtension(path)) ? undefined : format?.refusal?.error();
}

/** Returns the source that a request names. Throws if it is missing or the caller may not see it. */
export function sourceAt(
  exchange: Exchange,
  routes: readonly Route[],
  actions: readonly Action[],
  caller: Caller,
): Source {
  const source = exchange.site.policy.find(addressesOf(exchange, routes), caller);
  if (!source) throw (actions.length > 0 && unsupportedFormatError(exchange)) || notFound();
  return source;
}

/** Runs `respond` after the request has passed the guards of its medium and of the watermarks that it chooses. */
export function withGuards(
  exchange: Exchange,
  routes: readonly Route[],
  actions: readonly Action[],
  caller: Caller,
  respond: () => Promise<Response>,
): Promise<Response> {
  const { site } = exchange;
  if (caller.kind === 'author') return respond();
  const named = { addresses: () => addressesOf(exchange, routes), overlays: chosenOverlays(site, actions) };
  return site.policy.runGuards(exchange, caller, named, respond);
}
