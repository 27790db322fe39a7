// The driver for a base URL.
import { encodeComponent } from '../../../actions/print.js';
import type { HostDriver, RemoteFile } from './driver.js';
import { isPacking, RetryLater, unknownEncoding } from './driver.js';

const MAX_REDIRECTS = 3;
const BY_DATE = 'date ';

/** Hosts answer these for a name that they do not have, or do not like. */
const UNCLEAR = new Set([204, 400, 405, 406, 415, 422, 451]);
/** What `fetch` unpacks on every version of Node. */
const UNPACKED = /^(x-gzip|gzip|deflate|br)$/;

/** It holds on to the response. Once that is collected, `fetch` cancels an unread body, which then reads as empty. */
async function* chunksOf(response: Response): AsyncGenerator<Uint8Array> {
  yield* response.body ?? [];
}

function fileOf(response: Response): RemoteFile {
  const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
  const encodings = (
    header('content-encoding')
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? []
  ).filter(isPacking);
  const unknown = encodings.find((name) => !UNPACKED.test(name));
  if (unknown) throw unknownEncoding(unknown);
  const modified = header('last-modified');
  return {
    body: chunksOf(response),
    version: header('etag') ?? (modified && BY_DATE + modified),
    // The stated length is that of the packed bytes.
    size: (encodings.length === 0 && Number(header('content-length'))) || undefined,
    modified: modified ? new Date(modified) : undefined,
  };
}

/** Reads from under one configured base URL, and follows no redirect that leaves it. */
export function httpDriver(address: string): HostDriver {
  const base = new URL(address.endsWith('/') ? address : `${address}/`);
  const login =
    base.username && Buffer.from(decodeURIComponent(`${base.username}:${base.password}`)).toString('base64');
  Object.assign(base, { username: '', password: '' });
  // An escaped slash or dot could lead out of the base on a server that decodes before it resolves.
  const isInside = (url: URL): boolean =>
    url.href.startsWith(base.href) && !/%2f|%5c|%2e/i.test(url.pathname.slice(base.pathname.length));

  return {
    improvises: true,
    async read(path, { version, signal }) {
      const headers = new Headers({ 'user-agent': 'gravure', 'accept-encoding': 'identity' });
      if (login) headers.set('authorization', `Basic ${login}`);
      if (version?.startsWith(BY_DATE)) headers.set('if-modified-since', version.slice(BY_DATE.length));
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
        if (UNCLEAR.has(response.status)) return { unclear: `answered ${response.status}` };
        const [location, retryAfter] = [response.status < 400 && header('location'), header('retry-after')];
        if (!location && retryAfter) throw new RetryLater(response.status, retryAfter);
        if (!location) throw new Error(`the server answered ${response.status}`);
        url = new URL(location, url);
        if (!isInside(url)) return { unclear: `redirected off the configured base, to ${url.origin}${url.pathname}` };
      }
      return { unclear: 'redirected too often' };
    },
  };
}
