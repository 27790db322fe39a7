// `gravure sign`: prints a signed URL.
import { unescape as percentDecode } from 'node:querystring';
import { GravureError, quote } from '../errors.js';
import { withoutMount } from '../site/url.js';
import { type CommonOptions, withService } from './options.js';

const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400 };

function parseExpiry(text: string): Date {
  const [, amount, unit] = /^(\d+)([smhd])$/.exec(text) ?? [];
  const now = Date.now();
  if (unit) return new Date(now + Number(amount) * SECONDS[unit as keyof typeof SECONDS] * 1000);
  if (/^\d{10}$/.test(text)) return new Date(Number(text) * 1000);
  if (/^\d{4}-\d\d-\d\d/.test(text) && Date.parse(text)) return new Date(text);
  const accepted = 'a duration such as 90s, 15m, 12h or 7d, a date, or a Unix timestamp';
  throw new GravureError('bad_request', `Expected ${accepted} for --expires, but received ${quote(text)}`);
}

/** Escapes what a typed file name may have and a URL may not, such as spaces, accents, `%`, and `#` before the query. */
const escaped = (typed: string): string =>
  typed
    .replace(/^[^?]*(?=\?)/, (path) => path.replaceAll('#', '%23'))
    .replace(/[^!-~]+|["<>]|%(?![\dA-Fa-f]{2})/gu, encodeURIComponent);

export function sign(typed: string, options: CommonOptions & { expires?: string }): Promise<void> {
  const url = escaped(typed);
  return withService(options, async ({ sites, view }) => {
    // Choose the site from the URL's host and path, as the server will.
    const { host, pathname } = new URL(url, 'http://unnamed.invalid');
    const site = sites.choose(withoutMount(sites.main, percentDecode(pathname)), { host })?.site ?? sites.main;
    console.log(view(site).sign(url, { expires: options.expires ? parseExpiry(options.expires) : undefined }));
  });
}
