// Separates a page's header from its text.
import { GravureError } from '../errors.js';
import { parseGravYaml } from './grav-yaml.js';
import type { Data } from './yaml.js';

export interface Header {
  header: Data;
  /** Why the header is empty, where it could not be read. */
  syntaxError?: { line: number; message: string };
}

export function parseHeader(text: string, firstLine: number): Header {
  try {
    return { header: parseGravYaml(text, '', firstLine).data };
  } catch (error) {
    if (!(error instanceof GravureError)) throw error;
    const message = `the header is left out: ${error.message.replace(/^:\d+: /, '')}`;
    return { header: {}, syntaxError: { line: Number(error.details.line), message } };
  }
}

/** `bodyLine` is the line of the file on which the text starts. */
export function splitFrontMatter(text: string, parse = parseHeader): Header & { body: string; bodyLine: number } {
  const match = /^(\s*---[ \t]*\n)((?:.*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|$)/.exec(text);
  const [whole = '', opening = '', written = ''] = match ?? [];
  // A rule, some prose and another rule is Markdown, not a header.
  const content = written.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  const prose = content.length > 0 && !content.some((line) => line.includes(':'));
  if (!match || prose) return { header: {}, body: text, bodyLine: 1 };
  const lines = (part: string): number => part.split('\n').length;
  return { ...parse(written, lines(opening)), body: text.slice(whole.length), bodyLine: lines(whole) };
}
