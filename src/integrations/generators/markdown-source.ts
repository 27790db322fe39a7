// Replaces the media in Markdown source with HTML, for a tool whose Markdown parser Gravure cannot plug into.
import type { MarkdownIt } from 'markdown-it';
import { tagsIn } from '../../markup/documents/html.js';
import type { MediaResolver } from '../../markup/documents/links.js';
import { type Reporting, report } from '../../markup/warnings.js';
import { lazy } from '../../runtime/lazy.js';
import { toHtml } from '../../text/element.js';
import { asVueReads } from './components/vue.js';
import { escapeBraces, rewriteTags } from './page-tags.js';

const markdownIt = lazy<typeof import('markdown-it').default>('markdown-it');
const TARGET = String.raw`(?:\((?:<[^>\n]*>|[^()\n]|\([^()\n]*\))*\)|\[[^\]\n]*\])`;
/** VitePress accepts attributes after an image, as in `{.wide #top width=200}`. */
const ATTRIBUTE = String.raw`([.#])([\w-]+)|([\w-]+)=(?:"([^"\n]*)"|([^\s"{}]+))`;
const BRACES = String.raw`\{ *(?:[.#]|[\w-]+=)[^{}\n]*\}`;
const IMAGE = String.raw`!\[(?:[^\][]|\[[^\][]*\])*\]${TARGET}?(?:${BRACES})?`;
/** Matches an escape or a code span (both are skipped), an image, a link's target, or an HTML tag. */
const INLINE_SYNTAX = new RegExp(
  String.raw`\\.|(${'`'}+).*?\1|(${IMAGE})|\]\((<[^>\n]*>|[^\s()]+)|(<[a-z](?:"[^"]*"|'[^']*'|[^<>"'])*>)`,
  'gs',
);

/** VitePress compiles a page to a Vue component, so a tag with a capital letter is a component and is skipped. */
function rewriteHtml(html: string, page: MediaResolver, reporting: Reporting): string {
  const tags = tagsIn(html)
    .filter(({ name, start }) => html.startsWith(`<${name}`, start))
    .map((tag) => ({ ...tag, attributes: tag.attributes.map(asVueReads) }));
  return rewriteTags(html, page, { ...reporting, escape: escapeBraces }, tags);
}

function attributesIn(braces: string): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (const [, mark, word = '', name, quoted, bare = ''] of braces.matchAll(new RegExp(ATTRIBUTE, 'g'))) {
    if (mark === '.') attributes.class = `${attributes.class ?? ''} ${word}`.trim();
    else attributes[name ?? 'id'] = name ? (quoted ?? bare) : word;
  }
  return attributes;
}

function imageOf(parser: MarkdownIt, written: string, env: object, page: MediaResolver): string | undefined {
  const [token] = parser.parseInline(written, env as never)[0]?.children ?? [];
  const medium = token?.type === 'image' ? page.medium(String(token.attrGet('src')), 'markdown') : undefined;
  if (!token || !medium) return undefined;
  const title = String(token.attrGet('title') ?? '');
  const alt = parser.renderer.renderInlineAsText(token.children ?? [], parser.options, {});
  const braces = new RegExp(`${BRACES}$`).exec(written)?.[0] ?? '';
  return escapeBraces(toHtml(medium.markup({ title, alt, ...attributesIn(braces) })));
}

export function rewriteMarkdown(text: string, page: MediaResolver, reporting: Reporting): string {
  const [parser, env, lines] = [new (markdownIt())({ html: true }), {}, text.split(/(?<=\n|\r(?!\n))/)];
  const header = /^\uFEFF?---\r?\n.*?\n---\r?\n/s.exec(text)?.[0] ?? '';
  const tokens = parser.parse(header.replace(/./g, '') + text.slice(header.length), env);
  for (const { type, map } of tokens) {
    if (!map || !(type === 'inline' || type === 'html_block' || type === 'tr_open')) continue;
    const [first, end] = map;
    const block = lines.slice(first, end).join('');
    const inline = (written: string, _: string, image?: string, target?: string, tag?: string, offset = 0): string => {
      const [before, after] = [block.slice(0, offset), block.slice(offset + written.length)];
      try {
        if (tag) return rewriteHtml(tag, page, reporting);
        const href = target && page.medium(target.replace(/^<|>$/g, ''), 'link')?.href();
        const html = image && imageOf(parser, image, env, page);
        // A tag alone on its line would start an HTML block, and the next lines would not be parsed. `<wbr>` prevents
        // that.
        if (html) return (/(^|\n)[\s>*+\d.-]*$/.test(before) && /^\s*\n\s*\S/.test(after) ? '<wbr>' : '') + html;
        return href ? `](${href}` : written;
      } catch (error) {
        report(error, {}, reporting);
        return written;
      }
    };
    const changed = type === 'html_block' ? rewriteHtml(block, page, reporting) : block.replace(INLINE_SYNTAX, inline);
    if (changed !== block) lines.fill('', first, end).fill(changed, first, first + 1);
  }
  return lines.join('');
}
