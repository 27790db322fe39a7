// What the URLs of other services have in common: each becomes a query of our own actions.
import { badArgument, GravureError, quote } from '../../errors.js';
import type { Size } from '../../geometry.js';
import { colour } from '../params.js';

export type Parameters = ReadonlyMap<string, string>;

/** What a translation may know of the source. */
export interface Original {
  /** The image's size before any action. */
  size: Size;
  isPdf: boolean;
}

/** What a translation may depend on. */
export interface Setting extends Original {
  /** Whether the client takes a format that `format=auto` can choose. Asking makes the answer vary. */
  negotiates(): boolean;
}

/** Actions such as `cropZoom=300,200`, not percent-encoded. */
export type Translation = (setting: Setting) => string[];

/** `written` is the name in the URL, which may be an alias. */
export function unhonoured(name: string, value?: string, written: string = name): GravureError {
  const parameter = `${value ? `${written}=${quote(value)}` : quote(written)}${written === name ? '' : ` (${name})`}`;
  return new GravureError('bad_action', `Gravure cannot honour ${parameter}`, { action: name });
}

export function numberIn(name: string, text: string, min: number, max: number): number {
  const value = /^[+-]?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : Number.NaN;
  if (value >= min && value <= max) return value;
  throw badArgument(name, name, `a number from ${min} to ${max}`, quote(text));
}

export function oneOf<T>(name: string, text: string, meanings: Record<string, T>): T {
  if (Object.hasOwn(meanings, text)) return meanings[text] as T;
  throw unhonoured(name, text);
}

/** Opaque or clear, since our colours have no alpha between. `alphaFirst` is the order of 4 and 8 hex digits. */
export function colourOf(name: string, written: string, alphaFirst: boolean): string {
  const text = written.replace(/^#/, '');
  const length = /^([\da-f]{4}|[\da-f]{8})$/i.test(text) ? text.length / 4 : 0;
  const alpha = alphaFirst ? text.slice(0, length) : text.slice(text.length - length);
  const rgb = alphaFirst ? text.slice(length) : text.slice(0, text.length - length);
  const value = /^0+$/.test(alpha) ? 'transparent' : /^f*$/i.test(alpha) ? colour(name).parse(rgb) : undefined;
  if (value) return value;
  throw unhonoured(name, written);
}

/** `enlarge` is written only where it matters, so that the usual request is one plain size. */
export const enlarging = (needed: boolean, action: string): string[] => (needed ? ['enlarge', action] : [action]);
