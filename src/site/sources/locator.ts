// Resolves URL paths and authors' references to sources, and sources to URL paths.
import { posix } from 'node:path';
import { TtlCache } from '../../runtime/ttl-cache.js';
import { isPlainPath, type Privacy, relativeTo } from '../access/privacy.js';
import type { PageRules } from '../pages/pages.js';
import { Pages } from '../pages/pages.js';
import { parseAddress, type Streams } from '../storage/streams.js';
import { fileExtension, joinPath, listAll, splitPath } from '../storage/volume.js';
import type { Languages } from './languages.js';
import { isThumbnailName, nameVariants, naturalOrder, parseName } from './names.js';
import type { Address } from './source.js';
import { type Source, SourceReader, type SourceRules } from './source.js';

/** The URL prefix for stream files that have no URL of their own under the root. */
export const STREAM_ROUTE = '_gravure/media';

/** A folder that references are relative to. */
export interface Folder {
  scheme: string;
  path: string;
}

export interface LocatorRules extends SourceRules, PageRules {
  /** The route of the home page. */
  home: string;
}

/** Finds the media of one site. */
export class SourceLocator {
  readonly pages: Pages;
  readonly streams: Streams;
  readonly languages: Languages;
  readonly privacy: Privacy;
  readonly grav: boolean;
  readonly #rules: LocatorRules;
  readonly #reader: SourceReader;
  readonly #sources = new TtlCache<Source | undefined>();
  readonly #paths = new WeakMap<Source, string>();

  constructor(rules: LocatorRules) {
    ({ streams: this.streams, languages: this.languages, privacy: this.privacy, grav: this.grav } = rules);
    this.#rules = rules;
    this.#reader = new SourceReader(rules);
    this.pages = new Pages(rules);
  }

  isMediaName(name: string, scheme = ''): boolean {
    const extension = fileExtension(name);
    return extension ? this.#rules.types.has(extension) : !name.endsWith('/') && this.streams.isExtensionless(scheme);
  }

