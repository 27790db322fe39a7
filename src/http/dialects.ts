// Reads a request in the dialect that it is written in, and checks that it is allowed.
import type { Action } from '../actions/definition.js';
import type { Translation } from '../actions/dialects/dialect.js';
import { readImgix } from '../actions/dialects/imgix.js';
import { definitionOf, parseAction, type Query, readQuery, type Written } from '../actions/parse.js';
import type { Size } from '../actions/steps.js';
import type { Chain } from '../engine/chain.js';
import { chainOf, isPicture, planChain } from '../engine/chain.js';
import type { Logger } from '../log.js';
import { checkCount } from '../plan/limits.js';
import type { Caller } from '../site/access/policy.js';
import type { Site } from '../site/site.js';
import type { Source } from '../site/sources/source.js';
import type { Exchange } from './exchange.js';
import { acceptedFormats } from './negotiate.js';

/** Stands in where there is no picture to measure. It is so large that no size is cut down to it. */
const ANY_PICTURE: Size = { width: 100_000, height: 100_000 };

export interface Asked {
  query: Query;
  signed: boolean;
  /** Our own actions. */
  actions: Action[];
  /** Those of a dialect, which go before them. Throws unless they are allowed on a picture of this size. */
  translated?(size: Size): Action[];
}

const told = new WeakSet<Site>();

function tellOfDialects({ site, path, query }: Exchange, log: Logger): void {
  const name = path.startsWith('/_ipx/') ? 'ipx' : /(^|&)[wh]=\d/.test(query) ? 'imgix' : undefined;
  if (!name || site.config.dialects.length > 0 || told.has(site)) return;
  told.add(site);
  const what = name === 'ipx' ? 'a path under /_ipx/' : 'w= or h=';
  log.warn({}, `a request has ${what}, which is ignored; the setting "dialects: [${name}]" would read it`);
}

/** imgix's signature covers the path and the query as they were sent, and stands last. */
function isSignedForImgix({ site, request, query }: Exchange, { expires }: Query): boolean {
  const [, signed = '', signature] = /^(?:(.*)&)?s=([^&]*)$/s.exec(query) ?? [];
  if (signature === undefined || !site.credentials.hasSecret) return false;
  const text = new URL(request.url).pathname + (signed && `?${signed}`);
  return site.credentials.checkImgix(text, signature, expires);
}

function writtenBy(translation: Translation, size: Size, { site, request, vary }: Exchange): Written[] {
  const negotiates = (): boolean => {
    vary.add('Accept');
    return Object.values(acceptedFormats(request.headers.get('accept')) ?? {}).includes(true);
  };
  return translation({ size, negotiates }).map((action) => {
    const [name = '', ...text] = action.split('=');
    return { definition: definitionOf(name, site.catalogue), text: text.join('=') };
  });
}

/** Throws unless the request is signed, or may do without. For a dialect, that may show only in `translated`. */
export function readAsked(exchange: Exchange, log: Logger): Asked {
  const { site, ipx } = exchange;
  const { credentials, catalogue, config } = site;
  tellOfDialects(exchange, log);
  // A URL that we have made is ours, whatever has been added to it.
  const isOurs = /(^|&)(sig=|v=[\da-f]{12}(&|$))/.test(exchange.query);
  const imgix = config.dialects.includes('imgix') && !ipx && !isOurs ? readImgix(exchange.query, catalogue) : undefined;
  const query = readQuery(imgix?.rest ?? exchange.query, catalogue);
  checkCount(query.written.length, site.settings.limits);
  const signed = imgix ? isSignedForImgix(exchange, query) : credentials.check(exchange.path, query);
  const translation = imgix?.translation ?? ipx;
  const translated =
    translation &&
    ((size: Size): Action[] => {
      const written = writtenBy(translation, size, exchange);
      // A dialect adds `enlarge` to reach the size that was asked for.
      const asked = written.filter(({ definition }) => definition.name !== 'enlarge');
      if (!signed) credentials.requireOpen([...asked, ...query.written], size);
      return written.map(parseAction);
    });
  // Only a list of sizes needs the picture. Any other lock refuses before a file is looked for.
  if (credentials.locked && !signed && config.security.unsigned !== 'sizes') translated?.(ANY_PICTURE);
  return {
    query,
    signed,
    actions: query.written.filter(({ definition }) => !definition.present).map(parseAction),
    translated,
  };
}

export function chainOfAsked(
  { site }: Exchange,
  source: Source,
  { actions, translated }: Asked,
  caller: Caller,
): Chain {
  if (!translated) return chainOf(site, source, actions, caller);
  const isSized = isPicture(source) && source.members[0].file.isPicture;
  const size = isSized ? planChain(chainOf(site, source, [], caller)).size : ANY_PICTURE;
  return chainOf(site, source, [...translated(size), ...actions], caller);
}
