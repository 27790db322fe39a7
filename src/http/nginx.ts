// What the shipped nginx configuration asks of an answer. It says that it is in front by sending X-Gravure-Proxy.
import type { ServerResponse } from 'node:http';

/** Its value is nginx's cache status for the request. */
const PROXY = 'x-gravure-proxy';
const REFUSALS = new Set([400, 401, 403, 404, 410, 422]);

/** Changes the headers for nginx's cache, and gives the names of the request headers that the answer depends on. */
export function adaptToNginx(request: Request, { status, headers }: Response, outgoing?: ServerResponse): string[] {
  const names = headers.get('vary')?.split(/,\s*/) ?? [];
  const varying = names.map((name) => name.toLowerCase());
  const state = request.headers.get(PROXY);
  // A refusal that is stored as long expired replaces the image, which an outage would else bring back.
  // nginx 1.22 heeds this header only before Cache-Control.
  if (state === 'EXPIRED' && REFUSALS.has(status)) outgoing?.setHeader('X-Accel-Expires', '@1');
  if (!varying.includes('accept')) return varying;
  if (state !== null) {
    // nginx has the format in its key, and would otherwise keep a copy for each browser's own Accept header.
    const others = names.filter((name) => name.toLowerCase() !== 'accept');
    headers.delete('Vary');
    if (others.length > 0) headers.set('Vary', others.join(', '));
    headers.set('X-Gravure-Vary', 'Accept');
  }
  return [...varying, PROXY];
}

/**
 * Has nginx ask another node, in the place of a 503 from one that no longer listens. `proxy_next_upstream http_503` would
 * also repeat a render that timed out on every node, and then count them all as failed.
 */
export function askToRetry(request: Request, { status, headers }: Response): void {
  if (status !== 503 || !request.headers.has('x-gravure-retry')) return;
  headers.set('X-Accel-Redirect', '@retry');
  // nginx would put it on the other node's answer.
  headers.delete('Cache-Control');
}
