// Finds the HTML tags that can refer to media, and rewrites them.
import type { DefaultTreeAdapterTypes } from 'parse5';
import { lazy } from '../../runtime/lazy.js';
import { editTags, type RewriteOptions, type WrittenTag } from './edit-tags.js';
import type { MediaResolver } from './links.js';
import { markupOf } from './tags.js';
import { holdsUrl } from './url-attributes.js';

const parse5 = lazy<typeof import('parse5')>('parse5');

function tagOf(element: DefaultTreeAdapterTypes.Element): WrittenTag | undefined {
  const { tagName, attrs, parentNode, sourceCodeLocation: location } = element;
  if (!location?.startTag || !holdsUrl(tagName, attrs.find(({ name }) => name === 'style')?.value)) return undefined;
  const attributes = attrs.flatMap(({ name, value }) => {
    const at = location.attrs?.[name];
    return at ? { name, value, start: at.startOffset, end: at.endOffset } : [];
  });
  const { startOffset: start, endOffset: end } = location.startTag;
  return { name: tagName, attributes, inPicture: parentNode?.nodeName === 'picture', start, end };
}

export function tagsIn(html: string): WrittenTag[] {
  // Keyed by offset, because the parser clones some elements, and the clones share one start tag.
  const found = new Map<number, WrittenTag>();
  const read = /<(!doctype|html|head|body)\b/i.test(html) ? parse5().parse : parse5().parseFragment;
  const pending: DefaultTreeAdapterTypes.Node[] = [
    read(html, { sourceCodeLocationInfo: true, scriptingEnabled: false }),
  ];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if ('content' in node) pending.push(node.content);
    if ('childNodes' in node) for (const child of node.childNodes) pending.push(child);
    const tag = 'tagName' in node && tagOf(node);
    if (tag) found.set(tag.start, tag);
  }
  return [...found.values()];
}

/**
 * Rewrites the media in an HTML document or fragment. Each `<img>` that points to a medium gets its full markup. The
 * URLs in links, players, `style` attributes, `og:image` and `twitter:image` are rewritten too. All other bytes are
 * kept, and a second run changes nothing.
 *
 * The function is synchronous. If the HTML uses remote files or placeholders, call it inside `gravure.ready()`.
 *
 * @param html - The HTML to rewrite.
 * @param page - The page that relative URLs start from, such as `gravure.page('/blog')`.
 * @param options - How to report a missing file or an invalid action. Such a tag is left unchanged.
 * @returns The rewritten HTML.
 * @throws A `GravureError` for the first such tag, if `strict` is set.
 *
 * @example
 * ```js
 * import { createGravure } from 'gravure';
 * import { rewriteHtml } from 'gravure/html';
 *
 * const gravure = createGravure({ root: 'media' });
 * console.log(rewriteHtml('<img src="lake.jpg?cropZoom=300,200" alt="">', gravure.page('/')));
 * // <img src="/lake.jpg?cropZoom=300,200&amp;v=…" alt="" width="300" height="200">
 * ```
 */
export function rewriteHtml(html: string, page: MediaResolver, options: RewriteOptions = {}): string {
  return editTags(html, tagsIn(html), (tag) => ({ markup: markupOf(tag, page) }), options);
}
