// `gravure/url`: builds and signs an origin's URLs, in any runtime.
import { URL_ACTIONS } from '../actions/names.js';
import { encodeComponent, printPair } from '../actions/print.js';
import type { ActionMethods } from '../markup/methods.js';

/** The options of {@link createUrlBuilder}. */
export interface UrlOptions {
  /**
   * The URL at which browsers reach the origin, with any mount path or site prefix. The default is empty, so that URLs
   * start with `/`.
   */
  base?: string;
  /**
   * The origin's secret. If it is set, `url()` signs the URL and returns a promise. Never send the secret to a browser.
   * By default, URLs are not signed.
   */
  secret?: string;
  /**
   * The name of the site, if the origin serves several. It goes into the signature only, and does not change the path.
   * The default is the root site.
   */
  site?: string;
}

/**
 * An image's path, with the actions that have been added to it. It is immutable: each action returns a new builder. The
 * builder does not validate arguments; the origin does.
 */
export interface ImageUrl<Result = string> extends Pick<ActionMethods<ImageUrl<Result>>, keyof typeof URL_ACTIONS> {
  /**
   * Returns a new builder with the actions of a query string added.
   *
   * @param query - Actions such as `cropZoom=300,200&sepia`. Write a plugin's action in the same case as the plugin
   *   does, or the signature will not match.
   */
  with(query: string): ImageUrl<Result>;
  /**
   * Returns the URL. If the builder has a secret, it returns a promise of the signed URL.
   *
   * @throws A `TypeError` if `expires` is set and the builder has no secret.
   */
  url(options?: {
    /** When the URL stops working. Only a signed URL can expire. By default it never does. */
    expires?: Date;
  }): Result;
}

type Pair = [name: string, text: string];

const NAMES = new Map<string, string>(Object.entries(URL_ACTIONS).map(([alias, name]) => [alias.toLowerCase(), name]));

/** Returns the origin's path for a file. A stream address or a full URL goes under `/_gravure/media/<scheme>/`. */
function pathOf(written: string): string {
  const path = `/${written.replace(/^([a-z][a-z\d+.-]*):\/\//i, '_gravure/media/$1/').replace(/^\/+/, '')}`;
  if (/\/\.|[\\\p{Cc}]/u.test(path))
    throw new TypeError(
      `Expected a path with no backslash, control character or leading dot in a name, but received ${JSON.stringify(written)}`,
    );
  return path;
}

/** Returns the first 16 bytes of the HMAC-SHA-256, in hex. It must match the signature that the origin computes. */
async function signatureOf(secret: string, text: string): Promise<string> {
  const bytes = (each: string) => new TextEncoder().encode(each);
  const key = await crypto.subtle.importKey('raw', bytes(secret), { name: 'HMAC', hash: 'SHA-256' }, false, ['sign']);
  const digest = new Uint8Array(await crypto.subtle.sign('HMAC', key, bytes(text)), 0, 16);
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

function print(
  { base = '', secret, site = '' }: UrlOptions,
  path: string,
  pairs: Pair[],
  until?: Date,
): string | Promise<string> {
  const expires = until ? String(Math.floor(until.getTime() / 1000)) : '';
  const urlWith = (...more: Pair[]): string => {
    const query = [...pairs, ...more].map(([name, text]) => printPair(name, text).replaceAll(',', '%2C')).join('&');
    return (
      base.replace(/\/+$/, '') +
      path.split('/').map(encodeComponent).join('/').replaceAll('%40', '@') +
      (query && `?${query}`)
    );
  };
  if (!secret && until) throw new TypeError('A URL can expire only if there is a secret to sign it with');
  if (!secret) return urlWith();
  const lines = [
    site.toLowerCase(),
    path.normalize('NFC'),
    expires,
    ...pairs.map(([name, text]) => (text ? `${name}=${text}` : name)),
  ];
  return signatureOf(secret, lines.join('\n')).then((sig) =>
    urlWith(...(expires ? [['expires', expires] as Pair] : []), ['sig', sig]),
  );
}

/**
 * Creates a builder for signed URLs of a Gravure origin. It signs with Web Crypto, so `url()` returns a promise. Use it
 * only in code that runs on a server.
 *
 * @param options - The origin's URL and secret.
 * @returns A function that starts a URL from a file's path, a stream address or a full URL. Pass the path without
 *   percent-encoding. The function throws a `TypeError` if the path has a backslash, a control character, or a segment
 *   that starts with a dot.
 * @throws A `TypeError` if the secret is an empty string.
 *
 * @example
 * ```js
 * import { createUrlBuilder } from 'gravure/url';
 *
 * const image = createUrlBuilder({ base: 'https://img.example.com', secret: 'correct-horse' });
 * console.log(await image('lake.jpg').resize(640).url({ expires: new Date('2030-01-01') }));
 * // https://img.example.com/lake.jpg?resize=640&expires=1893456000&sig=…
 * ```
 */
export function createUrlBuilder(
  options: UrlOptions & {
    /** The origin's secret. Never send it to a browser. */
    secret: string;
  },
): (path: string) => ImageUrl<Promise<string>>;
/**
 * Creates a builder for the URLs of a Gravure origin, with a typed method for each action. It has no dependencies, so
 * it also runs in browsers and edge runtimes. To sign URLs, pass `secret`.
 *
 * @param options - The origin's URL.
 * @returns A function that starts a URL from a file's path, a stream address or a full URL. Pass the path without
 *   percent-encoding. The function throws a `TypeError` if the path has a backslash, a control character, or a segment
 *   that starts with a dot.
 *
 * @example
 * ```js
 * import { createUrlBuilder } from 'gravure/url';
 *
 * const image = createUrlBuilder({ base: 'https://img.example.com' });
 * console.log(image('blog/a b.jpg').cropZoom(300, 200).sepia().url());
 * // https://img.example.com/blog/a%20b.jpg?cropZoom=300%2C200&sepia
 * ```
 */
export function createUrlBuilder(
  options?: UrlOptions & {
    /** Leave it out for unsigned URLs. */
    secret?: undefined;
  },
): (path: string) => ImageUrl;
export function createUrlBuilder(options: UrlOptions = {}): (path: string) => ImageUrl<string | Promise<string>> {
  if ('secret' in options && options.secret === '') throw new TypeError('The secret is empty');
  const textOf = (args: unknown[]): string =>
    args
      .map((arg) => (typeof arg === 'boolean' ? Number(arg) : (arg ?? '')))
      .join()
      .replace(/,+$/, '');
  const build = (path: string, pairs: Pair[]): ImageUrl<string | Promise<string>> => {
    const add = (more: Pair[]): unknown =>
      build(path, [...pairs, ...more.map(([name, text]): Pair => [NAMES.get(name.toLowerCase()) ?? name, text])]);
    return {
      ...Object.fromEntries(
        Object.keys(URL_ACTIONS).map((name) => [name, (...args: unknown[]) => add([[name, textOf(args)]])]),
      ),
      with: (query: string) => add([...new URLSearchParams(query)]),
      url: ({ expires }: { expires?: Date } = {}) => print(options, path, pairs, expires),
    } as ImageUrl<string | Promise<string>>;
  };
  return (path) => build(pathOf(path), []);
}