  /** Returns the medium at an address, without checking the caller. For a response, use `AccessPolicy.find` instead. */
  read({ scheme, path, language }: Address): Source | undefined {
    if (!isPlainPath(path) || !this.isMediaName(path, scheme)) return undefined;
    return this.#sources.get(`${language}\0${scheme}\0${path}`, () => {
      const [, name] = splitPath(path);
      const folders = this.streams
        .places(scheme, path)
        .map(({ volume, path: inner }) => ({ volume, path: splitPath(inner)[0] }));
      return this.#reader.read(folders, { scheme, path, name, language });
    });
  }

  /**
   * Yields the addresses that a decoded URL path may refer to, best match first. The path has no leading slash, site
   * prefix or language prefix.
   */
  *addressesAt(path: string, language: string): Generator<Address> {
    const stream = path.startsWith(`${STREAM_ROUTE}/`) ? path.split('/')[2] : this.grav ? 'page' : 'user';
    if (!isPlainPath(path) || !this.isMediaName(path, stream)) return;
    if (path.startsWith(`${STREAM_ROUTE}/`)) {
      const [scheme = '', ...rest] = path.slice(STREAM_ROUTE.length + 1).split('/');
      yield { scheme, path: rest.join('/'), language };
    } else if (!this.grav) yield { scheme: 'user', path, language };
    else if (/^user\/(pages|images|themes)\//.test(path)) {
      yield { scheme: 'user', path: path.slice('user/'.length), language };
    } else {
      const [route, name] = splitPath(path);
      const inPage = (folder: string | undefined): Address[] =>
        folder === undefined ? [] : [{ scheme: 'page', path: joinPath(folder, name), language }];
      yield* inPage(this.pages.folderAt(route, language));
      if (!route) yield* inPage(this.homeFolder(language));
    }
  }

  homeFolder(language: string): string | undefined {
    return this.pages.folderAt(this.grav ? this.#rules.home : '', language);
  }

  /**
   * Yields the addresses that a reference may mean. It is a stream address, a site-absolute path or a relative path.
   */
  *addressesOf(reference: string, from: Folder, language: string): Generator<Address> {
    const address = parseAddress(reference);
    if (address) yield { ...address, language };
    else if (reference.startsWith('/')) yield* this.addressesAt(posix.normalize(reference).slice(1), language);
    else {
      yield { scheme: from.scheme, path: posix.join(from.path, reference), language };
      // A plain file name refers only to the page's own folder. At the top level it also refers to the home page's
      // folder, as it does in a URL.
      if (from.scheme !== 'page' || (from.path && !reference.includes('/'))) return;
      yield* this.addressesAt(posix.join(this.pages.routeOf(from.path, language), reference), language);
    }
  }

  /**
   * Like `addressesOf`, relative to the folder in which the origin will find `source` by its URL. This makes markup and
   * the origin resolve a reference to the same file.
   */
  addressesRelativeTo(source: Source, reference: string): Generator<Address> {
    const { scheme, path, language } = this.#firstAt(this.pathOf(source), source.language) ?? source;
    return this.addressesOf(reference, { scheme, path: splitPath(path)[0] }, language);
  }

  /**
   * Returns a medium's canonical URL path, decoded and without a leading slash. This is the first path from `urlsOf`
   * that resolves to the same public file, or else the stream URL.
   */
  pathOf(source: Source): string {
    const known = this.#paths.get(source);
    if (known !== undefined) return known;
    const resolvesToSource = (path: string): boolean => {
      const found = this.#firstAt(path, source.language);
      return found?.members[0].file.path === source.members[0].file.path && this.privacy.isPublic(found);
    };
    const candidates = this.#treePaths(source).flatMap((tree) => this.urlsOf(tree, source.language));
    const path = candidates.find(resolvesToSource) ?? joinPath(STREAM_ROUTE, source.scheme, source.path);
    this.#paths.set(source, path);
    return path;
  }

  /** Returns the URL paths for a path relative to the root, preferred one first. */
  urlsOf(tree: string, language: string): string[] {
    if (!this.grav) return [tree];
    if (!tree.startsWith('pages/')) return [`user/${tree}`];
    const [folder, name] = splitPath(tree.slice('pages/'.length));
    return [...this.pages.routesOf(folder, language).map((route) => joinPath(route, name)), `user/${tree}`];
  }

  /**
   * Lists the media in a folder, starting with those in `media_order`. Densities and translations count as one medium.
   */
  namesIn({ scheme, path }: Folder, order: unknown = []): string[] {
    const { files } = listAll(this.streams.places(scheme, path));
    const names = new Set(files.flatMap((name) => this.listedAs(name) ?? []));
    const first = String(order)
      .split(',')
      .map((name) => name.trim())
      .filter((name) => names.has(name));
    return [...new Set([...first, ...[...names].sort(naturalOrder)])];
  }

  /** Returns the name under which a file is listed, such as `a.jpg` for `a.fr@2x.jpg`, or `undefined` if it is not. */
  listedAs(name: string): string | undefined {
    if (!this.isMediaName(name) || isThumbnailName(name)) return undefined;
    const parsed = parseName(name, this.languages);
    const kind = this.#rules.types.get(fileExtension(name))?.kind;
    return nameVariants({
      ...parsed,
      language: '',
      density: kind === 'image' || kind === 'animated' ? 1 : parsed.density,
    })[0];
  }

  foldersIn({ scheme, path }: Folder): string[] {
    return listAll(this.streams.places(scheme, path)).folders.toSorted(naturalOrder);
  }

  /** Returns a local folder's path in the page tree, or `undefined` if it is outside the tree. */
  pageFolderOf(folder: string): string | undefined {
    const pageRoots = this.pages.places('').map(({ volume, path }) => posix.join(volume.base, path));
    return pageRoots.map((top) => (top === folder ? '' : relativeTo(top, folder))).find((path) => path !== undefined);
  }

  /** Clears the cached lookups. Call it when a file is found to have changed. */
  refresh(): void {
    this.#sources.clear();
  }

  /** Returns a source's paths relative to the root: the requested path, then the real path. */
  #treePaths({ scheme, path, name, members: [{ file }] }: Source): string[] {
    const real = file.remote ? undefined : this.privacy.sitePath(file.path);
    const requested = scheme === 'user' ? [path] : scheme === 'page' ? [`pages/${path}`] : [];
    return real === undefined ? requested : [...requested, joinPath(splitPath(real)[0], name)];
  }

  #firstAt(path: string, language: string): Source | undefined {
    for (const address of this.addressesAt(path, language)) {
      const source = this.read(address);
      if (source) return source;
    }
    return undefined;
  }
}
