// A site's languages, and how they fall back.
import { GravureError, quote } from '../../errors.js';
import type { Config } from '../config/schema.js';

/** A site's languages. Where it has none, the language is the empty string. */
export class Languages {
  /** The default comes first. */
  readonly supported: readonly string[];
  readonly default: string;

  constructor({ supported, default_lang }: Config['languages']) {
    const first = supported.find((tag) => tag.toLowerCase() === default_lang?.toLowerCase()) ?? supported[0];
    this.default = first ?? '';
    this.supported = first ? [...new Set([first, ...supported])] : [];
  }

  /** Each language that a page or a file can be asked for in: those supported, or else the empty one. */
  get all(): readonly string[] {
    return this.default ? this.supported : [''];
  }

  /** The tag as the configuration spells it, if it is supported. */
  match(tag: string): string | undefined {
    return this.supported.find((each) => each.toLowerCase() === tag.toLowerCase());
  }

  /** The language that a program or a flag asks for. */
  require(tag: string | undefined): string {
    const language = tag ? (this.match(tag) ?? this.match(tag.split(/[-_]/)[0] ?? '')) : this.default;
    if (language !== undefined) return language;
    const accepted = this.default
      ? `one of ${this.supported.join(', ')}`
      : 'a tag from languages.supported (it is empty)';
    throw new GravureError('bad_request', `Expected ${accepted} for the language, but received ${quote(tag ?? '')}`);
  }

  /** From the region to the language to the default language. */
  fallbacks(language: string): string[] {
    const tags = [language, this.default].flatMap((tag) => [tag, tag.split(/[-_]/)[0] ?? '']);
    return [...new Set(tags)].filter(Boolean);
  }

  /** What may stand before the extension of a file for this language, the best first; the last is nothing. */
  suffixes(language: string): string[] {
    return [...new Set(this.fallbacks(language).flatMap((tag) => [`.${tag}`, `.${tag.toLowerCase()}`])), ''];
  }

  /** The language in a name such as `default.fr.md` or `about.fr.html.twig`. */
  ofFile(name: string): string | undefined {
    return this.match(/\.([^./]+)\.[^./]+$/.exec(name.replace(/\.html\.twig$/, '.twig'))?.[1] ?? '');
  }

  /** Takes a language suffix off a name that has no extension. */
  strip(stem: string): string {
    const dot = stem.lastIndexOf('.');
    const tag = stem.slice(dot + 1).toLowerCase();
    const known = this.supported.some((each) => each.toLowerCase() === tag || each.toLowerCase().startsWith(`${tag}-`));
    return dot > 0 && known ? stem.slice(0, dot) : stem;
  }
}
