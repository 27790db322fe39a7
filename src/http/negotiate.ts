// Reads the headers `Accept` and `Accept-Language`.

import type { PlanInput } from '../plan/types.js';
import { lazy } from '../runtime/lazy.js';
import type { Exchange, Route } from './exchange.js';

const negotiator = lazy<typeof import('negotiator')>('negotiator');

/** Only a format that is named counts: wildcards come from browsers that show neither. */
export function acceptedFormats(accept: string | null): PlanInput['accepts'] {
  if (!/image\/(avif|webp)/i.test(accept ?? '')) return { avif: false, webp: false };
  const named = new (negotiator())({ headers: { accept: accept ?? '' } })
    .mediaTypes()
    .map((type) => type.toLowerCase());
  const quality = (type: string): number => {
    const entry =
      (accept ?? '')
        .toLowerCase()
        .split(',')
        .find((each) => each.trim().startsWith(type)) ?? '';
    return named.includes(type) ? Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1) : 0;
  };
  const [avif, webp] = [quality('image/avif'), quality('image/webp')];
  return { avif: avif > 0 && avif >= webp, webp: webp > 0 };
}

function preferredLanguage({ site, request, vary }: Exchange): string {
  const { languages } = site.locator;
  if (!site.config.languages.http_accept_language || !languages.default) return languages.default;
  vary.add('Accept-Language');
  const headers = { 'accept-language': request.headers.get('accept-language') ?? '' };
  // Negotiator matches `de-AT` to `de`, and `de` to `de-CH`, after any exact match.
  return new (negotiator())({ headers }).language([...languages.supported]) ?? languages.default;
}

/** The readings of a path, the best first: `/fr/a.jpg` is French, unless only a folder `fr` has that file. */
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
