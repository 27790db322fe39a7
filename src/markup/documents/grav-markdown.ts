// Where Grav reads a page's Markdown otherwise, and the difference would show in the page or its images.
import type { MarkdownIt, StateBlock } from 'markdown-it';
import { FolderPage } from '../page.js';

/** The shortcodes whose content is a listing. */
const LISTING = /^\[(prism|codesh|raw)(?:[\s=][^\]]*)?\]\s*$/;

export const isInGrav = (page: unknown): boolean => page instanceof FolderPage && page.context.site.locator.grav;

const lineOf = ({ src, bMarks, eMarks, tShift }: StateBlock, line: number): string =>
  src.slice((bMarks[line] ?? 0) + (tShift[line] ?? 0), eMarks[line]);

function listing(state: StateBlock, first: number, end: number, silent: boolean): boolean {
  const name = isInGrav(state.env.page) && LISTING.exec(lineOf(state, first))?.[1];
  let last = first + 1;
  while (name && last < end && lineOf(state, last).trim() !== `[/${name}]` && !LISTING.test(lineOf(state, last)))
    last++;
  if (!name || last === end || LISTING.test(lineOf(state, last))) return false;
  if (silent) return true;
  Object.assign(state.push('fence', 'code', 0), {
    content: state.getLines(first + 1, last, 0, true),
    map: [first, last + 1],
  });
  state.line = last + 1;
  return true;
}

/** A paragraph of `===` marks where a page's summary ends, and is not shown. */
function summaryDivider(state: StateBlock, line: number, end: number): boolean {
  const standsAlone = line + 1 === end || state.isEmpty(line + 1);
  if (!isInGrav(state.env.page) || !standsAlone || lineOf(state, line).trim() !== '===') return false;
  state.line = line + 1;
  return true;
}

export function gravMarkdown({ block }: MarkdownIt): void {
  const paragraph = block.ruler.getRules('').at(-1);
  block.ruler.before('fence', 'listing', listing, { alt: ['paragraph'] });
  block.ruler.before('lheading', 'summary', summaryDivider);
  // `<?php` starts no block of HTML, which would take the rest of a page that quotes PHP.
  block.ruler.before('html_block', 'php', (state, line, end, silent) =>
    Boolean(isInGrav(state.env.page) && lineOf(state, line).startsWith('<?') && paragraph?.(state, line, end, silent)),
  );
}
