// Reads the headers `Accept` and `Accept-Language`.

import type { PlanInput } from '../plan/types.js';
import { lazy } from '../runtime/lazy.js';
import type { Exchange, Route } from './exchange.js';

const negotiator = lazy<typeof import('negotiator')>('negotiator');

/** Which of AVIF and WebP to use. Wildcards do not count, because browsers that support neither send them too. */
export function acceptedFormats(header: string | null): PlanInput['accepts'] {
  if (!header || !/image\/(avif|webp)/i.test(header)) return { avif: false, webp: false };
  // Negotiator breaks a tie in q-values by order. Move AVIF to the front so that it wins: Safari lists WebP first.
  const entries = header.toLowerCase().split(',');
  const accept = [...entries.filter((entry) => entry.includes('image/avif')), ...entries].join();
  const ranked = new (negotiator())({ headers: { accept } }).mediaTypes();
  const best = ranked.find((type) => type === 'image/avif' || type === 'image/webp');
  return { avif: best === 'image/avif', webp: ranked.includes('image/webp') };
}

function preferredLanguage({ site, request, vary }: Exchange): string {
  const { languages } = site.locator;
  if (!site.config.languages.http_accept_language || !languages.default) return languages.default;
  vary.add('Accept-Language');
  const headers = { 'accept-language': request.headers.get('accept-language') ?? '' };
  // Negotiator matches `de-AT` to `de`, and `de` to `de-CH`, after any exact match.
  return new (negotiator())({ headers }).language([...languages.supported]) ?? languages.default;
}

/** The interpretations of a path, best first. `/fr/a.jpg` is `a.jpg` in French, or else a file in a folder `fr`. */
export function routesOf(exchange: Exchange, path: string = exchange.path): [Route, ...Route[]] {
  const { languages } = exchange.site.locator;
  const [, first = '', ...rest] = path.split('/');
  const language = rest.length > 0 ? languages.match(first) : undefined;
  if (!language) return [{ language: preferredLanguage(exchange), path: path.slice(1) }];
  return [
    { language, path: rest.join('/') },
    { language: languages.default, path: path.slice(1) },
  ];
}
