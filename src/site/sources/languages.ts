// A site's languages and their fallback order.
import { GravureError, quote } from '../../errors.js';
import type { Config } from '../config/schema.js';

/** A site's languages. If none are configured, the language is the empty string. */
export class Languages {
  /** The configured language tags, with the default language first. */
  readonly supported: readonly string[];
  readonly default: string;

  constructor({ supported, default_lang }: Config['languages']) {
    const first = supported.find((tag) => tag.toLowerCase() === default_lang?.toLowerCase()) ?? supported[0];
    this.default = first ?? '';
    this.supported = first ? [...new Set([first, ...supported])] : [];
  }

  /** Every language in which a page or file can be requested: the supported ones, or else only the empty string. */
  get all(): readonly string[] {
    return this.default ? this.supported : [''];
  }

  /** Returns the tag as the configuration spells it, if it is supported. */
  match(tag: string): string | undefined {
    return this.supported.find((each) => each.toLowerCase() === tag.toLowerCase());
  }

  /** Resolves a tag from the library or a flag to a supported language. Throws if there is no match. */
  require(tag: string | undefined): string {
    const language = tag ? (this.match(tag) ?? this.match(tag.split(/[-_]/)[0] ?? '')) : this.default;
    if (language !== undefined) return language;
    const accepted = this.default
      ? `one of ${this.supported.join(', ')}`
      : 'a tag from languages.supported (it is empty)';
    throw new GravureError('bad_request', `Expected ${accepted} for the language, but received ${quote(tag ?? '')}`);
  }

  /** Returns the tags to try in order, such as `de-CH`, `de`, and then the default language. */
  fallbacks(language: string): string[] {
    const tags = [language, this.default].flatMap((tag) => [tag, tag.split(/[-_]/)[0] ?? '']);
    return [...new Set(tags)].filter(Boolean);
  }

  /** Returns the language suffixes to try in a file name, such as `.fr`, best first. The last is the empty string. */
  suffixes(language: string): string[] {
    return [...new Set(this.fallbacks(language).flatMap((tag) => [`.${tag}`, `.${tag.toLowerCase()}`])), ''];
  }

  /** Returns the language in a file name such as `default.fr.md` or `about.fr.html.twig`. */
  ofFile(name: string): string | undefined {
    return this.match(/\.([^./]+)\.[^./]+$/.exec(name.replace(/\.html\.twig$/, '.twig'))?.[1] ?? '');
  }

  /** Removes the language suffix from a file name that has no extension. */
  strip(stem: string): string {
    const dot = stem.lastIndexOf('.');
    const tag = stem.slice(dot + 1).toLowerCase();
    const known = this.supported.some((each) =>
      `${each}-`
        .toLowerCase()
        .replaceAll('_', '-')
        .startsWith(`${tag.replaceAll('_', '-')}-`),
    );
    return dot > 0 && known ? stem.slice(0, dot) : stem;
  }
}
