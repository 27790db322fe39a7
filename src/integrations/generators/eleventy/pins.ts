// Pins: tokens that replace a URL, and remember which page it was written in.
// A pinned URL resolves to the same file when a list of posts or a feed includes that page. Gravure's transform cannot
// tell that by itself, because it sees only finished pages, after Eleventy's own transform has changed their URLs.
import { editTags, type WrittenTag } from '../../../markup/documents/edit-tags.js';
import { tagsIn } from '../../../markup/documents/html.js';
import type { Use } from '../../../markup/documents/links.js';
import { hasAttribute, plainAttributes } from '../../../markup/documents/tags.js';
import { replaceInSrcset, replaceUrls } from '../../../markup/documents/url-attributes.js';
import { digest } from '../../../plan/key.js';
import { element } from '../../../text/element.js';

export const IGNORE = 'eleventy:ignore';

const PIN = /gravure-pin-[\da-f]{20}/g;
const URL_WITH_PIN = new RegExp(`^(.*/)(${PIN.source})$`);

/** The file in which a URL was written. */
export interface Referrer {
  file: string;
  /** The URL of that file's page. */
  pageUrl: string;
}

export interface Pinned extends Referrer {
  destination: string;
  use?: Use;
}

export interface PinOptions extends Referrer {
  /** True if Gravure processes the URL. */
  handles(destination: string, use?: Use): boolean;
  /** The Markdown that the HTML was rendered from. Undefined if the HTML is a template's source. */
  markdown?: string;
  /** Adds `eleventy:ignore` to pinned images. eleventy-img runs first, and would look for the pins on disk. */
  hidesImages: boolean;
}

/**
 * Keeps only the attributes that are safe to edit in a template's source. A value may contain a template expression. A
 * value without double quotes may be inside a string literal, which the double quotes of an edit would end.
 */
function withStaticAttributes(tag: WrittenTag, source: string): WrittenTag {
  const attributes = tag.attributes.filter(({ value = '', end }) => source[end - 1] === '"' && !/\{[{%#]/.test(value));
  return { ...tag, attributes };
}

export class Pins {
  readonly #pinned = new Map<string, Pinned>();

  /** Replaces each URL that Gravure processes with a pin. */
  pin(html: string, { file, pageUrl, handles, markdown, hidesImages }: PinOptions): string {
    const pinFor = (destination: string, use?: Use): string | undefined => {
      if (!handles(destination, use)) return undefined;
      const pinned = { file, pageUrl, destination, use };
      const pin = `gravure-pin-${digest(pinned).slice(0, 20)}`;
      this.#pinned.set(pin, pinned);
      return `/${pin}`;
    };
    return editTags(html, tagsIn(html), (tag) => {
      if (hasAttribute(tag, IGNORE)) return undefined;
      const given = plainAttributes(markdown === undefined ? withStaticAttributes(tag, html) : tag);
      const isFromMarkdown = markdown !== undefined && !markdown.includes(html.slice(tag.start, tag.end));
      const src = tag.name === 'img' && given.src && pinFor(given.src, isFromMarkdown ? 'markdown' : undefined);
      const urls = replaceUrls(tag.name, given, (url) => pinFor(url, 'link'));
      const srcset = given.srcset && replaceInSrcset(given.srcset, (url) => pinFor(url, 'link'));
      return {
        markup: element(tag.name, { ...urls, ...(src && { src, [IGNORE]: hidesImages }), srcset }),
        // Drop the empty `alt` of `![](…)`, so that the sidecar's text is used. In HTML, `alt=""` means no text.
        dropAttribute: src && isFromMarkdown && given.alt === '' ? 'alt' : undefined,
      };
    });
  }

  /** Returns the pinned URL if `url` ends in a pin. `base` is the text before the pin, such as a feed's site URL. */
  read(url: string): (Pinned & { base: string }) | undefined {
    const [, base = '', pin = ''] = URL_WITH_PIN.exec(url) ?? [];
    const pinned = this.#pinned.get(pin);
    return pinned && { ...pinned, base };
  }

  /** Replaces the pins that are outside tags, for example in a feed's escaped text or in a search index. */
  replace(text: string, replacement: (pin: string) => string | undefined): string {
    return text.replace(PIN, (pin) => (this.#pinned.has(pin) && replacement(pin)) || pin);
  }
}
