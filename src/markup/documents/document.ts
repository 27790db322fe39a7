// Whole documents, as `gravure render`, `build` and `page.content` treat them.
import type { MarkdownIt } from 'markdown-it';
import { GravureError } from '../../errors.js';
import { lazy } from '../../runtime/lazy.js';
import { splitFrontMatter } from '../../text/front-matter.js';
import { isData } from '../../text/yaml.js';
import type { Page } from '../page.js';
import { FolderPage } from '../page.js';
import type { Syntax } from '../site-view.js';
import type { Reporting } from '../warnings.js';
import { report } from '../warnings.js';
import { gravMarkdown } from './grav-markdown.js';
import { rewriteHtml } from './html.js';
import gravureMarkdown from './markdown.js';
import { runTemplate } from './twig/template.js';

export interface DocumentOptions extends Reporting {
  file?: string;
  /** The line of the file on which the text starts. */
  line?: number;
  /** Whether a Markdown header may switch Twig on. Not for text from the network. */
  twig?: boolean;
}

const markdownIt = lazy<typeof import('markdown-it').default>('markdown-it');
const parsers = new Map<boolean, MarkdownIt>();

function parserFor(html: boolean): MarkdownIt {
  const parser = parsers.get(html) ?? new (markdownIt())({ html }).use(gravureMarkdown, {}).use(gravMarkdown);
  parsers.set(html, parser);
  return parser;
}

export function syntaxOf(file: string): Syntax | undefined {
  return /\.twig$/i.test(file)
    ? 'twig'
    : /\.html?$/i.test(file)
      ? 'html'
      : /\.(md|markdown)$/i.test(file)
        ? 'markdown'
        : undefined;
}

export function markdownToHtml(text: string, page: Page, options: DocumentOptions & { html: boolean }): string {
  const { file: path, line, onWarning, strict } = options;
  return parserFor(options.html).render(text, { page, path, line, onWarning, strict });
}

/** `content` is HTML for a layout to place. */
export const twigToHtml = (code: string, page: Page, options: DocumentOptions, content?: string): string =>
  runTemplate(code, page, { ...options, markdown: markdownToHtml }, content);

/** The text of a Markdown page. As in Grav, `process` in its header may switch Twig on and Markdown off. */
export function pageToHtml(body: string, page: Page, options: DocumentOptions): string {
  const { process } = page.header;
  const usual = page instanceof FolderPage ? page.context.site.config.pages.process : { markdown: true, twig: false };
  const isOn = (step: 'markdown' | 'twig'): boolean =>
    /^(true|1|yes|on)$/i.test(String((isData(process) ? process[step] : undefined) ?? usual[step]));
  const text = options.twig !== false && isOn('twig') ? twigToHtml(body, page, options) : body;
  return isOn('markdown') ? markdownToHtml(text, page, { ...options, html: true }) : rewriteHtml(text, page, options);
}

export function renderDocument(text: string, syntax: Syntax, page: Page, options: DocumentOptions): string {
  if (syntax === 'html') return rewriteHtml(text, page, options);
  const {
    header,
    body,
    syntaxError,
    bodyLine: line,
  } = splitFrontMatter(text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'));
  if (syntaxError)
    report(
      new GravureError('bad_text', syntaxError.message),
      { file: options.file ?? 'text', line: syntaxError.line },
      options,
    );
  const own = line > 1 ? page.withHeader(header) : page;
  // The header of the page's own file does not switch Twig on for another document.
  if (syntax === 'markdown')
    return pageToHtml(body, own, { ...options, line, twig: options.twig !== false && line > 1 });
  return twigToHtml(body, own, { ...options, line });
}
