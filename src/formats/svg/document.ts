// Reads the text of an SVG file, and its root element.
import { constants, gunzipSync } from 'node:zlib';
import { GravureError } from '../../errors.js';
import type { Size } from '../../geometry.js';
import { decodeHtml } from '../../text/html-encoding.js';

/** The maximum size of a gzipped SVG after decompression, in bytes. */
export const MAX_GUNZIPPED_BYTES = 64e6;

/** CSS pixels per unit. The font-relative units assume a font size of 16 pixels. */
const PIXELS_PER = new Map(
  Object.entries({
    '': 1,
    px: 1,
    pt: 96 / 72,
    pc: 16,
    in: 96,
    cm: 96 / 2.54,
    mm: 96 / 25.4,
    q: 96 / 101.6,
    em: 16,
    rem: 16,
    ex: 8,
  }),
);

export const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

export function gunzipError(error: unknown): GravureError {
  const cause =
    error instanceof RangeError
      ? `decompresses to more than ${MAX_GUNZIPPED_BYTES / 1e6} MB`
      : 'is damaged or truncated';
  return new GravureError('bad_source', `The gzipped SVG ${cause}`);
}

/** Decompresses the SVG if it is gzipped. With `isPartial`, `bytes` may be only the start of the file. */
export function gunzipSvg(bytes: Buffer, isPartial = false): Buffer {
  try {
    const options = { maxOutputLength: MAX_GUNZIPPED_BYTES, ...(isPartial && { finishFlush: constants.Z_SYNC_FLUSH }) };
    return isGzip(bytes) ? gunzipSync(bytes, options) : bytes;
  } catch (error) {
    throw gunzipError(error);
  }
}

/** Decodes the text, using the encoding in its byte order mark or XML declaration. */
export const svgText = (bytes: Buffer): string => decodeHtml(bytes).text;

export interface RootElement {
  /** The offsets at which the start tag begins and its attributes end. */
  start: number;
  end: number;
  name: string;
  attributes: Map<string, string>;
}

/** Parses the root element's start tag. Returns undefined if the root is not `<svg>`. */
export function rootOf(text: string): RootElement | undefined {
  // Skip the prolog: declarations, comments and a doctype, whose inner declarations are matched one at a time.
  const prolog = /\s+|<\?.*?\?>|<!--.*?-->|<![A-Z](?:[^>["']|"[^"]*"|'[^']*')*[>[]|\]\s*>/isy;
  let start = 0;
  while (prolog.test(text)) start = prolog.lastIndex;
  const name = /^<((?:\w+:)?svg)(?=[\s>/])/.exec(text.slice(start, start + 64))?.[1];
  if (!name) return undefined;
  const attribute = /\s+([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;
  const root = { start, end: start + 1 + name.length, name, attributes: new Map<string, string>() };
  attribute.lastIndex = root.end;
  for (let match = attribute.exec(text); match; match = attribute.exec(text)) {
    root.attributes.set(match[1] ?? '', match[2] ?? match[3] ?? '');
    root.end = attribute.lastIndex;
  }
  return root;
}

function toPixels(length = ''): number | undefined {
  const [, amount, unit = ''] = /^\+?([\d.]+(?:e[+-]?\d+)?)([a-z]*)$/.exec(length.trim().toLowerCase()) ?? [];
  return Number(amount) * (PIXELS_PER.get(unit) ?? Number.NaN) || undefined;
}

export function viewBoxOf({ attributes }: RootElement): (Size & { x: number; y: number }) | undefined {
  const [x = 0, y = 0, width = 0, height = 0] = (attributes.get('viewBox') ?? '')
    .trim()
    .split(/[\s,]+/)
    .map(Number);
  return width > 0 && height > 0 && Number.isFinite(x + y + width + height) ? { x, y, width, height } : undefined;
}

/** The unrounded size in CSS pixels. A missing side comes from the `viewBox`, or from the browser default, 300×150. */
export function sizeOf(root: RootElement): Size {
  const box = viewBoxOf(root);
  const [statedWidth, statedHeight] = ['width', 'height'].map((name) => toPixels(root.attributes.get(name)));
  const width = statedWidth ?? (box ? ((statedHeight ?? box.height) * box.width) / box.height : 300);
  return { width, height: statedHeight ?? (box ? (width * box.height) / box.width : 150) };
}

const UNSUPPORTED_FEATURES: [name: string, pattern: RegExp][] = [
  ['foreignObject', /<(\w+:)?foreignObject[\s/>]/],
  ['an embedded font', /@font-face/i],
  ['a newer colour function', /[:="'\s,(](oklch|oklab|lch|lab|color|color-mix|light-dark)\(/i],
];

/** Lists the features in the file that browsers draw but librsvg does not. */
export function unsupportedFeatures(bytes: Buffer): string[] {
  const text = svgText(gunzipSvg(bytes)).replace(/<!--.*?-->/gs, '');
  return UNSUPPORTED_FEATURES.filter(([, pattern]) => pattern.test(text)).map(([name]) => name);
}
