// Finds pages by route, and reads their slugs, headers and Markdown files.
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { GravureError } from '../../errors.js';
import { parseOffThread, runInSteps, type Steps } from '../../runtime/offload.js';
import { FRESH_MS, TtlCache } from '../../runtime/ttl-cache.js';
import { readText } from '../../text/decode.js';
import { type Header, parseHeader, splitFrontMatter } from '../../text/front-matter.js';
import type { Data } from '../../text/yaml.js';
import { QUICK_YAML_BYTES } from '../../text/yaml.js';
import type { Privacy } from '../access/privacy.js';
import { isPlainPath } from '../access/privacy.js';
import type { Languages } from '../sources/languages.js';
import { sortNaturally } from '../sources/names.js';
import type { SourceFile } from '../storage/file.js';
import { realPath } from '../storage/local.js';
import type { Streams } from '../storage/streams.js';
import { joinPath, type Listing, listAll, type Place, splitPath } from '../storage/volume.js';
import type { RouteMap } from './routes.js';
import { declaredRoutes, foldRoute, RouteIndex } from './routes.js';

export interface PageRules {
  streams: Streams;
  languages: Languages;
  privacy: Privacy;
  grav: boolean;
}

export interface PageSource extends Header {
  file: SourceFile;
  /** The file name without its language and extension. Grav uses it as the template name. */
  template: string;
  body: string;
  bodyLine: number;
}

/** Maps slugs to the subfolders of one folder. It expires at `until`. */
interface SlugIndex {
  children: Map<string, string>;
  until: number;
}

/** Removes the ordering prefix from a folder name: `01.home` becomes `home`. */
export const withoutOrder = (folder: string): string => folder.replace(/^\d+\./, '');

/** True for a Grav module: a folder such as `_hero`, which is a section of its parent page. */
export const isModule = (folder: string): boolean => withoutOrder(splitPath(folder)[1]).startsWith('_');

const markdownIn = (listing: Listing | undefined): string[] =>
  (listing?.files ?? []).filter((name) => /\.md$/i.test(name)).sort();

/**
 * The page tree. A page is identified by its folder, relative to `page://` in a Grav site and otherwise to the root.
 */
export class Pages {
  readonly #streams: Streams;
  readonly #languages: Languages;
  readonly #privacy: Privacy;
  readonly #grav: boolean;
  readonly #sources = new WeakMap<SourceFile, PageSource>();
  readonly #headers = new TtlCache<Data>(20_000);
  readonly #routes: RouteIndex;
  readonly #folderNames = new WeakMap<Listing, Map<string, string[]>>();
  readonly #slugIndexes = new LRUCache<string, SlugIndex>({ maxSize: 200, sizeCalculation: () => 1 });
  readonly #childBySlug = new TtlCache<string | undefined>();

  constructor({ streams, languages, privacy, grav }: PageRules) {
    this.#streams = streams;
    this.#languages = languages;
    this.#privacy = privacy;
    this.#grav = grav;
    this.#routes = new RouteIndex((...args) => this.#visit(...args));
  }

  get scheme(): string {
    return this.#grav ? 'page' : 'user';
  }

  places(folder: string): Place[] {
    return this.#streams.places(this.scheme, folder);
  }

  /** Returns the folder of the page at a route. The route has no leading or trailing slash. */
  folderAt(route: string, language: string): string | undefined {
    if (!this.#grav) return route;
    const slugs = route.split('/').filter(Boolean);
    const findDeclared = (routes: RouteMap): string | undefined => {
      for (let length = slugs.length; length > 0; length--) {
        const stated = foldRoute(slugs.slice(0, length).join('/'));
        const entry = routes.get(stated);
        const isStillDeclared = entry && this.routesOf(entry.folder, language).map(foldRoute).includes(stated);
        if (isStillDeclared && (entry.isDefault || length === slugs.length))
          return this.#descend(entry.folder, slugs.slice(length), language);
      }
      return undefined;
    };
    return (
      this.#descend('', slugs, language) ??
      findDeclared(this.#routes.get(language, (old) => findDeclared(old) !== undefined))
    );
  }

  #descend(top: string, slugs: readonly string[], language: string): string | undefined {
    let folder: string | undefined = top;
    for (const slug of slugs) {
      const parent: string = folder;
      folder = this.#childBySlug.get(`${language}\0${parent}\0${slug}`, () =>
        this.#child(parent, foldRoute(slug), language),
      );
      if (folder === undefined) return undefined;
    }
    return folder;
  }

