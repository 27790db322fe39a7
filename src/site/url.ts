// Builds and signs a site's URLs.
import { unescape as percentDecode } from 'node:querystring';
import { readImgix } from '../actions/dialects/imgix.js';
import { parseAction, readQuery, type UnparsedAction } from '../actions/parse.js';
import { encodeComponent, printQuery } from '../actions/print.js';
import { GravureError } from '../errors.js';
import type { Site } from './site.js';

export interface UrlParts {
  /** The decoded path, with its leading slash and any language prefix, but without the site prefix. */
  path: string;
  written: readonly UnparsedAction[];
  v?: string;
  /** Sign the URL even if it has no actions. */
  private?: boolean;
}

export const encodePath = (path: string): string =>
  path.split('/').map(encodeComponent).join('/').replaceAll('%40', '@');

/** `base_url` without a trailing slash. */
export const baseOf = ({ config }: Site): string => config.base_url.replace(/\/+$/, '');

/** The path part of `base_url`. It has been stripped from a request by the time the request reaches the origin. */
export const mountOf = (site: Site): string => baseOf(site).replace(/^([a-z]+:)?\/\/[^/]*/i, '');

/**
 * Returns a prefix such as `/fr`, or an empty string. With `http_accept_language`, even the default language has a
 * prefix, because a URL without one could be served in a different language from its page.
 */
export function languagePrefix({ config, locator }: Site, language: string): string {
  const { include_default_lang, http_accept_language } = config.languages;
  const implied = language === locator.languages.default && !include_default_lang && !http_accept_language;
  return !language || implied ? '' : `/${language}`;
}

/** Builds a URL for use in a page. If the site has a secret, a URL with actions or for a private file is signed. */
export function printUrl(site: Site, { path, written, v, private: isPrivate }: UrlParts): string {
  const sig = written.length > 0 || isPrivate ? site.credentials.signatureOf({ path, written }) : undefined;
  if (!sig) site.credentials.requireAllowedUnsigned(written);
  const query = [printQuery(written), v && `v=${v}`, sig && `sig=${sig}`].filter(Boolean).join('&');
  return `${baseOf(site)}${encodePath(site.prefix + path)}${query && `?${query}`}`;
}

function requireSignature(signature: string | undefined): string {
  if (signature) return signature;
  throw new GravureError('bad_config', 'There is no secret to sign with: set GRAVURE_SECRET or security.secret');
}

/** Adds a signature to an existing URL, and leaves the rest of the URL unchanged. */
export function signUrl(site: Site, url: string, expires?: Date): string {
  const [, origin = '', fullPath = '', query = '', fragment = ''] =
    /^([a-z]+:\/\/[^/?#]*)?([^?#]*)\??([^#]*)(.*)$/is.exec(url) ?? [];
  const unsigned = query.split('&').filter((pair) => pair && !/^sig(=|$)/.test(pair));
  const imgix = site.config.dialects.includes('imgix') ? readImgix(unsigned.join('&'), site.catalogue) : undefined;
  const { written, expires: writtenExpiry } = readQuery(imgix?.rest ?? query, site.catalogue);
  for (const each of written) parseAction(each);
  const until = expires ? String(Math.floor(expires.getTime() / 1000)) : writtenExpiry;
  const pairs = [...unsigned.filter((pair) => !/^expires(=|$)/.test(pair)), ...(until ? [`expires=${until}`] : [])];
  const absolute = fullPath.startsWith('/') ? fullPath : `/${fullPath}`;

  if (imgix) {
    // An imgix signature covers the encoded URL, exactly as a client will send it.
    const { pathname, search } = new URL(
      `http://host${absolute}?${pairs.filter((pair) => !pair.startsWith('s=')).join('&')}`,
    );
    return `${origin}${pathname}${search}&s=${requireSignature(site.credentials.imgixSignatureOf(pathname + search))}${fragment}`;
  }
  let path = percentDecode(absolute);
  for (const prefix of [percentDecode(mountOf(site)), site.prefix])
    if (prefix && path.startsWith(`${prefix}/`)) path = path.slice(prefix.length);
  const sig = requireSignature(site.credentials.signatureOf({ path, written, expires: until }));
  return `${origin}${fullPath}?${[...pairs, `sig=${sig}`].join('&')}${fragment}`;
}

/** Removes the path of `base_url` from the start of a decoded URL path, as the proxy or app that mounts the origin does. */
export function withoutMount(site: Site, path: string): string {
  const mount = percentDecode(mountOf(site));
  return path.startsWith(`${mount}/`) ? path.slice(mount.length) : path;
}
