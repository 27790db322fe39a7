// Prints and signs a site's URLs.
import { unescape as percentDecode } from 'node:querystring';
import { readImgix } from '../actions/dialects/imgix.js';
import { parseAction, readQuery, type Written } from '../actions/parse.js';
import { encodeComponent, printQuery } from '../actions/print.js';
import { GravureError } from '../errors.js';
import type { Site } from './site.js';

export interface UrlParts {
  /** Decoded, from its leading slash, with any language prefix but no site prefix. */
  path: string;
  written: readonly Written[];
  v?: string;
  /** Sign it even though it has no actions. */
  private?: boolean;
}

export const encodePath = (path: string): string =>
  path.split('/').map(encodeComponent).join('/').replaceAll('%40', '@');

/** `base_url` without a slash at its end. */
export const baseOf = ({ config }: Site): string => config.base_url.replace(/\/+$/, '');

/** The path in `base_url`, which requests no longer have when they reach the origin. */
export const mountOf = (site: Site): string => baseOf(site).replace(/^([a-z]+:)?\/\/[^/]*/i, '');

/** `/fr`, or nothing. An unprefixed URL that follows `Accept-Language` would not stay in the page's language. */
export function languagePrefix({ config, locator }: Site, language: string): string {
  const { include_default_lang, http_accept_language } = config.languages;
  const implied = language === locator.languages.default && !include_default_lang && !http_accept_language;
  return !language || implied ? '' : `/${language}`;
}

/** The URL for a page. It is signed where the site has a secret. */
export function printUrl(site: Site, { path, written, v, private: isPrivate }: UrlParts): string {
  const sig = written.length > 0 || isPrivate ? site.credentials.signatureOf({ path, written }) : undefined;
  if (!sig) site.credentials.requireOpen(written);
  const query = [printQuery(written), v && `v=${v}`, sig && `sig=${sig}`].filter(Boolean).join('&');
  return `${baseOf(site)}${encodePath(site.prefix + path)}${query && `?${query}`}`;
}

function required(signature: string | undefined): string {
  if (signature) return signature;
  throw new GravureError('bad_config', 'There is no secret to sign with: set GRAVURE_SECRET or security.secret');
}

/** Signs a URL that someone wrote, leaving the rest of it as it is. */
export function signUrl(site: Site, url: string, expires?: Date): string {
  const [, origin = '', fullPath = '', query = '', fragment = ''] =
    /^([a-z]+:\/\/[^/?#]*)?([^?#]*)\??([^#]*)(.*)$/is.exec(url) ?? [];
  const unsigned = query.split('&').filter((pair) => pair && !/^sig(=|$)/.test(pair));
  const imgix = site.config.dialects.includes('imgix') ? readImgix(unsigned.join('&'), site.catalogue) : undefined;
  const { written, expires: stated } = readQuery(imgix?.rest ?? query, site.catalogue);
  for (const each of written) parseAction(each);
  const until = expires ? String(Math.floor(expires.getTime() / 1000)) : stated;
  const pairs = [...unsigned.filter((pair) => !/^expires(=|$)/.test(pair)), ...(until ? [`expires=${until}`] : [])];
  const absolute = fullPath.startsWith('/') ? fullPath : `/${fullPath}`;

  if (imgix) {
    // imgix's signature covers the text as a client will send it.
    const { pathname, search } = new URL(
      `http://host${absolute}?${pairs.filter((pair) => !pair.startsWith('s=')).join('&')}`,
    );
    return `${origin}${pathname}${search}&s=${required(site.credentials.imgixSignatureOf(pathname + search))}${fragment}`;
  }
  let path = percentDecode(absolute);
  for (const prefix of [percentDecode(mountOf(site)), site.prefix])
    if (prefix && path.startsWith(`${prefix}/`)) path = path.slice(prefix.length);
  const sig = required(site.credentials.signatureOf({ path, written, expires: until }));
  return `${origin}${fullPath}?${[...pairs, `sig=${sig}`].join('&')}${fragment}`;
}
