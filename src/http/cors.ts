// Builds the CORS headers.
import type { Exchange } from './exchange.js';

const EXPOSED = 'ETag, Content-Range, X-Gravure-Cache, X-Request-Id, Server-Timing';

export function isPreflight({ request, site }: Exchange): boolean {
  return request.method === 'OPTIONS' && site.config.http.cors.length > 0;
}

/** The headers that let scripts from the configured origins read a response. */
export function corsHeaders(exchange: Exchange): Record<string, string> {
  const { cors } = exchange.site.config.http;
  const anyone = cors.includes('*');
  const origin = exchange.request.headers.get('origin') ?? '';
  if (cors.length > 0 && !anyone) exchange.vary.add('Origin');
  if (!anyone && !cors.includes(origin)) return {};
  const exposed = exchange.site.config.images.refine ? `${EXPOSED}, X-Gravure-Render` : EXPOSED;
  const allowed = { 'Access-Control-Allow-Origin': anyone ? '*' : origin, 'Access-Control-Expose-Headers': exposed };
  if (!isPreflight(exchange)) return allowed;
  return {
    ...allowed,
    'Access-Control-Allow-Methods': 'GET, HEAD, POST',
    'Access-Control-Allow-Headers': 'Authorization, Content-Type, Range, If-None-Match',
    'Access-Control-Max-Age': '600',
  };
}
