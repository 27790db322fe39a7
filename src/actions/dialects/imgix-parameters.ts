// The names, aliases and neutral values of imgix's parameters, from the list that imgix publishes.
import { lazy } from '../../runtime/lazy.js';

interface PublishedList {
  parameters: Record<string, { default?: string | number | boolean }>;
  aliases: Record<string, string>;
}

const published = lazy<PublishedList>('imgix-url-params/dist/parameters.json');

/** The clients add these, and the list lacks them: the signature, and the client's own name. */
const UNLISTED = /^(s|ixlib)$/;
/** These are neutral at 0, which the list does not give as their default. */
const NEUTRAL_AT_ZERO = /^((pad|border)-(top|right|bottom|left)|(border|corner)-radius(-inner)?|nrs?|orient)$/;
const NEUTRAL_AT_ONE = /^(fp-z|interval)$/;

/** The main name of the parameter that is written so, if imgix has one. */
export function mainNameOf(written: string): string | undefined {
  const { parameters, aliases } = published();
  if (Object.hasOwn(aliases, written)) return aliases[written];
  return Object.hasOwn(parameters, written) || UNLISTED.test(written) ? written : undefined;
}

/** One spelling for each number, truth value and white, so that `0.0`, `0` and `false` are equal. */
function normalised(value: string | number | boolean): string {
  const text = String(value).trim().toLowerCase().replace(/^#/, '');
  if (text === 'true' || text === 'false') return text === 'true' ? '1' : '0';
  if (/^(white|f{3}|f{6})$/.test(text)) return 'white';
  return Number.isNaN(Number(text)) ? text : String(Number(text));
}

/** Whether imgix gives the same image with this parameter as without it. */
export function changesNothing(name: string, text: string): boolean {
  const value = normalised(text);
  // Its default says only which frame is taken: a video still becomes an image.
  if (name === 'video-thumbnail') return false;
  if (name === 'hue') return Number(value) % 360 === 0;
  if (name === 'border') return normalised(text.split(',')[0] ?? '') === '0';
  if (NEUTRAL_AT_ONE.test(name)) return value === '1';
  if (NEUTRAL_AT_ZERO.test(name) && text.split(',').every((part) => normalised(part) === '0')) return true;
  const fallback = published().parameters[name]?.default;
  return fallback !== undefined && value === normalised(fallback);
}
