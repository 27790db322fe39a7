// The page tree: routes, slugs and Markdown files.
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
import type { Claims } from './routes.js';
import { foldRoute, RouteIndex, statedRoutes } from './routes.js';

export interface PageRules {
  streams: Streams;
  languages: Languages;
  privacy: Privacy;
  grav: boolean;
}

export interface PageSource extends Header {
  file: SourceFile;
  /** The file's name, less its language and extension: the template that Grav would use. */
  template: string;
  body: string;
  bodyLine: number;
}

/** The folders in one folder, by the slugs in their headers. */
interface SlugIndex {
  children: Map<string, string>;
  until: number;
}

export const withoutOrder = (folder: string): string => folder.replace(/^\d+\./, '');

export const isModule = (folder: string): boolean => withoutOrder(splitPath(folder)[1]).startsWith('_');

const markdownIn = (listing: Listing | undefined): string[] =>
  (listing?.files ?? []).filter((name) => /\.md$/i.test(name)).sort();

/** The page tree. A page is named by its folder: under `page://` in a Grav folder, else under the root. */
export class Pages {
  readonly #streams: Streams;
  readonly #languages: Languages;
  readonly #privacy: Privacy;
  readonly #grav: boolean;
  readonly #sources = new WeakMap<SourceFile, PageSource>();
  readonly #headers = new TtlCache<Data>(20_000);
  readonly #routes: RouteIndex;
  readonly #folderNames = new WeakMap<Listing, Map<string, string[]>>();
  readonly #indexes = new LRUCache<string, SlugIndex>({ maxSize: 200, sizeCalculation: () => 1 });
  readonly #steps = new TtlCache<string | undefined>();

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

  /** The folder of the page at a route, which has no slash at its ends. */
  folderAt(route: string, language: string): string | undefined {
    if (!this.#grav) return route;
    const slugs = route.split('/').filter(Boolean);
    const claimed = (claims: Claims): string | undefined => {
      for (let length = slugs.length; length > 0; length--) {
        const stated = foldRoute(slugs.slice(0, length).join('/'));
        const claim = claims.get(stated);
        const stands = claim && this.routesOf(claim.folder, language).map(foldRoute).includes(stated);
        if (stands && (claim.isDefault || length === slugs.length))
          return this.#descend(claim.folder, slugs.slice(length), language);
      }
      return undefined;
    };
    return (
      this.#descend('', slugs, language) ?? claimed(this.#routes.claims(language, (old) => claimed(old) !== undefined))
    );
  }

  #descend(top: string, slugs: readonly string[], language: string): string | undefined {
    let folder: string | undefined = top;
    for (const slug of slugs) {
      const parent: string = folder;
      folder = this.#steps.get(`${language}\0${parent}\0${slug}`, () => this.#child(parent, foldRoute(slug), language));
      if (folder === undefined) return undefined;
    }
    return folder;
  }

  routeOf(folder: string, language: string): string {
    if (!this.#grav || !folder) return folder;
    const { own } = statedRoutes(this.headerOf(folder, language));
    return own ?? joinPath(this.routeOf(splitPath(folder)[0], language), this.slugOf(folder, language));
  }

  /** Every route that leads to a page: its own first, then those by its folders, then its aliases. */
  routesOf(folder: string, language: string, withAliases = true): string[] {
    if (!this.#grav || !folder) return [folder];
    const { own, aliases } = statedRoutes(this.headerOf(folder, language));
    const slug = this.slugOf(folder, language);
    const inherited = this.routesOf(splitPath(folder)[0], language, false).map((route) => joinPath(route, slug));
    return [...new Set([...(own ? [own] : []), ...inherited, ...(withAliases ? aliases : [])])];
  }

  /** Empty where there is none that can be read. That is reported where the page is rendered, and never costs its media. */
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

  /** The folders in a page's folder, in their order. */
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

  /** The Markdown file of a page in a language, falling back as media do. */
  source(folder: string, language: string): PageSource | undefined {
    const [first] = this.sources(folder, language);
    return first;
  }

  /** That file, and any others that its folder has in the same language. */
  *sources(folder: string, language: string): Generator<PageSource> {
    let found = false;
    for (const suffix of this.#languages.suffixes(language)) {
      for (const { volume, path } of this.places(folder)) {
        for (const name of markdownIn(volume.list(path))) {
          const stem = name.replace(/\.md$/i, '');
          const suits =
            stem === this.#languages.strip(stem) + suffix && (this.#grav || /^(index|default)\b/.test(stem));
          const file = suits && volume.file(joinPath(path, name));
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
    // Most slugs are the folder's name, which spares reading the header of every sibling.
    const direct = (this.#byFolderName(listing).get(slug) ?? []).map((name) => joinPath(parent, name)).find(hasSlug);
    if (direct !== undefined) return direct;

    const key = `${language}\0${parent}`;
    const index = this.#indexes.get(key);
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
        this.#indexes.set(key, { children, until: performance.now() + FRESH_MS });
        return children;
      },
    };
  }
}
