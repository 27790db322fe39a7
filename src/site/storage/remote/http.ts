// The storage driver for an HTTP or HTTPS base URL.
import { encodeComponent } from '../../../actions/print.js';
import type { HostDriver, RemoteFile } from './driver.js';
import { isCompression, RetryLater, unknownEncoding } from './driver.js';

const MAX_REDIRECTS = 3;
/** Marks a version that is a `Last-Modified` date instead of an ETag. */
const DATE_PREFIX = 'date ';

/** Statuses that some hosts return for a missing file, or for a name that they reject. */
const AMBIGUOUS_STATUSES = new Set([204, 400, 405, 406, 415, 422, 451]);
/** The content encodings that `fetch` decompresses on every version of Node. */
const SUPPORTED_ENCODINGS = /^(x-gzip|gzip|deflate|br)$/;

/**
 * Keeps a reference to the response. If the response is garbage-collected, `fetch` cancels its unread body, which then
 * reads as empty.
 */
async function* chunksOf(response: Response): AsyncGenerator<Uint8Array> {
  yield* response.body ?? [];
}

function fileOf(response: Response): RemoteFile {
  const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
  const encodings = (
    header('content-encoding')
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? []
  ).filter(isCompression);
  const unknown = encodings.find((name) => !SUPPORTED_ENCODINGS.test(name));
  if (unknown) throw unknownEncoding(unknown);
  const modified = header('last-modified');
  return {
    body: chunksOf(response),
    version: header('etag') ?? (modified && DATE_PREFIX + modified),
    // With a content encoding, `Content-Length` is the compressed size.
    size: (encodings.length === 0 && Number(header('content-length'))) || undefined,
    modified: modified ? new Date(modified) : undefined,
  };
}

/** Reads files under one configured base URL. Never follows a redirect that leaves the base. */
export function httpDriver(address: string): HostDriver {
  const base = new URL(address.endsWith('/') ? address : `${address}/`);
  const basicAuth =
    base.username && Buffer.from(decodeURIComponent(`${base.username}:${base.password}`)).toString('base64');
  Object.assign(base, { username: '', password: '' });
  // An escaped slash or dot could lead out of the base on a server that decodes before it resolves.
  const isInside = (url: URL): boolean =>
    url.href.startsWith(base.href) && !/%2f|%5c|%2e/i.test(url.pathname.slice(base.pathname.length));

  return {
    hasSoft404s: true,
    async read(path, { version, signal }) {
      const headers = new Headers({ 'user-agent': 'gravure', 'accept-encoding': 'identity' });
      if (basicAuth) headers.set('authorization', `Basic ${basicAuth}`);
      if (version?.startsWith(DATE_PREFIX)) headers.set('if-modified-since', version.slice(DATE_PREFIX.length));
      else if (version) headers.set('if-none-match', version);

      let url = new URL(base.href + path.split('/').map(encodeComponent).join('/'));
      for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
        const response = await fetch(url, { headers, signal, redirect: 'manual' });
        const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
        if (response.status === 200) return fileOf(response);
        await response.body?.cancel();
        if (response.status === 304) return 'unchanged';
        if (response.status === 404 || response.status === 410) return 'absent';
        if (response.status === 403) return 'denied';
        if (AMBIGUOUS_STATUSES.has(response.status)) return { ambiguous: `responded with ${response.status}` };
        const [location, retryAfter] = [response.status < 400 && header('location'), header('retry-after')];
        if (!location && retryAfter) throw new RetryLater(response.status, retryAfter);
        if (!location) throw new Error(`the server responded with ${response.status}`);
        url = new URL(location, url);
        if (!isInside(url))
          return { ambiguous: `redirected outside the configured base, to ${url.origin}${url.pathname}` };
      }
      return { ambiguous: 'redirected too many times' };
    },
  };
}
