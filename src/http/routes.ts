// Dispatches a request to its route.

import { readIpx } from '../actions/dialects/ipx.js';
import { notFound } from '../errors.js';
import type { Service } from '../service.js';
import { resolveFullUrl } from '../site/sources/full-url.js';
import { STREAM_ROUTE } from '../site/sources/locator.js';
import { isPreflight } from './cors.js';
import type { Exchange } from './exchange.js';
import { serveInfo } from './info.js';
import { jsonResponse } from './json.js';
import { serveMedium } from './media.js';
import { routesOf } from './negotiate.js';
import { serveExact, serveScore } from './playground/comparison.js';
import { serveOutlines } from './playground/outlines.js';
import { serveActions, serveListing, servePlaygroundFile } from './playground/routes.js';
import { serveRewrite } from './rewrite.js';
import { serveWelcome } from './welcome.js';

const INTERNAL_PREFIX = '/_gravure';

const redirect = (location: string): Response =>
  new Response(null, { status: 302, headers: { Location: location, 'Cache-Control': 'no-store' } });

function wrongMethod(exchange: Exchange, allowed: string): Response {
  const failure = { error: 'bad_method', message: `Expected one of ${allowed} for the method` };
  exchange.failure = failure;
  return jsonResponse(failure, 405, { Allow: allowed });
}

export const isLoopback = (host: string): boolean => /^(localhost|127\.\d+\.\d+\.\d+|::1)$/i.test(host);

/** True for a browser on this machine. A proxy in front of a loopback address is recognised by its headers. */
function isLocalBrowser({ request: { headers } }: Exchange): boolean {
  const host = (headers.get('host') ?? '').replace(/:\d+$|[[\]]/g, '');
  const isProxied = [...headers.keys()].some((name) => /^(x-forwarded-|x-real-ip|forwarded|via|x-gravure-)/.test(name));
  return isLoopback(host) && !isProxied && /\btext\/html\b/.test(headers.get('accept') ?? '');
}

async function serveInternalRoute(service: Service, exchange: Exchange, path: string): Promise<Response> {
  if (path.startsWith('/info/')) return serveInfo(service, exchange, path.slice('/info'.length));
  if (!service.config.server.playground) throw notFound();
  // The redirect is relative, so that it works under any mount path.
  if (path === '') return redirect('_gravure/');
  if (path === '/playground/actions') return serveActions(exchange);
  if (path === '/playground/media') return serveListing(service, exchange);
  const [, kind, file] = /^\/playground\/(\w+)(\/.*)$/s.exec(path) ?? [];
  if (file && kind === 'exact') return serveExact(service, exchange, file);
  if (file && kind === 'score') return serveScore(service, exchange, file);
  if (file && kind === 'outlines') return serveOutlines(service, exchange, file);
  return servePlaygroundFile(path === '/' ? 'index.html' : path.replace('/playground/', ''));
}

/** Handles a request whose site is known. Plugins come first, then the routes under `/_gravure`, then media. */
export async function route(service: Service, exchange: Exchange, standalone: boolean): Promise<Response> {
  const { path, request } = exchange;
  if (isPreflight(exchange)) return new Response(null, { status: 204 });
  const isInternal =
    (path === INTERNAL_PREFIX || path.startsWith(`${INTERNAL_PREFIX}/`)) && !path.startsWith(`/${STREAM_ROUTE}/`);
  const ipx = exchange.site.config.dialects.includes('ipx') ? readIpx(path) : undefined;
  exchange.ipx = ipx?.translation;
  const routes = isInternal
    ? undefined
    : routesOf(exchange, resolveFullUrl(exchange.site.locator.streams, ipx?.path ?? path));

  return exchange.site.guards.run(exchange, [routes ? `/${routes[0].path}` : path], async () => {
    if (path === `${INTERNAL_PREFIX}/rewrite`)
      return request.method === 'POST' ? serveRewrite(service, exchange) : wrongMethod(exchange, 'POST');
    if (request.method !== 'GET' && request.method !== 'HEAD') return wrongMethod(exchange, 'GET, HEAD');
    if (!routes) return serveInternalRoute(service, exchange, path.slice(INTERNAL_PREFIX.length));
    const { playground, host } = service.config.server;
    if (path === '/' && standalone && isLoopback(host) && isLocalBrowser(exchange))
      return serveWelcome(service, exchange);
    if (path === '/' && playground && isLoopback(host)) return redirect('_gravure/');
    return serveMedium(service, exchange, routes);
  });
}
