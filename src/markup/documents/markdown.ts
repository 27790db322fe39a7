// The markdown-it plugin: generates the markup of images and the URLs of links.
import type { MarkdownIt, StateCore, Token } from 'markdown-it';
import { GravureError, quote } from '../../errors.js';
import { toHtml } from '../../text/element.js';
import { isData } from '../../text/yaml.js';
import type { Warning } from '../context.js';
import type { Page } from '../page.js';
import type { SiteView } from '../site-view.js';
import { type Reporting, report } from '../warnings.js';
import { rewriteHtml } from './html.js';
import { hrefOf, type MediaResolver } from './links.js';

/** The options of the markdown-it plugin. */
export interface MarkdownOptions extends Reporting {
  /**
   * The result of `createGravure()` or `gravure.view()`. It is optional only if every call of `md.render` passes a
   * Gravure page as `env.page`.
   */
  gravure?: SiteView;
}

/**
 * What the plugin reads from markdown-it's `env`, the second argument of `md.render`. `onWarning` and `strict` override
 * the plugin's options.
 */
export interface MarkdownEnv extends Reporting {
  /**
   * The page that relative paths start from: a Gravure page, a route such as `/blog`, or Eleventy's `page` object.
   * The default is the folder of `path`, or else `/`.
   */
  page?:
    | Page
    | string
    | {
        /** The path of the Markdown file, as Eleventy sets it. If it is set, the rest of `env` is ignored. */
        inputPath?: string;
      };
  /** The path of the Markdown file, as VitePress sets it. Its folder is the default page, and warnings name it. */
  path?: string;
  /** The line of that file on which the Markdown starts, for warnings. The default is 1. */
  line?: number;
}

const MAY_HAVE_URL = /<(img|a|source|video|audio|meta)\s|url\(/i;
/** Matches a Markdown image, or a comment or element such as `<code>` in which image syntax is only text. */
const IMAGE_OR_TEXT =
  /<!--.*?(?:-->|$)|<(pre|code|script|style|textarea)\b.*?(?:<\/\1>|$)|!\[[^\][\n]*\]\(([^\s()]+)[^()\n]*\)/gis;

const isPage = (page: MarkdownEnv['page']): page is Page =>
  typeof page === 'object' && page !== null && 'medium' in page;

/** Eleventy passes all of a page's data as `env`, so `path` or `strict` there may be unrelated front matter. */
function envOf({ env }: StateCore): MarkdownEnv {
  const { page } = (env ?? {}) as MarkdownEnv;
  return isData(page) && typeof page.inputPath === 'string' ? { path: page.inputPath } : ((env ?? {}) as MarkdownEnv);
}

function pageOf(gravure: SiteView | undefined, { page, path }: MarkdownEnv): MediaResolver {
  if (isPage(page)) return page;
  if (!gravure) throw new TypeError('Expected the option `gravure`, or a Gravure page as `env.page`');
  return typeof page === 'string' ? gravure.requirePage(page) : gravure.pageOf(path);
}

function convert(token: Token, state: StateCore, page: MediaResolver): void {
  if (token.type === 'link_open') {
    const href = hrefOf(page, String(token.attrGet('href') ?? ''));
    if (href) token.attrSet('href', href);
    return;
  }
  const medium = page.medium(String(token.attrGet('src') ?? ''), 'markdown');
  if (!medium) return;
  const alt = state.md.renderer.renderInlineAsText(token.children ?? [], state.md.options, state.env);
  // Other plugins may have added attributes to the image.
  const others = (token.attrs ?? []).filter(([name]) => name !== 'src' && name !== 'alt' && name !== 'title');
  const title = String(token.attrGet('title') ?? '');
  const extra = Object.fromEntries(others.map(([name, value]) => [name, String(value)]));
  token.content = others.length > 0 ? toHtml(medium.markup({ ...extra, alt, title })) : medium.html(title, alt);
  token.type = 'html_inline';
  token.children = null;
}

/**
 * Handles Markdown images inside an HTML block, which markdown-it does not parse. As in Grav, they are rendered if the
 * block has `markdown="1"`. Otherwise each one is a warning.
 */
function imagesInHtml(
  html: string,
  state: StateCore,
  page: MediaResolver,
  location: Omit<Warning, 'message'>,
  reporting: Reporting,
): string {
  const isParsed = /\smarkdown=["']?1/.test(html);
  let [line, counted] = [location.line ?? 1, 0];
  return html.replace(IMAGE_OR_TEXT, (written: string, _: string, destination: string | undefined, offset: number) => {
    if (destination === undefined) return written;
    line += html.slice(counted, offset).split('\n').length - 1;
    counted = offset;
    if (isParsed) return state.md.renderInline(written, { ...state.env, line });
    try {
      if (hrefOf(page, destination) === undefined) return written;
      throw new GravureError(
        'bad_text',
        `The image ${quote(destination)} is not parsed inside an HTML block; put an empty line before it`,
      );
    } catch (error) {
      report(error, { ...location, line }, reporting);
      return written;
    }
  });
}

/**
 * A markdown-it plugin that applies the actions in image URLs, and generates the full HTML for each image. It also
 * rewrites links to media files, and the media in raw HTML. The URLs point to an origin, which you need to run.
 *
 * markdown-it is synchronous. If a document uses remote files or placeholders, call `md.render` inside
 * `gravure.ready()`.
 *
 * @param md - The markdown-it instance, which `md.use` passes.
 * @param options - The Gravure object, and how to report a missing file or an invalid action.
 *
 * @example
 * ```js
 * import { createGravure } from 'gravure';
 * import gravureMarkdown from 'gravure/markdown-it';
 * import MarkdownIt from 'markdown-it';
 *
 * const gravure = createGravure({ root: 'media' });
 * const md = new MarkdownIt().use(gravureMarkdown, { gravure });
 * console.log(md.render('![A lake](lake.jpg?cropZoom=300,200)', { path: 'media/index.md' }));
 * // <p><img src="/lake.jpg?cropZoom=300,200&amp;v=…" alt="A lake" width="300" height="200"></p>
 * ```
 */
export default function gravureMarkdown(md: MarkdownIt, options: MarkdownOptions): void {
  md.core.ruler.push('gravure', (state) => {
    const env = envOf(state);
    const [page, file] = [pageOf(options.gravure, env), env.path];
    const reporting = { onWarning: env.onWarning ?? options.onWarning, strict: env.strict ?? options.strict };
    let line = env.line ?? 1;
    const visit = (token: Token): void => {
      if (token.type === 'softbreak' || token.type === 'hardbreak') line++;
      else if (token.type === 'html_inline' || token.type === 'html_block') {
        const { content } = token;
        if (MAY_HAVE_URL.test(content)) token.content = rewriteHtml(content, page, { ...reporting, file, line });
        if (token.type === 'html_block' && content.includes('!['))
          token.content = imagesInHtml(token.content, state, page, { file, line }, reporting);
        line += content.split('\n').length - 1;
      } else if (token.type === 'image' || token.type === 'link_open') {
        try {
          convert(token, state, page);
        } catch (error) {
          report(error, { file, line }, reporting);
        }
      }
    };
    for (const block of state.tokens) {
      if (block.map) line = block.map[0] + (env.line ?? 1);
      if (block.children) block.children.forEach(visit);
      else visit(block);
    }
  });
}
