// Adapts responses to the shipped nginx configuration, which identifies itself with the header X-Gravure-Proxy.
import type { ServerResponse } from 'node:http';

/** The value of this request header is `EXPIRED` if nginx's cached copy has expired. */
const PROXY_HEADER = 'x-gravure-proxy';
const CLIENT_ERRORS = new Set([400, 401, 403, 404, 410, 422]);

/**
 * Adapts the response headers to nginx's cache. Returns the names of the request headers that the response varies on.
 */
export function adaptToNginx(request: Request, { status, headers }: Response, outgoing?: ServerResponse): string[] {
  const names = headers.get('vary')?.split(/,\s*/) ?? [];
  const varying = names.map((name) => name.toLowerCase());
  const state = request.headers.get(PROXY_HEADER);
  // Have nginx replace its copy of the image with this error, already expired. Otherwise it would serve the stale image
  // during an outage.
  // nginx 1.22 honours this header only if it comes before Cache-Control.
  if (state === 'EXPIRED' && CLIENT_ERRORS.has(status)) outgoing?.setHeader('X-Accel-Expires', '@1');
  if (!varying.includes('accept')) return varying;
  if (state !== null) {
    // nginx's cache key already has the format. `Vary: Accept` would add a copy for each browser's Accept header.
    const others = names.filter((name) => name.toLowerCase() !== 'accept');
    headers.delete('Vary');
    if (others.length > 0) headers.set('Vary', others.join(', '));
    headers.set('X-Gravure-Vary', 'Accept');
  }
  return [...varying, PROXY_HEADER];
}

/**
 * Makes nginx retry on another node, instead of forwarding a 503 from a node that is shutting down.
 * `proxy_next_upstream http_503` would also repeat a timed-out render on every node, and mark them all as failed.
 */
export function requestNginxRetry(request: Request, { status, headers }: Response): void {
  if (status !== 503 || !request.headers.has('x-gravure-retry')) return;
  headers.set('X-Accel-Redirect', '@retry');
  // nginx would copy this header to the other node's response.
  headers.delete('Cache-Control');
}
