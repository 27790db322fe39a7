// The rewrite route. A thread parses the posted document, and this module looks its media up in batches.
import { MIMEType } from 'node:util';
import { GravureError, quote } from '../errors.js';
import type { Page } from '../markup/page.js';
import { MAX_GROWTH } from '../plan/limits.js';
import { inSlice } from '../runtime/slices.js';
import { inThread } from '../runtime/threads.js';
import type { Service } from '../service.js';
import { apiCaller, type Exchange } from './exchange.js';
import { NO_SCRIPTS } from './original.js';
import type { findLookups, Lookup, LookupResult, PostedDocument, writeDocument } from './rewrite-thread.js';

/** The number of concurrent lookups: enough to keep a remote store and the pool busy. */
const BATCH_SIZE = 32;
const MAX_URL_LENGTH = 8192;

async function readBody({ request, site }: Exchange): Promise<Buffer> {
  const limit = site.config.limits.body_bytes;
  const tooLarge = (): GravureError =>
    new GravureError('too_large', `Expected a body of at most ${limit} bytes (limits.body_bytes)`);
  if (Number(request.headers.get('content-length')) > limit) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of request.body ?? []) {
    size += chunk.length;
    if (size > limit) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function resultOf(page: Page, { destination, use, attributes }: Lookup): LookupResult {
  // No medium has a URL this long. Most such URLs are `data:` images.
  const medium = destination.length > MAX_URL_LENGTH ? undefined : page.medium(destination, use);
  return medium ? { value: attributes ? medium.markup(attributes) : medium.href() } : {};
}

/** Returns the results of each batch of lookups as bytes, which can be transferred to a thread without a copy. */
async function lookUpBatches(
  { storage }: Service,
  { request, site }: Exchange,
  page: Page,
  batches: string[],
): Promise<Uint8Array<ArrayBuffer>[]> {
  const { body_bytes: bodyBytes, render_seconds: seconds } = site.config.limits;
  const deadline = performance.now() + seconds * 1000;
  const results: Uint8Array<ArrayBuffer>[] = [];
  let bytes = 0;
  const lookUp = async (lookup: Lookup): Promise<string> => {
    if (request.signal.aborted)
      throw new GravureError('busy', 'The rewrite was cancelled, because no client is waiting for it');
    if (performance.now() > deadline) {
      throw new GravureError('timeout', `The rewrite took longer than ${seconds} s (limits.render_seconds)`);
    }
    const result = await storage.pending
      .serve(() => resultOf(page, lookup), inSlice)
      .catch((error): LookupResult => {
        if (error instanceof GravureError) return { error: { code: error.code, message: error.message } };
        throw error;
      });
    const text = JSON.stringify(result);
    bytes += text.length;
    if (bytes <= MAX_GROWTH * bodyBytes) return text;
    throw new GravureError('too_large', `The markup would be larger than ${MAX_GROWTH} times limits.body_bytes`);
  };
  for (const batch of batches) {
    const texts = await Promise.all((JSON.parse(batch) as Lookup[]).map(lookUp));
    results.push(new TextEncoder().encode(`[${texts.join()}]`));
  }
  return results;
}

function charsetOf(contentType: string): string | undefined {
  try {
    return new MIMEType(contentType).params.get('charset') ?? undefined;
  } catch {
    return undefined;
  }
}

export async function serveRewrite(service: Service, exchange: Exchange): Promise<Response> {
  const { request, site } = exchange;
  const caller = apiCaller(exchange);
  const query = new URLSearchParams(exchange.query);
  const contentType = request.headers.get('content-type') ?? '';
  const as = query.get('as') ?? (/markdown/i.test(contentType) ? 'markdown' : 'html');
  if (as !== 'html' && as !== 'markdown')
    throw new GravureError('bad_request', `Expected html or markdown for as, but received ${quote(as)}`);
  const view = service.view(site, query.get('lang') ?? undefined, { caller });
  const json = request.headers.get('accept')?.includes('application/json') === true;
  const posted: PostedDocument = { body: await readBody(exchange), as, charset: charsetOf(contentType), json };
  const options = { queue: 'documents', seconds: site.config.limits.render_seconds } as const;

  const plugins = site.plugins.map(({ plugin }) => plugin.name);
  const { batches, header } = await inThread<typeof findLookups>('findLookups', [posted, plugins, BATCH_SIZE], options);
  const page = await service.storage.pending.serve(() => view.requirePage(query.get('page') ?? '/'));
  const results = await lookUpBatches(service, exchange, header ? page.withHeader(header) : page, batches);
  const transfer = results.map(({ buffer }) => buffer);
  const { body, type, warnings } = await inThread<typeof writeDocument>('writeDocument', [posted, batches, results], {
    ...options,
    transfer,
  });

  const headers = { 'Content-Type': type, 'Cache-Control': 'no-store', 'Content-Security-Policy': NO_SCRIPTS };
  return new Response(body, { headers: { ...headers, 'X-Gravure-Warnings': String(warnings) } });
}
