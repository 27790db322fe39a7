// Tells a site generator of the URLs that failed, with file and line.
import { readFileSync } from 'node:fs';
import { unescape as percentDecode } from 'node:querystring';
import { GravureError } from '../../errors.js';
import type { Warning } from '../../markup/context.js';
import { describeWarning } from '../../markup/warnings.js';
import { isFile } from '../../site/storage/local.js';

export interface Fault {
  file: string;
  /** The URL. */
  destination: string;
  message: string;
}

/** The line is looked up in the file, since plugins get text without its front matter, or after its templates have run. */
export function warningOf({ file, destination, message }: Fault): Warning {
  const lines = isFile(file) ? readFileSync(file, 'utf8').split('\n') : [];
  const plain = (part: string): string => percentDecode(part).replaceAll('&amp;', '&');
  return { file, line: lines.findIndex((line) => plain(line).includes(plain(destination))) + 1 || undefined, message };
}

export function errorOf(faults: Fault[]): GravureError {
  const warnings = faults.map(warningOf);
  const { file, line } = warnings[0] ?? {};
  const error = new GravureError('bad_text', [...new Set(warnings.map(describeWarning))].join('\n'), { line });
  // Vite and Astro show the place from these.
  return Object.assign(error, { id: file, loc: line ? { file, line, column: 0 } : undefined });
}
