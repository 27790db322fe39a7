// `gravure warm`: renders the images of pages, or of a list of URLs, in advance.
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GravureError, messageOf, quote } from '../errors.js';
import { createOrigin } from '../http/origin.js';
import { withoutSignature } from '../log.js';
import type { Reference } from '../markup/context.js';
import { syntaxOf } from '../markup/documents/document.js';
import type { Service } from '../service.js';
import { mountOf } from '../site/url.js';
import { readText } from '../text/decode.js';
import { documentsOf, renderFullPage, whyNoPages } from './documents.js';
import { type CommonOptions, withService } from './options.js';
import { readInput } from './render.js';
import { count, elapsed, withProgress } from './terminal.js';

export interface WarmOptions extends CommonOptions {
  urls?: string;
  through?: string;
  concurrency?: number;
}

/** How often a request that gets a 503 is retried. */
const RETRIES = 5;
/** A URL with `format=auto` has one derivative for each of these `Accept` headers. */
const ACCEPTS = ['*/*', 'image/webp', 'image/avif,image/webp'];

/**
 * How to poll a server for finals. One batch per interval keeps the server busy, and stays within nginx's rate limit.
 * Polling stops after `timeoutMs` without a new final.
 */
const FINAL_POLL = { batchSize: 50, intervalMs: 1000, timeoutMs: 120_000 };

type WarmRequest = [url: string, accept: string];

const isDraft = (headers: Headers): boolean => headers.get('x-gravure-render') === 'draft';

async function urlsOfPages(service: Service, files: string[]): Promise<string[]> {
  const site = service.sites.main;
  const urls: string[] = [];
  const locate = ({ url, actions, source }: Reference): string => {
    // A file that is not an image and has no actions needs no warming, and may be a large video.
    if (actions.length > 0 || source.type.kind === 'image' || source.type.kind === 'animated') urls.push(url);
    return url;
  };
  if (files.length === 0) {
    for (const document of documentsOf(site))
      await renderFullPage(service.view(site, document.language, { locate }), document, {});
  }
  for (const file of files) {
    if (!syntaxOf(file))
      throw new GravureError(
        'bad_request',
        `Expected a Markdown, Twig or HTML page, but received ${quote(file)}; pass a list of URLs with --urls`,
      );
    const view = service.view(site, site.locator.languages.ofFile(file), { locate });
    await view.render(readText(await readInput(file), file), { file: resolve(file) });
  }
  return urls;
}

async function urlsOfList(file: string): Promise<string[]> {
  const lines = readText(await readInput(file), file).split('\n');
  return lines.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));
}

/**
 * Returns a function that requests a URL as a browser would, so that the same cache keys are filled. The request goes
 * to `through` or to an in-process origin, never to the URL's own host.
 */
function createFetcher(
  service: Service,
  through: string | undefined,
): (url: string, accept: string) => Promise<Response> {
  const { app } = createOrigin(service);
  const mount = mountOf(service.sites.main);
  return async (url, accept) => {
    const { host, pathname, search } = new URL(url, 'http://unnamed.invalid');
    const target = (pathname.startsWith(`${mount}/`) ? pathname.slice(mount.length) : pathname) + search;
    if (through)
      return fetch(through.replace(/\/+$/, '') + target, {
        headers: { accept },
        redirect: 'manual',
        signal: AbortSignal.timeout(120_000),
      });
    return app.request(`http://${host}${target}`, { headers: { accept } });
  };
}

/** Polls drafts until all have become finals, or progress stalls. Returns the number of drafts that remain. */
async function awaitFinals(
  drafts: WarmRequest[],
  staysDraft: (warmRequest: WarmRequest) => Promise<boolean>,
): Promise<number> {
  let left = drafts;
  for (
    let lastProgress = performance.now();
    left.length > 0 && performance.now() - lastProgress < FINAL_POLL.timeoutMs;
  ) {
    const batch = left.slice(0, FINAL_POLL.batchSize);
    const isStillDraft = await Promise.all(batch.map(staysDraft));
    left = [...batch.filter((_, at) => isStillDraft[at]), ...left.slice(FINAL_POLL.batchSize)];
    if (isStillDraft.includes(false)) lastProgress = performance.now();
    if (isStillDraft.includes(true)) await sleep(FINAL_POLL.intervalMs);
  }
  return left.length;
}

async function warmWith(service: Service, files: string[], options: WarmOptions): Promise<void> {
  const listed = options.urls ? await urlsOfList(options.urls) : [];
  const urls = new Set([...listed, ...(options.urls && files.length === 0 ? [] : await urlsOfPages(service, files))]);
  if (urls.size === 0) {
    const hasPages = files.length > 0 || documentsOf(service.sites.main).length > 0;
    const why = hasPages
      ? 'The pages do not refer to any image of this site. Pass a list of URLs with --urls.'
      : whyNoPages(service.sites.main);
    console.error(`Nothing to warm: ${options.urls ? `${options.urls} lists no URL.` : why}`);
  }
  const fetchUrl = createFetcher(service, options.through);
  const totals = { rendered: 0, cached: 0, originals: 0, failed: 0 };
  const drafts: WarmRequest[] = [];

  const headersOf = async (warmRequest: WarmRequest, retries = RETRIES): Promise<Headers> => {
    const response = await fetchUrl(...warmRequest);
    const body = await response.text();
    if (response.status === 503 && retries > 0) return sleep(1000).then(() => headersOf(warmRequest, retries - 1));
    if (response.ok) return response.headers;
    throw new Error(`${response.status} ${/"message":"((?:[^"\\]|\\.)*)"/.exec(body)?.[1] ?? response.statusText}`);
  };
  const fail = (url: string, error: unknown): false => {
    totals.failed++;
    const cause = messageOf(error instanceof Error ? (error.cause ?? error) : error);
    console.error(`error: ${quote(withoutSignature(url))}: ${cause}`);
    return false;
  };
  const warmOne = async (url: string): Promise<void> => {
    for (const accept of ACCEPTS) {
      const headers = await headersOf([url, accept]);
      const state = headers.get('x-cache-status') === 'HIT' ? 'proxy' : headers.get('x-gravure-cache');
      totals[state === 'miss' ? 'rendered' : state ? 'cached' : 'originals']++;
      if (isDraft(headers)) drafts.push([url, accept]);
      if (!/(^|,\s*)accept\s*(,|$)/i.test(headers.get('vary') ?? '')) return;
    }
  };
  await withProgress('Warming', [...urls], options.concurrency ?? 8 * service.pool.size, (url) =>
    warmOne(url).catch((error) => void fail(url, error)),
  );
  if (drafts.length > 0) console.error(`Waiting for the server to render ${count(drafts.length, 'final')}`);
  const left = await awaitFinals(drafts, (warmRequest) =>
    headersOf(warmRequest).then(isDraft, (error) => fail(warmRequest[0], error)),
  );
  if (left > 0)
    console.error(
      `warning: timed out waiting for ${count(left, 'final')}. The server may be busy; check its log for errors.`,
    );
  const { rendered, cached, originals, failed } = totals;
  console.log(
    `Warmed ${count(urls.size, 'URL')} in ${elapsed()}: ${rendered} rendered, ${cached} already cached, ${count(originals, 'original')}, ${failed} failed`,
  );
  if (failed > 0) process.exitCode = 1;
}

export const warm = (files: string[], options: WarmOptions): Promise<void> =>
  withService(options, (service) => warmWith(service, files, options), { waitsForFinals: true });
