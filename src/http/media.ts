// The route for media and their derivatives.
import type { Query } from '../actions/parse.js';
import { encodeComponent } from '../actions/print.js';
import { type Chain, isHashed, versionOf } from '../engine/chain.js';
import type { Delivery } from '../engine/deriver.js';
import { extensionOf, FORMATS } from '../formats/table.js';
import type { Service } from '../service.js';
import type { Caller } from '../site/access/policy.js';
import { AUTHOR } from '../site/access/policy.js';
import { relativeTo } from '../site/access/privacy.js';
import { pluginFailed } from '../site/plugins/load.js';
import { fileExtension } from '../site/storage/volume.js';
import { encodePath } from '../site/url.js';
import { chainOfRequest, parseRequest } from './dialects.js';
import type { Exchange, Route } from './exchange.js';
import { sourceAt, withGuards } from './exchange.js';
import { serveFallback } from './fallback.js';
import { acceptedFormats } from './negotiate.js';
import { NO_SCRIPTS, originalOf } from './original.js';
import { bodyOf, type Representation, send } from './send.js';

const YEAR = 31_536_000;
/** The `max-age` of a draft. It is short, so that caches soon pick up the final. */
const DRAFT_SECONDS = 10;

/** True if the URL's `v` matches the source's current version. */
async function isCurrent(chain: Chain, { v }: Query): Promise<boolean> {
  if (!v) return false;
  await Promise.all(chain.source.members.map(({ file }) => isHashed(file) && file.prepare()));
  return v === versionOf(chain);
}

/**
 * The kind of caller for an unsigned request. On a site without a secret, a current `v` proves that a URL for a private
 * file came from one of the site's own pages.
 */
async function callerOf(
  { storage }: Service,
  exchange: Exchange,
  { v }: Query,
  chainFor: (caller: Caller) => Chain,
): Promise<Caller['kind']> {
  const { credentials, locator, login } = exchange.site;
  const hasPrivateStreams = locator.streams.declared.some((scheme) => !locator.streams.isPublic(scheme));
  if (!v || credentials.hasSecret || !(hasPrivateStreams || login.protectsMedia)) return 'anyone';
  // An error counts as no proof. It is swallowed, because it could reveal a private file.
  const version = await storage.pending.serve(() => versionOf(chainFor(AUTHOR))).catch(() => undefined);
  return v === version ? 'versioned' : 'anyone';
}

/** What the URL says about how long its response may be cached. */
interface Validity {
  current: boolean;
  expires?: string;
}

function cacheControl({ site }: Exchange, { current, expires }: Validity, isDraft: boolean): string {
  const { max_age: maxAge } = site.config.http;
  const lifetime = isDraft ? Math.min(maxAge, DRAFT_SECONDS) : current ? YEAR : maxAge;
  if (expires)
    return `public, max-age=${Math.max(0, Math.min(lifetime, Math.floor(Number(expires) - Date.now() / 1000)))}`;
  return `public, max-age=${lifetime}${current && !isDraft ? ', immutable' : ''}`;
}

/**
 * The `X-Accel-Redirect` path from which nginx can send the file itself, if nginx requested that. The path is relative
 * to the root or the cache, so it reveals nothing if it reaches a client.
 */
function accelPath({ root, sites }: Service, { site, request }: Exchange, delivery: Delivery): string | undefined {
  if (!site.config.http.accel_redirect || !request.headers.has('x-gravure-accel')) return undefined;
  if ('file' in delivery) {
    const path = delivery.file.remote ? undefined : relativeTo(root.current, delivery.file.path);
    return path && `/_gravure_files/root/${encodePath(path)}`;
  }
  const { disk } = sites.main.cache;
  if (delivery.state !== 'disk' || site.cache.disk !== disk) return undefined;
  return `/_gravure_files/cache/v1/${relativeTo(disk.folder, disk.pathOf(delivery.key))}`;
}

/** Calls the `sourceLocated` hook of each plugin. */
async function emitSourceLocated({ site, source }: Chain): Promise<void> {
  for (const { plugin, settings } of site.plugins.filter((active) => active.plugin.on?.sourceLocated)) {
    const event = {
      site: site.name,
      path: `/${site.locator.pathOf(source)}`,
      type: source.type.kind,
      meta: source.meta(),
    };
    try {
      await plugin.on?.sourceLocated?.(event, settings);
    } catch (error) {
      throw pluginFailed(plugin.name, error);
    }
  }
}

