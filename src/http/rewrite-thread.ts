// The part of the rewrite route that runs on a thread. One pass lists a document's media, and a second rewrites it.
import { type ErrorCode, GravureError } from '../errors.js';
import type { Warning } from '../markup/context.js';
import { bodyToHtml, processOf, splitDocument } from '../markup/documents/document.js';
import { rewriteHtml } from '../markup/documents/html.js';
import type { MediaResolver, ResolvedMedium, Use } from '../markup/documents/links.js';
import { decodeText } from '../text/decode.js';
import { type Markup, toHtml } from '../text/element.js';
import { decodeHtml, type HtmlText } from '../text/html-encoding.js';
import type { Data } from '../text/yaml.js';

export interface PostedDocument {
  body: Uint8Array;
  as: 'html' | 'markdown';
  charset?: string;
  json: boolean;
}

/** A request to the main thread for a medium's markup or, without `attributes`, for the URL of a link to it. */
export interface Lookup {
  destination: string;
  use?: Use;
  attributes?: Record<string, string>;
}

/** Empty if the destination is not a medium. */
export interface LookupResult {
  value?: Markup;
  error?: { code: ErrorCode; message: string };
}

interface Rendered {
  html: string;
  header?: Data;
  source?: HtmlText;
  warnings: Warning[];
}

/** A medium whose URL and markup come from `lookUp`, since a thread has no access to the site. */
function proxyMedium(lookUp: (lookup: Lookup) => Markup, destination: string, use?: Use): ResolvedMedium {
  const markup = (attributes: Record<string, string> = {}): Markup => lookUp({ destination, use, attributes });
  return {
    href: () => String(lookUp({ destination })),
    markup,
    html: (title, alt) => toHtml(markup({ title: title ?? '', alt: alt ?? '', class: '', id: '' })),
  };
}

function render({ body, as, charset }: PostedDocument, resolver: MediaResolver): Rendered {
  const warnings = new Map<string, Warning>();
  const onWarning = (warning: Warning): void => void warnings.set(`${warning.line} ${warning.message}`, warning);
  const options = { file: 'body', onWarning };
  const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
  try {
    if (as === 'html') {
      const source = decodeHtml(bytes, charset);
      return { html: rewriteHtml(source.text, resolver, options), source, warnings: [...warnings.values()] };
    }
    const { header, body: text, line } = splitDocument(decodeText(bytes, 'body'), options);
    const html = bodyToHtml(text, resolver, processOf(header ?? {}), { ...options, line });
    return { html, header, warnings: [...warnings.values()] };
  } catch (error) {
    const unreadable = error instanceof GravureError && error.code === 'bad_text';
    throw unreadable ? new GravureError('bad_request', error.message, error.details) : error;
  }
}

/**
 * The first pass. Returns the distinct lookups as JSON arrays of up to `size` items, and the part of the front matter
 * that configures plugins.
 */
export function findLookups(
  posted: PostedDocument,
  plugins: string[],
  size: number,
): { batches: string[]; header?: Data } {
  const found = new Set<string>();
  const record = (lookup: Lookup): Markup => {
    found.add(JSON.stringify(lookup));
    return '';
  };
  const { header } = render(posted, { medium: (destination, use) => proxyMedium(record, destination, use) });
  const all = [...found];
  const batchAt = (index: number): string => `[${all.slice(index * size, (index + 1) * size).join()}]`;
  return {
    header: header && Object.fromEntries(Object.entries(header).filter(([key]) => plugins.includes(key))),
    batches: Array.from({ length: Math.ceil(all.length / size) }, (_, index) => batchAt(index)),
  };
}

/** A resolver for the second pass, which reads the results of the first pass's lookups. */
function resolverOf(lookups: Lookup[], results: LookupResult[]): MediaResolver {
  const known = new Map(lookups.map((lookup, index) => [JSON.stringify(lookup), results[index]]));
  const isMedium = (_: Lookup, index: number): boolean => Object.keys(results[index] ?? {}).length > 0;
  const media = new Set(lookups.filter(isMedium).map(({ destination }) => destination));
  const lookUp = (lookup: Lookup): Markup => {
    const { value, error } = known.get(JSON.stringify(lookup)) ?? {};
    if (value !== undefined) return value;
    throw new GravureError(error?.code ?? 'source_changed', error?.message ?? 'The medium changed during the rewrite');
  };
  return {
    medium: (destination, use) => (media.has(destination) ? proxyMedium(lookUp, destination, use) : undefined),
  };
}

/** The second pass. `encoded` holds the results of the lookups in `batches`, as JSON. */
export function writeDocument(
  posted: PostedDocument,
  batches: string[],
  encoded: Uint8Array[],
): { body: Uint8Array<ArrayBuffer>; type: string; warnings: number } {
  const lookups: Lookup[] = batches.flatMap((batch) => JSON.parse(batch));
  const results: LookupResult[] = encoded.flatMap((bytes) => JSON.parse(new TextDecoder().decode(bytes)));
  const { html, source, warnings } = render(posted, resolverOf(lookups, results));
  const result = (bytes: Buffer, type: string) => ({ body: new Uint8Array(bytes), type, warnings: warnings.length });
  if (posted.json) {
    const payload = { html: html.toWellFormed(), warnings: warnings.map(({ line, message }) => ({ line, message })) };
    return result(Buffer.from(`${JSON.stringify(payload)}\n`), 'application/json');
  }
  // Keep the document's charset, but return UTF-16 and UTF-32 as UTF-8. Browsers cannot read UTF-32 at all.
  return source && !/^utf-(16|32)/.test(source.charset)
    ? result(source.encode(html), `text/html; charset=${source.charset}`)
    : result(Buffer.from(html), 'text/html; charset=utf-8');
}
