// Reports the URLs that failed to a site generator, with their file and line.
import { readFileSync } from 'node:fs';
import { unescape as percentDecode } from 'node:querystring';
import { GravureError } from '../../errors.js';
import type { Warning } from '../../markup/context.js';
import { describeWarning } from '../../markup/warnings.js';
import { isFile } from '../../site/storage/local.js';

export interface UrlError {
  file: string;
  /** The URL as it was written. */
  destination: string;
  message: string;
}

/**
 * Searches the file for the URL's line. A plugin cannot count lines itself, because it gets the text without its front
 * matter, or after templates have run.
 */
export function warningOf({ file, destination, message }: UrlError): Warning {
  const lines = isFile(file) ? readFileSync(file, 'utf8').split('\n') : [];
  const plain = (part: string): string => percentDecode(part).replaceAll('&amp;', '&');
  return { file, line: lines.findIndex((line) => plain(line).includes(plain(destination))) + 1 || undefined, message };
}

export function errorOf(errors: UrlError[]): GravureError {
  const warnings = errors.map(warningOf);
  const { file, line } = warnings[0] ?? {};
  const error = new GravureError('bad_text', [...new Set(warnings.map(describeWarning))].join('\n'), { line });
  // Vite and Astro show the error's location from `id` and `loc`.
  return Object.assign(error, { id: file, loc: line ? { file, line, column: 0 } : undefined });
}
