// Parses a request's actions, in Gravure's syntax or in a dialect (imgix, IPX), and checks that they are allowed.
import type { Action } from '../actions/definition.js';
import type { SourceInfo, Translation } from '../actions/dialects/dialect.js';
import { readImgix } from '../actions/dialects/imgix.js';
import { definitionOf, parseAction, type Query, readQuery, type UnparsedAction } from '../actions/parse.js';
import type { Chain } from '../engine/chain.js';
import { chainOf, isImage, isPdf, planChain } from '../engine/chain.js';
import type { Size } from '../geometry.js';
import type { Logger } from '../log.js';
import { checkCount } from '../plan/limits.js';
import type { Caller } from '../site/access/policy.js';
import type { Site } from '../site/site.js';
import type { Source } from '../site/sources/source.js';
import type { Exchange } from './exchange.js';
import { acceptedFormats } from './negotiate.js';

/** The size to assume if there is no image to measure. It is so large that no requested size is clamped to it. */
const ANY_IMAGE_SIZE: Size = { width: 100_000, height: 100_000 };

export interface ParsedRequest {
  query: Query;
  signed: boolean;
  /** The actions in Gravure's own syntax. */
  actions: Action[];
  /** Translates the dialect's parameters into actions, which run before `actions`. */
  translated?(original: SourceInfo): UnparsedAction[];
}

const warnedSites = new WeakSet<Site>();

/** Warns, once per site, if a request looks like imgix or IPX but no dialect is enabled. */
function warnOfDisabledDialect({ site, path, query }: Exchange, log: Logger): void {
  const name = path.startsWith('/_ipx/') ? 'ipx' : /(^|&)[wh]=\d/.test(query) ? 'imgix' : undefined;
  if (!name || site.config.dialects.length > 0 || warnedSites.has(site)) return;
  warnedSites.add(site);
  const what = name === 'ipx' ? 'a path under /_ipx/' : 'w= or h=';
  log.warn({}, `a request has ${what}, which is ignored; set "dialects: [${name}]" to support it`);
}

/** imgix's signature is the last parameter. It covers the path and the query exactly as they were sent. */
function isSignedForImgix({ site, request, query }: Exchange, { expires }: Query): boolean {
  const [, signed = '', signature] = /^(?:(.*)&)?s=([^&]*)$/s.exec(query) ?? [];
  if (signature === undefined || !site.credentials.hasSecret) return false;
  const text = new URL(request.url).pathname + (signed && `?${signed}`);
  return site.credentials.checkImgix(text, signature, expires);
}

function translateActions(
  translation: Translation,
  original: SourceInfo,
  { site, request, vary }: Exchange,
): UnparsedAction[] {
  const negotiates = (): boolean => {
    vary.add('Accept');
    return Object.values(acceptedFormats(request.headers.get('accept')) ?? {}).includes(true);
  };
  return translation({ ...original, negotiates }).map((action) => {
    const [name = '', ...text] = action.split('=');
    return { definition: definitionOf(name, site.catalogue), text: text.join('=') };
  });
}

/**
 * Parses the query, and throws if it needs a signature that is missing or invalid. For a dialect, the check may need
 * the image's size, and then happens in `chainOfRequest`.
 */
export function parseRequest(exchange: Exchange, log: Logger): ParsedRequest {
  const { site, ipx } = exchange;
  const { credentials, catalogue, config } = site;
  warnOfDisabledDialect(exchange, log);
  const imgix = config.dialects.includes('imgix') && !ipx ? readImgix(exchange.query, catalogue) : undefined;
  const query = readQuery(imgix?.rest ?? exchange.query, catalogue);
  checkCount(query.written.length, site.settings.limits);
  const signed = imgix ? isSignedForImgix(exchange, query) : credentials.check(exchange.path, query);
  const translation = imgix?.translation ?? ipx;
  // Only `security.unsigned: sizes` needs the image's size. Other settings can reject before any file lookup.
  if (translation && !signed && credentials.locked && config.security.unsigned !== 'sizes')
    credentials.requireAllowedUnsigned(translateActions(translation, { size: ANY_IMAGE_SIZE, isPdf: false }, exchange));
  return {
    query,
    signed,
    actions: query.written.filter(({ definition }) => !definition.present).map(parseAction),
    translated: translation && ((original) => translateActions(translation, original, exchange)),
  };
}

/**
 * Builds the request's chain. Throws if an unsigned request in a dialect translates to actions that are not allowed.
 */
export function chainOfRequest(
  { site }: Exchange,
  source: Source,
  { query, signed, actions, translated }: ParsedRequest,
  caller: Caller,
): Chain {
  if (!translated) return chainOf(site, source, actions, caller);
  const isSized = isImage(source) && source.members[0].file.isImage;
  const size = isSized ? planChain(chainOf(site, source, [], caller)).size : ANY_IMAGE_SIZE;
  const written = translated({ size, isPdf: isPdf(source) });
  const chain = (): Chain => chainOf(site, source, [...written.map(parseAction), ...actions], caller);
  // A dialect adds `enlarge` only to reach the requested size, so it does not count as a requested action.
  const requested = [...written.filter(({ definition }) => definition.name !== 'enlarge'), ...query.written];
  const planned = isSized ? { source: size, result: () => planChain(chain()).size } : undefined;
  if (!signed) site.credentials.requireAllowedUnsigned(requested, planned);
  return chain();
}