  routeOf(folder: string, language: string): string {
    if (!this.#grav || !folder) return folder;
    const { own } = declaredRoutes(this.headerOf(folder, language));
    return own ?? joinPath(this.routeOf(splitPath(folder)[0], language), this.slugOf(folder, language));
  }

  /** Returns every route to a page: its `routes.default`, then the routes through its parent, then its aliases. */
  routesOf(folder: string, language: string, withAliases = true): string[] {
    if (!this.#grav || !folder) return [folder];
    const { own, aliases } = declaredRoutes(this.headerOf(folder, language));
    const slug = this.slugOf(folder, language);
    const inherited = this.routesOf(splitPath(folder)[0], language, false).map((route) => joinPath(route, slug));
    return [...new Set([...(own ? [own] : []), ...inherited, ...(withAliases ? aliases : [])])];
  }

  /**
   * Returns a page's header, or `{}` if it is missing or unreadable. The error is reported when the page is rendered,
   * and must not make the page's media unavailable.
   */
  headerOf(folder: string, language: string): Data {
    return this.#headers.get(`${language}\0${folder}`, () => {
      try {
        return this.source(folder, language)?.header ?? {};
      } catch (error) {
        if (error instanceof GravureError && error.code === 'bad_text') return {};
        throw error;
      }
    });
  }

  /** Returns a page's subfolders, in natural order. */
  childrenOf(folder: string): string[] {
    const names = listAll(this.places(folder)).folders.filter((name) => isPlainPath(name));
    return sortNaturally(names).map((name) => joinPath(folder, name));
  }

  #visit(folder: string, language: string, seen: Set<string>): { header: Data; children: string[] } {
    const real = this.places(folder)
      .map(({ volume, path }) => (volume.remote ? path : realPath(join(volume.base, path))))
      .join('\0');
    if (seen.has(real)) return { header: {}, children: [] };
    const found = { header: this.headerOf(folder, language), children: this.childrenOf(folder) };
    seen.add(real);
    return found;
  }

  /** Returns a page's Markdown file for a language, with the same language fallback as media. */
  source(folder: string, language: string): PageSource | undefined {
    const [first] = this.sources(folder, language);
    return first;
  }

  /** Yields the file that `source` returns, then any other Markdown files of its folder in the same language. */
  *sources(folder: string, language: string): Generator<PageSource> {
    let found = false;
    for (const suffix of this.#languages.suffixes(language)) {
      for (const { volume, path } of this.places(folder)) {
        for (const name of markdownIn(volume.list(path))) {
          const stem = name.replace(/\.md$/i, '');
          const matches =
            stem === this.#languages.strip(stem) + suffix && (this.#grav || /^(index|default)\b/.test(stem));
          const file = matches && volume.file(joinPath(path, name));
          if (!file || !this.#privacy.contains(file, volume)) continue;
          found = true;
          yield this.#read(file, joinPath(path, name));
        }
        if (found) return;
      }
    }
  }

  #read(file: SourceFile, path: string): PageSource {
    const template = this.#languages.strip(splitPath(path)[1].replace(/\.md$/i, ''));
    const parse: typeof parseHeader = (...args) =>
      args[0].length > QUICK_YAML_BYTES
        ? parseOffThread('parseHeader', parseHeader, args, file.id)
        : parseHeader(...args);
    const source = this.#sources.get(file) ?? {
      file,
      template,
      ...splitFrontMatter(readText(file.read(), path), parse),
    };
    this.#sources.set(file, source);
    return source;
  }

  slugOf(folder: string, language: string): string {
    const slug = Object.entries(this.headerOf(folder, language)).find(([key]) => /^slug$/i.test(key))?.[1];
    const stated = typeof slug === 'string' || typeof slug === 'number' ? String(slug).trim() : '';
    return stated || withoutOrder(splitPath(folder)[1]);
  }

  #child(parent: string, slug: string, language: string): string | undefined {
    const listing = listAll(this.places(parent));
    const hasSlug = (child: string): boolean => foldRoute(this.slugOf(child, language)) === slug;
    // Most slugs equal the folder name. Trying that first avoids reading the header of every sibling.
    const direct = (this.#byFolderName(listing).get(slug) ?? []).map((name) => joinPath(parent, name)).find(hasSlug);
    if (direct !== undefined) return direct;

    const key = `${language}\0${parent}`;
    const index = this.#slugIndexes.get(key);
    const known = index?.children.get(slug);
    if ((index && performance.now() < index.until) || (known !== undefined && hasSlug(known))) return known;
    return runInSteps(this, `slugs ${key}`, () => this.#indexSlugs(key, parent, listing, language)).get(slug);
  }

  #byFolderName(listing: Listing): Map<string, string[]> {
    let names = this.#folderNames.get(listing);
    if (!names) {
      names = new Map();
      for (const name of listing.folders.toSorted()) {
        const slug = foldRoute(withoutOrder(name));
        names.set(slug, [...(names.get(slug) ?? []), name]);
      }
      this.#folderNames.set(listing, names);
    }
    return names;
  }

  /** Reads the header of every folder in `parent`, one per step. */
  #indexSlugs(key: string, parent: string, listing: Listing, language: string): Steps<Map<string, string>> {
    const folders = listing.folders.map((name) => joinPath(parent, name)).sort();
    const children = new Map<string, string>();
    return {
      steps: [...new Set([this.#languages.default, language])].flatMap((tag) =>
        folders.toReversed().map((child) => () => children.set(foldRoute(this.slugOf(child, tag)), child)),
      ),
      finish: () => {
        this.#slugIndexes.set(key, { children, until: performance.now() + FRESH_MS });
        return children;
      },
    };
  }
}