/**
 * The `Content-Disposition` of a download. The client may choose the name but not the extension, so that an image
 * cannot be saved as an executable.
 */
function contentDisposition({ source, options }: Chain, mime = ''): string {
  const format = FORMATS.find((each) => each.mime === mime);
  const extension =
    format && !format.extensions.includes(fileExtension(source.name))
      ? extensionOf(format.name)
      : fileExtension(source.name);
  const stem = (options.download || source.name)
    .replace(/\.[a-z][a-z\d]{1,4}$/i, '')
    .replace(/[\\/\p{Cc}\p{Cf}]/gu, '_');
  const name = `${stem}.${extension}`;
  const ascii = name.replace(/[^ -~]|["%]/g, '_');
  return `attachment; filename="${ascii}"${ascii === name ? '' : `; filename*=UTF-8''${encodeComponent(name)}`}`;
}

async function respond(
  service: Service,
  exchange: Exchange,
  chain: Chain,
  url: string,
  validity: Validity,
): Promise<Response> {
  const { request, site, stages, wanted } = exchange;
  const accepts = acceptedFormats(request.headers.get('accept'));
  const delivery = await service.deriver.deliver(chain, {
    accepts,
    stages,
    url,
    wanted,
    refine: site.config.images.refine,
  });
  const render = 'file' in delivery ? undefined : delivery.render;
  let representation: Representation;
  if ('file' in delivery) representation = await originalOf(site, chain.source, delivery.file, request.signal);
  else {
    const { body, mime, sum } = delivery.entry;
    const headers = {
      'Content-Type': mime,
      'X-Gravure-Cache': delivery.state,
      ...(render && { 'X-Gravure-Render': render }),
    };
    representation = {
      size: body.length,
      // A final may have the same bytes as its draft. With one ETag, a 304 would make nginx keep the draft's headers.
      etag: `"${sum.slice(0, 32)}${render === 'draft' ? '-draft' : ''}"`,
      headers,
      slice: async (start, end) => bodyOf(body.subarray(start, end)),
    };
    exchange.decodeRoute = delivery.route;
    if (delivery.negotiated) exchange.vary.add('Accept');
    if (delivery.state === 'memory') exchange.repeatable = body;
  }
  const { headers } = representation;
  headers['Cache-Control'] = cacheControl(exchange, validity, render === 'draft');
  if (chain.options.download !== undefined)
    headers['Content-Disposition'] = contentDisposition(chain, headers['Content-Type']);
  if (/html|xml|xsl/.test(headers['Content-Type'] ?? '')) headers['Content-Security-Policy'] = NO_SCRIPTS;
  const accel = accelPath(service, exchange, delivery);
  return accel
    ? new Response(null, { headers: { ...headers, 'X-Accel-Redirect': accel } })
    : send(request, representation);
}

/** Handles a request for a medium, or for a derivative of it. */
export async function serveMedium(
  service: Service,
  exchange: Exchange,
  routes: readonly [Route, ...Route[]],
): Promise<Response> {
  const { site, passed } = exchange;
  const start = performance.now();
  const parsed = parseRequest(exchange, service.log);
  const { query, signed, actions } = parsed;
  const chainFor = (caller: Caller): Chain =>
    chainOfRequest(exchange, sourceAt(exchange, routes, actions, caller), parsed, caller);
  const caller: Caller = { kind: signed ? 'signed' : await callerOf(service, exchange, query, chainFor), passed };

  const responding = withGuards(exchange, routes, actions, caller, () => {
    return service.deriver.withRetryOnChange(
      () => chainFor(caller),
      async (chain) => {
        const current = await isCurrent(chain, query);
        exchange.stages.push({ name: 'source', start, end: performance.now() });
        await emitSourceLocated(chain);
        const expires = signed ? query.expires : undefined;
        const response = await respond(service, exchange, chain, `/${routes[0].path}`, { current, expires });
        const hasHook = site.plugins.some(({ plugin }) => plugin.on?.sourceLocated);
        // A repeated response would skip the plugins' hook, or could outlive the signature.
        if (hasHook || (expires && Number(expires) < Date.now() / 1000 + 2)) exchange.repeatable = undefined;
        return response;
      },
    );
  });
  return site.config.images.fallback
    ? responding.catch((error) => serveFallback(service, exchange, parsed, error))
    : responding;
}
