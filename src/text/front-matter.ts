// Splits a page into its YAML front matter (the header) and its body.
import { GravureError } from '../errors.js';
import { parseGravYaml } from './grav-yaml.js';
import type { Data } from './yaml.js';

export interface Header {
  header: Data;
  /** Set if the header could not be parsed. `header` is then empty. */
  syntaxError?: { line: number; message: string };
}

/** Parses front matter. A syntax error is returned, not thrown, so that the page can still be rendered. */
export function parseHeader(text: string, firstLine: number): Header {
  try {
    return { header: parseGravYaml(text, '', firstLine).data };
  } catch (error) {
    if (!(error instanceof GravureError)) throw error;
    const message = `the front matter is ignored: ${error.message.replace(/^:\d+: /, '')}`;
    return { header: {}, syntaxError: { line: Number(error.details.line), message } };
  }
}

/** `bodyLine` is the line number at which the body starts in the file. */
export function splitFrontMatter(text: string, parse = parseHeader): Header & { body: string; bodyLine: number } {
  const match = /^(\s*---[ \t]*\n)((?:.*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|$)/.exec(text);
  const [whole = '', opening = '', written = ''] = match ?? [];
  // Text between two `---` lines that has no `key:` is Markdown between horizontal rules, not front matter.
  const content = written.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  const prose = content.length > 0 && !content.some((line) => line.includes(':'));
  if (!match || prose) return { header: {}, body: text, bodyLine: 1 };
  const lines = (part: string): number => part.split('\n').length;
  return { ...parse(written, lines(opening)), body: text.slice(whole.length), bodyLine: lines(whole) };
}
