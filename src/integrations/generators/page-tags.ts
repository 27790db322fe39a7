// What the tags of a project's pages and components become.
import { type EditOptions, editTags, type WrittenTag } from '../../markup/documents/edit-tags.js';
import { tagsIn } from '../../markup/documents/html.js';
import { hrefOf, type MediaResolver } from '../../markup/documents/links.js';
import { elementFor, markupOf, plainAttributes, type Tag } from '../../markup/documents/tags.js';
import { replaceInSrcset } from '../../markup/documents/url-attributes.js';
import type { Markup } from '../../text/element.js';

/** Braces start an expression in Astro, Svelte and Vue. */
export const escapeBraces = (html: string): string => html.replaceAll('{', '&#123;').replaceAll('}', '&#125;');

/** With no origin to read the actions in a srcset that the author wrote, those need their files too. */
export function staticMarkupOf(tag: Tag, page: MediaResolver): Markup {
  const markup = markupOf(tag, page);
  const [own, { srcset }] = [elementFor(tag, markup), plainAttributes(tag)];
  if (own && srcset) own.attributes.srcset = replaceInSrcset(srcset, (url) => hrefOf(page, url));
  return markup;
}

export const hasAttribute = ({ attributes }: Tag, name: string): boolean =>
  attributes.some((each) => each.name === name);

/** `tags` are those of `text`, which by default is HTML. */
export function rewriteTags(
  text: string,
  page: MediaResolver,
  options: EditOptions,
  tags: WrittenTag[] = tagsIn(text),
): string {
  const wanted = tags.filter((tag) => !hasAttribute(tag, 'vite-ignore'));
  return editTags(text, wanted, (tag) => ({ markup: staticMarkupOf(tag, page) }), options);
}
