// Builds JSON responses, including those for errors.
import { GravureError, notFound } from '../errors.js';
import type { Logger } from '../log.js';

export function jsonResponse(body: unknown, status = 200, headers: Record<string, string> = {}): Response {
  const text = `${JSON.stringify(body)}\n`;
  const length = String(Buffer.byteLength(text));
  return new Response(text, {
    status,
    headers: { 'Content-Type': 'application/json', 'Content-Length': length, 'Cache-Control': 'no-store', ...headers },
  });
}

export function errorResponse(error: unknown, log: Logger, id: string): Response {
  if (!(error instanceof GravureError) || error.status === 500) {
    // A plugin's or the system's message may contain a path or a secret, so it goes only to the log.
    log.error({ id, err: error }, 'a request failed');
    const code = error instanceof GravureError ? error.code : 'internal';
    return jsonResponse({ error: code, message: 'The request failed; the log has the cause' }, 500);
  }
  // Missing and private files get the same body, so that a client cannot tell them apart.
  const { code, message, details, status } = error.code === 'not_found' ? notFound() : error;
  const headers: Record<string, string> =
    status === 503
      ? { 'Retry-After': String(details.retryAfter ?? 1) }
      : status === 401
        ? { 'WWW-Authenticate': 'Bearer' }
        : {};
  return jsonResponse({ error: code, message, ...details }, status, headers);
}
