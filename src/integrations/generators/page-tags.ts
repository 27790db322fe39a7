// Rewrites the tags of a project's pages and components.
import { type EditOptions, editTags, type WrittenTag } from '../../markup/documents/edit-tags.js';
import { tagsIn } from '../../markup/documents/html.js';
import { hrefOf, type MediaResolver } from '../../markup/documents/links.js';
import { elementFor, hasAttribute, markupOf, plainAttributes, type Tag } from '../../markup/documents/tags.js';
import { replaceInSrcset } from '../../markup/documents/url-attributes.js';
import type { Markup } from '../../text/element.js';

/** Braces start an expression in Astro, Svelte and Vue. */
export const escapeBraces = (html: string): string => html.replaceAll('{', '&#123;').replaceAll('}', '&#125;');

/**
 * Like `markupOf`, but also rewrites an author's own `srcset` and a `<link>` to an image. A static site has no origin
 * to apply their actions, so they need generated files too.
 */
export function staticMarkupOf(tag: Tag, page: MediaResolver): Markup {
  const markup = markupOf(tag, page);
  const [own, given] = [elementFor(tag, markup), plainAttributes(tag)];
  const replace = (url: string): string | undefined => hrefOf(page, url);
  if (!own) return markup;
  for (const name of ['srcset', 'imagesrcset'])
    if (given[name]) own.attributes[name] = replaceInSrcset(given[name], replace);
  const linksImage = tag.name === 'link' && (given.as === 'image' || /icon/i.test(given.rel ?? ''));
  if (linksImage && given.href?.includes('?')) own.attributes.href = replace(given.href) ?? given.href;
  return markup;
}

/** Rewrites the tags of a document. Pass `tags` if `text` is not plain HTML. */
export function rewriteTags(
  text: string,
  page: MediaResolver,
  options: EditOptions,
  tags: WrittenTag[] = tagsIn(text),
): string {
  const wanted = tags.filter((tag) => !hasAttribute(tag, 'vite-ignore'));
  return editTags(text, wanted, (tag) => ({ markup: staticMarkupOf(tag, page) }), options);
}
