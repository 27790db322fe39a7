// Reads the text of an SVG file, and its root element.
import { constants, gunzipSync } from 'node:zlib';
import { GravureError } from '../../errors.js';
import type { Size } from '../../geometry.js';
import { decodeHtml } from '../../text/html-encoding.js';

export const MAX_UNPACKED = 64e6;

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

export function unpackFault(error: unknown): GravureError {
  const cause =
    error instanceof RangeError ? `unpacks to more than ${MAX_UNPACKED / 1e6} MB` : 'is damaged or cut short';
  return new GravureError('bad_source', `The packed SVG ${cause}`);
}

/** `part` allows the start of a packed file. */
export function unpackSvg(bytes: Buffer, part = false): Buffer {
  try {
    const options = { maxOutputLength: MAX_UNPACKED, ...(part && { finishFlush: constants.Z_SYNC_FLUSH }) };
    return isGzip(bytes) ? gunzipSync(bytes, options) : bytes;
  } catch (error) {
    throw unpackFault(error);
  }
}

/** In the encoding that its mark or its XML declaration states. */
export const svgText = (bytes: Buffer): string => decodeHtml(bytes).text;

export interface RootElement {
  /** Where its start tag begins, and where its attributes end. */
  start: number;
  end: number;
  name: string;
  attributes: Map<string, string>;
}

/** The root element, if that is `<svg>`. */
export function rootOf(text: string): RootElement | undefined {
  // The prolog: declarations, comments and a document type, whose inner declarations are skipped one by one.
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

/** In CSS pixels, with fractions. A side that is not stated follows from the `viewBox`, or is the 300×150 of browsers. */
export function sizeOf(root: RootElement): Size {
  const box = viewBoxOf(root);
  const [statedWidth, statedHeight] = ['width', 'height'].map((name) => toPixels(root.attributes.get(name)));
  const width = statedWidth ?? (box ? ((statedHeight ?? box.height) * box.width) / box.height : 300);
  return { width, height: statedHeight ?? (box ? (width * box.height) / box.width : 150) };
}

const UNDRAWN: [name: string, pattern: RegExp][] = [
  ['foreignObject', /<(\w+:)?foreignObject[\s/>]/],
  ['an embedded font', /@font-face/i],
  ['a newer colour function', /[:="'\s,(](oklch|oklab|lch|lab|color|color-mix|light-dark)\(/i],
];

/** What the file uses that browsers draw and librsvg does not. */
export function undrawnFeatures(bytes: Buffer): string[] {
  const text = svgText(unpackSvg(bytes)).replace(/<!--.*?-->/gs, '');
  return UNDRAWN.filter(([, pattern]) => pattern.test(text)).map(([name]) => name);
}
