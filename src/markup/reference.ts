// Resolves a file name or a URL in a page to its source.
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
  /** Includes the leading `#`. */
  fragment: string;
}

export function findSource({ site, folder, language, caller }: MarkupContext, name: string): Source | undefined {
  return site.policy.find(site.locator.addressesOf(name, folder, language), caller);
}

/** True for a URL to leave alone: another server's, `data:` or `mailto:`, a fragment, or one that Gravure generated. */
function isExternal({ site, locate }: MarkupContext, destination: string): boolean {
  const scheme = parseAddress(destination)?.scheme;
  if (/[?&]v=[\da-f]{12}(&|#|$)/.test(destination)) return true;
  // In a build, Twig in a Markdown page may already have written the file's output name.
  if (locate && BUILT_FILE.test(destination)) return true;
  if (scheme) return /^(https?|ftps?|file|wss?)$/.test(scheme) && !site.locator.streams.has(scheme);
  return /^(\/\/|#|\?|[a-z][a-z\d+.-]*:|$)/i.test(destination);
}

/** Resolves a URL in a page. Returns `undefined` if it is not a media URL, and throws if the file is missing. */
export function resolveDestination(context: MarkupContext, written: string): Destination | undefined {
  const { locator } = context.site;
  const destination = locator.streams.addressOfUrl(written) ?? written;
  if (isExternal(context, destination)) return undefined;
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(.*)$/s.exec(destination) ?? [];
  // Authors also write file names unescaped, with a literal `%` or `#`.
  const [, pathWithHash = '', queryWithHash = ''] = /^([^?]*)\??(.*)$/s.exec(destination) ?? [];
  const candidates = [
    { name: percentDecode(path), query, fragment },
    { name: path, query, fragment },
    { name: percentDecode(pathWithHash), query: queryWithHash, fragment: '' },
  ].filter(({ name }) => locator.isMediaName(name, parseAddress(name)?.scheme));
  for (const { name, ...rest } of candidates) {
    const source = findSource(context, name);
    if (source) return { source, ...rest };
  }
  if (candidates[0]) throw missingMedium(candidates[0].name);
  return undefined;
}

export const missingMedium = (name: string): GravureError =>
  new GravureError('not_found', `There is no media file ${quote(name)}`);
