// The names, aliases and no-op values of imgix's parameters, from the list that imgix publishes.
import { lazy } from '../../runtime/lazy.js';

interface PublishedList {
  parameters: Record<string, { default?: string | number | boolean }>;
  aliases: Record<string, string>;
}

const published = lazy<PublishedList>('imgix-url-params/dist/parameters.json');

/** imgix's client libraries add these parameters, which are not on the list: the signature and the library's name. */
const UNLISTED = /^(s|ixlib)$/;
/** These parameters have no effect at 0, although the list does not state 0 as their default. */
const NEUTRAL_AT_ZERO = /^((pad|border)-(top|right|bottom|left)|(border|corner)-radius(-inner)?|nrs?|orient)$/;
const NEUTRAL_AT_ONE = /^(fp-z|interval)$/;

/** Resolves an alias to the parameter's canonical name. Returns undefined if imgix has no such parameter. */
export function canonicalName(written: string): string | undefined {
  const { parameters, aliases } = published();
  if (Object.hasOwn(aliases, written)) return aliases[written];
  return Object.hasOwn(parameters, written) || UNLISTED.test(written) ? written : undefined;
}

/** Normalises numbers, booleans and the colour white, so that `0.0`, `0` and `false` compare equal. */
function normalised(value: string | number | boolean): string {
  const text = String(value).trim().toLowerCase().replace(/^#/, '');
  if (text === 'true' || text === 'false') return text === 'true' ? '1' : '0';
  if (/^(white|f{3}|f{6})$/.test(text)) return 'white';
  return Number.isNaN(Number(text)) ? text : String(Number(text));
}

/** True if imgix returns the same image with and without this parameter. */
export function changesNothing(name: string, text: string): boolean {
  const value = normalised(text);
  // Even at its default, which only selects the frame, this parameter converts a video to an image.
  if (name === 'video-thumbnail') return false;
  if (name === 'hue') return Number(value) % 360 === 0;
  if (name === 'border') return normalised(text.split(',')[0] ?? '') === '0';
  if (NEUTRAL_AT_ONE.test(name)) return value === '1';
  if (NEUTRAL_AT_ZERO.test(name) && text.split(',').every((part) => normalised(part) === '0')) return true;
  const fallback = published().parameters[name]?.default;
  return fallback !== undefined && value === normalised(fallback);
}
