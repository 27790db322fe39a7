// Makes markdown-it parse Grav's pages as Grav does, in the cases that affect the output or its images.
import type { MarkdownIt, StateBlock } from 'markdown-it';
import { FolderPage } from '../page.js';

/** The opening tag of a shortcode whose content is a code block. */
const CODE_SHORTCODE = /^\[(prism|codesh|raw)(?:[\s=][^\]]*)?\]\s*$/;

export const isInGrav = (page: unknown): boolean => page instanceof FolderPage && page.context.site.locator.grav;

const lineOf = ({ src, bMarks, eMarks, tShift }: StateBlock, line: number): string =>
  src.slice((bMarks[line] ?? 0) + (tShift[line] ?? 0), eMarks[line]);

/** A block rule that parses `[prism]…[/prism]` and similar shortcodes as fenced code. */
function codeShortcode(state: StateBlock, first: number, end: number, silent: boolean): boolean {
  const name = isInGrav(state.env.page) && CODE_SHORTCODE.exec(lineOf(state, first))?.[1];
  let last = first + 1;
  while (name && last < end && lineOf(state, last).trim() !== `[/${name}]` && !CODE_SHORTCODE.test(lineOf(state, last)))
    last++;
  if (!name || last === end || CODE_SHORTCODE.test(lineOf(state, last))) return false;
  if (silent) return true;
  Object.assign(state.push('fence', 'code', 0), {
    content: state.getLines(first + 1, last, 0, true),
    map: [first, last + 1],
  });
  state.line = last + 1;
  return true;
}

/** A block rule that drops a paragraph of `===`. In Grav, that marks the end of a page's summary. */
function summaryDivider(state: StateBlock, line: number, end: number): boolean {
  const standsAlone = line + 1 === end || state.isEmpty(line + 1);
  if (!isInGrav(state.env.page) || !standsAlone || lineOf(state, line).trim() !== '===') return false;
  state.line = line + 1;
  return true;
}

export function gravMarkdown({ block }: MarkdownIt): void {
  const paragraph = block.ruler.getRules('').at(-1);
  block.ruler.before('fence', 'listing', codeShortcode, { alt: ['paragraph'] });
  block.ruler.before('lheading', 'summary', summaryDivider);
  // Parse `<?php` as a paragraph. As an HTML block, it would swallow the rest of a page that quotes PHP.
  block.ruler.before('html_block', 'php', (state, line, end, silent) =>
    Boolean(isInGrav(state.env.page) && lineOf(state, line).startsWith('<?') && paragraph?.(state, line, end, silent)),
  );
}
