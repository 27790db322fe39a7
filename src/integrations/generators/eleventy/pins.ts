// Ties a URL to the page that wrote it, so that it means the same file in a list of posts or a feed.
// A transform sees only finished pages, after Eleventy's own has changed their URLs. Until then, a pin stands for the URL.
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

/** Where a URL was written. */
export interface Origin {
  file: string;
  /** The URL of that file's page. */
  pageUrl: string;
}

export interface Pinned extends Origin {
  destination: string;
  use?: Use;
}

export interface Pinning extends Origin {
  takes(destination: string, use?: Use): boolean;
  /** The Markdown that the HTML was made from. */
  markdown?: string;
  /** Keeps eleventy-img, which runs before us, from looking for the pins on disk. */
  hidesImages: boolean;
}

/** In a template's source, a value may be yet to be filled in, and double quotes might end a string that holds the tag. */
function withSettledAttributes(tag: WrittenTag, source: string): WrittenTag {
  const attributes = tag.attributes.filter(({ value = '', end }) => source[end - 1] === '"' && !/\{[{%#]/.test(value));
  return { ...tag, attributes };
}

export class Pins {
  readonly #pinned = new Map<string, Pinned>();

  /** Puts a pin in place of each URL that is ours. */
  pin(html: string, { file, pageUrl, takes, markdown, hidesImages }: Pinning): string {
    const pinFor = (destination: string, use?: Use): string | undefined => {
      if (!takes(destination, use)) return undefined;
      const pinned = { file, pageUrl, destination, use };
      const pin = `gravure-pin-${digest(pinned).slice(0, 20)}`;
      this.#pinned.set(pin, pinned);
      return `/${pin}`;
    };
    return editTags(html, tagsIn(html), (tag) => {
      if (hasAttribute(tag, IGNORE)) return undefined;
      const given = plainAttributes(markdown === undefined ? withSettledAttributes(tag, html) : tag);
      const isFromMarkdown = markdown !== undefined && !markdown.includes(html.slice(tag.start, tag.end));
      const src = tag.name === 'img' && given.src && pinFor(given.src, isFromMarkdown ? 'markdown' : undefined);
      const urls = replaceUrls(tag.name, given, (url) => pinFor(url, 'link'));
      const srcset = given.srcset && replaceInSrcset(given.srcset, (url) => pinFor(url, 'link'));
      return {
        markup: element(tag.name, { ...urls, ...(src && { src, [IGNORE]: hidesImages }), srcset }),
        // `![](…)` leaves the text to the sidecar, where `alt=""` in HTML says that there is none.
        without: src && isFromMarkdown && given.alt === '' ? 'alt' : undefined,
      };
    });
  }

  /** What a URL stands for, if it ends in a pin. `base` is what stands before that, such as a feed's origin. */
  read(url: string): (Pinned & { base: string }) | undefined {
    const [, base = '', pin = ''] = URL_WITH_PIN.exec(url) ?? [];
    const pinned = this.#pinned.get(pin);
    return pinned && { ...pinned, base };
  }

  /** For the pins that are in no tag, as in a feed's escaped text or a search index. */
  replace(text: string, replacement: (pin: string) => string | undefined): string {
    return text.replace(PIN, (pin) => (this.#pinned.has(pin) && replacement(pin)) || pin);
  }
}
