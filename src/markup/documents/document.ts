// Renders whole documents, for `gravure render`, `gravure build` and `page.content`.
import type { MarkdownIt } from 'markdown-it';
import { GravureError } from '../../errors.js';
import { lazy } from '../../runtime/lazy.js';
import { splitFrontMatter } from '../../text/front-matter.js';
import { type Data, isData } from '../../text/yaml.js';
import { contextOf, type Page } from '../page.js';
import type { Syntax } from '../site-view.js';
import type { Reporting } from '../warnings.js';
import { report } from '../warnings.js';
import { gravMarkdown } from './grav-markdown.js';
import { rewriteHtml } from './html.js';
import type { MediaResolver } from './links.js';
import gravureMarkdown from './markdown.js';
import { runTemplate } from './twig/template.js';

export interface DocumentOptions extends Reporting {
  file?: string;
  /** The line of the file on which the text starts. */
  line?: number;
  /** False to never run Twig in Markdown, whatever the front matter says. Use that for text from the network. */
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

export function markdownToHtml(
  text: string,
  page: MediaResolver,
  options: DocumentOptions & { html: boolean },
): string {
  const { file: path, line, onWarning, strict } = options;
  return parserFor(options.html).render(text, { page, path, line, onWarning, strict });
}

/** Renders a Twig template. For a layout, `content` is the page's HTML, which becomes the variable `content`. */
export const twigToHtml = (code: string, page: Page, options: DocumentOptions, content?: string): string =>
  runTemplate(code, page, { ...options, markdown: markdownToHtml }, content);

type Process = Record<'markdown' | 'twig', boolean>;

/** As in Grav, `process` in a page's front matter may turn Twig on and Markdown off. */
export function processOf({ process }: Data, defaults: Process = { markdown: true, twig: false }): Process {
  const isOn = (step: keyof Process): boolean =>
    /^(true|1|yes|on)$/i.test(String((isData(process) ? process[step] : undefined) ?? defaults[step]));
  return { markdown: isOn('markdown'), twig: isOn('twig') };
}

/** Renders text as Markdown. If Markdown is turned off, the text is rewritten as HTML. */
export function bodyToHtml(text: string, page: MediaResolver, { markdown }: Process, options: DocumentOptions): string {
  return markdown ? markdownToHtml(text, page, { ...options, html: true }) : rewriteHtml(text, page, options);
}

/** Renders the text of a Markdown page. Twig runs first, if it is turned on. */
export function pageToHtml(body: string, page: Page, options: DocumentOptions): string {
  const process = processOf(page.header, contextOf(page).site.config.pages.process);
  const text = options.twig !== false && process.twig ? twigToHtml(body, page, options) : body;
  return bodyToHtml(text, page, process, options);
}

/**
 * Splits a document into its front matter and its body, which starts on `line`. Invalid front matter is reported, and
 * is treated as empty.
 */
export function splitDocument(text: string, options: DocumentOptions): { header?: Data; body: string; line: number } {
  const { header, body, syntaxError, bodyLine } = splitFrontMatter(text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'));
  if (syntaxError) {
    const location = { file: options.file ?? 'text', line: syntaxError.line };
    report(new GravureError('bad_text', syntaxError.message), location, options);
  }
  return { header: bodyLine > 1 ? header : undefined, body, line: bodyLine };
}

export function renderDocument(text: string, syntax: Syntax, page: Page, options: DocumentOptions): string {
  if (syntax === 'html') return rewriteHtml(text, page, options);
  const { header, body, line } = splitDocument(text, options);
  const own = header ? page.withHeader(header) : page;
  if (syntax === 'twig') return twigToHtml(body, own, { ...options, line });
  // Only the document's own front matter can turn Twig on. That of the page's Markdown file does not count.
  return pageToHtml(body, own, { ...options, line, twig: options.twig !== false && header !== undefined });
}
