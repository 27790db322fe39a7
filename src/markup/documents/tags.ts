// Computes the new markup for a tag that refers to media, whichever parser found the tag.
import { element, type Markup, type MarkupElement } from '../../text/element.js';
import { hrefOf, type MediaResolver } from './links.js';
import { replaceInCss, replaceUrls } from './url-attributes.js';

export interface Attribute {
  /** Empty for a spread, such as `{...props}`, which may hold any attribute. */
  name: string;
  /** The value, with character references decoded. Undefined if an expression computes it. */
  value?: string;
}

export interface Tag {
  name: string;
  attributes: Attribute[];
  inPicture: boolean;
}

/** Returns the attributes whose values are plain text, and not expressions. */
export const plainAttributes = ({ attributes }: Tag): Record<string, string> =>
  Object.fromEntries(attributes.flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]])));

export const hasAttribute = ({ attributes }: Tag, name: string): boolean =>
  attributes.some((each) => each.name === name);

/** Returns a test for the attributes that the author controls. The medium's markup must not set those. */
function authorControlled(tag: Tag): (name: string) => boolean {
  const own = new Set(tag.attributes.filter(({ value }) => value === undefined).map(({ name }) => name));
  // Keep even an empty `alt`, because it marks the image as decorative.
  if (hasAttribute(tag, 'alt')) own.add('alt');
  if (hasAttribute(tag, 'srcset')) own.add('srcset').add('sizes');
  if (own.has('width') || own.has('height')) own.add('width').add('height');
  return (name) => own.has(name) || (hasAttribute(tag, '') && name !== 'src');
}

function imageOf(tag: Tag, page: MediaResolver): Markup {
  const { src = '', ...written } = plainAttributes(tag);
  const href = (url: string): string | undefined => hrefOf(page, url);
  const urls = replaceUrls('img', written, href);
  const isAuthorControlled = authorControlled(tag);
  const adapted = (markup: Markup): Markup => {
    if (typeof markup === 'string') return markup;
    if (markup.tag === 'picture' && tag.inPicture) return adapted(markup.children.at(-1) ?? '');
    if (markup.tag !== 'img') return { ...markup, children: markup.children.map(adapted) };
    const attributes = Object.fromEntries(
      Object.entries(markup.attributes).filter(([name]) => !isAuthorControlled(name)),
    );
    // Replace the style's URLs last, because the rewrite route collects all lookups before it has any of their results.
    if (urls.style && attributes.style) attributes.style = replaceInCss(String(attributes.style), href);
    return element('img', attributes);
  };
  const markup = page.medium(src)?.markup({ ...written, ...(isAuthorControlled('srcset') && { srcset: '' }) });
  return markup === undefined ? element('img', isAuthorControlled('style') ? {} : urls) : adapted(markup);
}

/**
 * Returns the new markup for a tag. In the result, the element with the tag's name represents the tag itself, and holds
 * the attributes to set on it.
 */
export function markupOf(tag: Tag, page: MediaResolver): Markup {
  if (tag.name === 'img') return imageOf(tag, page);
  const urls = replaceUrls(tag.name, plainAttributes(tag), (url) => hrefOf(page, url));
  return element(tag.name, urls);
}

/**
 * Finds the element that represents the tag in a result of `markupOf`. There is none if an image became a player or
 * text.
 */
export function elementFor(tag: Tag, markup: Markup): MarkupElement | undefined {
  if (typeof markup === 'string') return undefined;
  return markup.tag === tag.name ? markup : markup.children.map((child) => elementFor(tag, child)).find(Boolean);
}
