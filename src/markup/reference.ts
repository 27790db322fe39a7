// Finds the medium that a name or a URL in a page means.
import { unescape as percentDecode } from 'node:querystring';
import { GravureError, quote } from '../errors.js';
import type { Source } from '../site/sources/source.js';
import { parseAddress } from '../site/storage/streams.js';
import type { MarkupContext } from './context.js';
import { STATIC_NAME } from './static-names.js';

const BUILT_FILE = new RegExp(`/${STATIC_NAME}(#|$)`);

export interface Destination {
  source: Source;
  query: string;
  /** With its `#`. */
  fragment: string;
}

export function findSource({ site, folder, language, caller }: MarkupContext, name: string): Source | undefined {
  return site.policy.find(site.locator.addressesOf(name, folder, language), caller);
}

/** Another server's address, a `data:` or `mailto:` URL, a place in the page, or a URL that was emitted here. */
function isForeign({ site, locate }: MarkupContext, destination: string): boolean {
  const scheme = parseAddress(destination)?.scheme;
  if (/[?&]v=[\da-f]{12}(&|#|$)/.test(destination)) return true;
  // Twig in a Markdown page has written the name that a build gave to the file.
  if (locate && BUILT_FILE.test(destination)) return true;
  if (scheme) return /^(https?|ftps?|file|wss?)$/.test(scheme) && !site.locator.streams.has(scheme);
  return /^(\/\/|#|\?|[a-z][a-z\d+.-]*:|$)/i.test(destination);
}

/** What a URL in a page points to: `undefined` if it is not a medium's, and an error if that medium is missing. */
export function resolveDestination(context: MarkupContext, written: string): Destination | undefined {
  const { locator } = context.site;
  const destination = locator.streams.addressOfUrl(written) ?? written;
  if (isForeign(context, destination)) return undefined;
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(.*)$/s.exec(destination) ?? [];
  // Authors also write names as they are on disk, with `%` or `#` in them.
  const [, whole = '', wholeQuery = ''] = /^([^?]*)\??(.*)$/s.exec(destination) ?? [];
  const readings = [
    { name: percentDecode(path), query, fragment },
    { name: path, query, fragment },
    { name: percentDecode(whole), query: wholeQuery, fragment: '' },
  ].filter(({ name }) => locator.isMediaName(name, parseAddress(name)?.scheme));
  for (const { name, ...rest } of readings) {
    const source = findSource(context, name);
    if (source) return { source, ...rest };
  }
  if (readings[0]) throw missingMedium(readings[0].name);
  return undefined;
}

export const missingMedium = (name: string): GravureError =>
  new GravureError('not_found', `There is no medium ${quote(name)}`);
