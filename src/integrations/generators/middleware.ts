// Serves a project's media from the site generator's own development server.
import type { IncomingMessage, ServerResponse } from 'node:http';
import parseRange from 'range-parser';
import { GravureError, messageOf } from '../../errors.js';
import { NO_SCRIPTS } from '../../http/original.js';
import type { PublishedFiles } from './published-files.js';

export type Middleware = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

async function send(
  files: PublishedFiles,
  name: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const medium = files.medium(name);
  const body = await medium.toBuffer();
  const ranges = parseRange(body.length, request.headers.range ?? '');
  const range = Array.isArray(ranges) ? ranges[0] : undefined;
  response.writeHead(range ? 206 : 200, {
    'Content-Type': medium.mime,
    'Cache-Control': 'no-cache',
    'Accept-Ranges': 'bytes',
    'Content-Security-Policy': NO_SCRIPTS,
    ...(range && { 'Content-Range': `bytes ${range.start}-${range.end}/${body.length}` }),
  });
  response.end(range ? body.subarray(range.start, range.end + 1) : body);
}

/** The middleware serves only the files that pages have referred to, and passes on every other request. */
export function middlewareFor(filesNow: () => PublishedFiles | undefined): Middleware {
  return (request, response, next) => {
    const files = filesNow();
    const name = files?.nameIn(request.url ?? '');
    if (!files || !name) return next();
    send(files, name, request, response).catch((error) => {
      console.error(`[gravure] ${name}: ${messageOf(error)}`);
      response
        .writeHead(error instanceof GravureError ? error.status : 500, { 'Content-Type': 'text/plain' })
        .end(messageOf(error));
    });
  };
}
