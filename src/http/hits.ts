// A short-lived response cache that serves hot URLs without parsing the request.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Logger, withFields } from '../log.js';

/**
 * How long a response is repeated. This time plus the lifetime of a cached file lookup must stay within the 2 s in
 * which a changed file has to show.
 */
const LIFETIME_MS = 500;
/** While one request refreshes an expired response, other requests get the stale one for this much longer. */
const STALE_MS = 200;
const MAX_URLS = 10_000;
const MAX_VARIANTS = 16;

export interface Hit {
  /** Alternating names and values, as `writeHead` takes them. The last value is the request id. */
  headers: string[];

  body: Buffer;
  etag: string;
  /** The request headers that the response varies on, with the values that it was made for. */
  vary: [name: string, value: string | string[] | undefined][];
  /** A logger with the fields of the common case already bound: a GET with status 200. */
  log: Pick<Logger, 'info'>;
  /** The URL as it is logged. */
  url: string;
  expiresAt: number;
  refreshing: boolean;
}

const matchesVary = ({ vary }: Hit, { headers }: IncomingMessage): boolean =>
  vary.every(([name, value]) => headers[name] === value);

/** Recent responses by URL. Repeating one needs no parsing, hashing or file system call. */
export class Hits {
  readonly #byHost: boolean;
  readonly #log: Logger;
  readonly #hits = new Map<string, Hit[]>();
  #lastCleanup = 0;

  constructor(byHost: boolean, log: Logger) {
    this.#log = log;
    this.#byHost = byHost;
  }

  /** Returns the response to repeat, or undefined if the request must be handled in full. */
  find(request: IncomingMessage): Hit | undefined {
    const { method, headers } = request;
    const plain = (headers.range ?? headers['if-match'] ?? headers['if-unmodified-since']) === undefined;
    if ((method !== 'GET' && method !== 'HEAD') || !plain) return undefined;
    const hit = this.#hits.get(this.#keyOf(request))?.find((each) => matchesVary(each, request));
    const tag = headers['if-none-match'];
    if (!hit || (tag !== undefined && tag !== hit.etag)) return undefined;
    if (performance.now() < hit.expiresAt + (hit.refreshing ? STALE_MS : 0)) return hit;
    hit.refreshing = true;
    return undefined;
  }

  add(request: IncomingMessage, response: Response, body: Buffer, url: string, varying: string[]): void {
    const now = performance.now();
    if (now > this.#lastCleanup + LIFETIME_MS) this.#removeExpired(now);
    const key = this.#keyOf(request);
    const variants = this.#hits.get(key)?.filter((each) => !matchesVary(each, request) && now < each.expiresAt) ?? [];
    if ((this.#hits.size >= MAX_URLS && !this.#hits.has(key)) || variants.length >= MAX_VARIANTS) return;

    const headers = [...response.headers, ['server-timing', 'cache;desc=memory'], ['x-request-id', '']];

    variants.push({
      headers: headers.flat(),

      body,
      etag: response.headers.get('etag') ?? '',
      vary: varying.map((name) => [name, request.headers[name]]),
      log: withFields(this.#log, { method: 'GET', url, status: 200, cache: 'memory' }),
      url,
      expiresAt: now + LIFETIME_MS,
      refreshing: false,
    });
    this.#hits.set(key, variants);
  }

  #removeExpired(now: number): void {
    this.#lastCleanup = now;
    for (const [key, variants] of this.#hits) {
      if (variants.every(({ expiresAt }) => now > expiresAt + STALE_MS)) this.#hits.delete(key);
    }
  }

  #keyOf({ url = '', headers, socket }: IncomingMessage): string {
    if (!this.#byHost) return url;
    // `X-Forwarded-Host` is trusted only from some peers, so the peer's address is part of the key.
    const forwarded = headers['x-forwarded-host'];
    return forwarded === undefined
      ? `${headers.host}\n${url}`
      : `${headers.host}\n${url}\n${forwarded}\n${socket.remoteAddress}`;
  }
}

export function sendHit(hit: Hit, status: number, id: string, response: ServerResponse): void {
  hit.headers[hit.headers.length - 1] = id;
  response.writeHead(status, hit.headers).end(hit.body);
}
