// Shared code for dialects: the URL formats of other image services, which are translated to Gravure's actions.
import { badArgument, GravureError, quote } from '../../errors.js';
import type { Size } from '../../geometry.js';
import { colour } from '../params.js';

export type Parameters = ReadonlyMap<string, string>;

/** What a translation knows about the source. */
export interface SourceInfo {
  /** The image's size before any action. */
  size: Size;
  isPdf: boolean;
}

/** What a translation knows about the source and the request. */
export interface TranslationContext extends SourceInfo {
  /** True if the client accepts a format that `format=auto` can choose. Calling it adds `Vary: Accept`. */
  negotiates(): boolean;
}

/** Returns actions such as `cropZoom=300,200`, not percent-encoded. */
export type Translation = (context: TranslationContext) => string[];

/** The error for an unsupported parameter or value. `written` is the name in the URL, which may be an alias. */
export function unsupported(name: string, value?: string, written: string = name): GravureError {
  const parameter = `${value ? `${written}=${quote(value)}` : quote(written)}${written === name ? '' : ` (${name})`}`;
  return new GravureError('bad_action', `Gravure does not support ${parameter}`, { action: name });
}

export function numberIn(name: string, text: string, min: number, max: number): number {
  const value = /^[+-]?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : Number.NaN;
  if (value >= min && value <= max) return value;
  throw badArgument(name, name, `a number from ${min} to ${max}`, quote(text));
}

export function oneOf<T>(name: string, text: string, meanings: Record<string, T>): T {
  if (Object.hasOwn(meanings, text)) return meanings[text] as T;
  throw unsupported(name, text);
}

/**
 * Parses a colour, which must be fully opaque or fully transparent because actions have no partial alpha. `alphaFirst`
 * is true if 4 and 8 hex digits are ARGB, and false if they are RGBA.
 */
export function colourOf(name: string, written: string, alphaFirst: boolean): string {
  const text = written.replace(/^#/, '');
  const length = /^([\da-f]{4}|[\da-f]{8})$/i.test(text) ? text.length / 4 : 0;
  const alpha = alphaFirst ? text.slice(0, length) : text.slice(text.length - length);
  const rgb = alphaFirst ? text.slice(length) : text.slice(0, text.length - length);
  const value = /^0+$/.test(alpha) ? 'transparent' : /^f*$/i.test(alpha) ? colour(name).parse(rgb) : undefined;
  if (value) return value;
  throw unsupported(name, written);
}

/** Adds `enlarge` only if it is needed, so that a typical request translates to a single sizing action. */
export const withEnlarge = (needed: boolean, action: string): string[] => (needed ? ['enlarge', action] : [action]);
