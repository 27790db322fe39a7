// Finds the tags of HTML that can refer to media, and rewrites them.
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
  // By offset, because the parser clones some elements, which then share one tag.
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
 * Gives every `<img>` that points to a medium its full markup, and every link, player, style and shared image its URL.
 * All other bytes stay as they are, and a second run changes nothing.
 */
export function rewriteHtml(html: string, page: MediaResolver, options: RewriteOptions = {}): string {
  return editTags(html, tagsIn(html), (tag) => ({ markup: markupOf(tag, page) }), options);
}
