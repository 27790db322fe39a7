// From URL paths and authors' references to sources, and back.
import { posix } from 'node:path';
import { TtlCache } from '../../runtime/ttl-cache.js';
import { isPlainPath, type Privacy, relativeTo } from '../access/privacy.js';
import type { PageRules } from '../pages/pages.js';
import { Pages } from '../pages/pages.js';
import { parseAddress, type Streams } from '../storage/streams.js';
import { endingOf, joinPath, listAll, splitPath } from '../storage/volume.js';
import type { Languages } from './languages.js';
import { isThumbnailName, naturalOrder, parseName, spellings } from './names.js';
import type { Address } from './source.js';
import { type Source, SourceReader, type SourceRules } from './source.js';

/** Where the files of streams are served that have no address in the root. */
export const STREAM_ROUTE = '_gravure/media';

/** A folder that references are relative to. */
export interface Folder {
  scheme: string;
  path: string;
}

export interface LocatorRules extends SourceRules, PageRules {
  home: string;
}

/** The media of one site: from URL paths and authors' references to sources, and back. */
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
    const ending = endingOf(name);
    return ending ? this.#rules.types.has(ending) : !name.endsWith('/') && this.streams.isExtensionless(scheme);
  }

  /** The medium at an address, whoever asks. Answers get their sources from the access policy, never from here. */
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

  /** What a decoded URL path may mean, the best first. It has no leading slash and no site or language prefix. */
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

  /** What an author may mean: a stream address, a path from the top of the site, or one relative to a folder. */
  *addressesOf(reference: string, from: Folder, language: string): Generator<Address> {
    const address = parseAddress(reference);
    if (address) yield { ...address, language };
    else if (reference.startsWith('/')) yield* this.addressesAt(posix.normalize(reference).slice(1), language);
    else {
      yield { scheme: from.scheme, path: posix.join(from.path, reference), language };
      // A bare name is the page's own. At the top of the site it is the home page's, as in a URL.
      if (from.scheme !== 'page' || (from.path && !reference.includes('/'))) return;
      yield* this.addressesAt(posix.join(this.pages.routeOf(from.path, language), reference), language);
    }
  }

  /** The same, from where the origin will find a source, so that markup and origin mean the same file. */
  addressesBeside(source: Source, reference: string): Generator<Address> {
    const { scheme, path, language } = this.#firstAt(this.pathOf(source), source.language) ?? source;
    return this.addressesOf(reference, { scheme, path: splitPath(path)[0] }, language);
  }

  /** The medium's one URL path, decoded, without a leading slash: the most natural that leads back to it. */
  pathOf(source: Source): string {
    const known = this.#paths.get(source);
    if (known !== undefined) return known;
    const leadsBack = (path: string): boolean => {
      const found = this.#firstAt(path, source.language);
      return found?.members[0].file.path === source.members[0].file.path && this.privacy.isPublic(found);
    };
    const natural = this.#treePaths(source).flatMap((tree) => this.urlsOf(tree, source.language));
    const path = natural.find(leadsBack) ?? joinPath(STREAM_ROUTE, source.scheme, source.path);
    this.#paths.set(source, path);
    return path;
  }

  /** The URL paths of a path under the root, the most natural first. */
  urlsOf(tree: string, language: string): string[] {
    if (!this.grav) return [tree];
    if (!tree.startsWith('pages/')) return [`user/${tree}`];
    const [folder, name] = splitPath(tree.slice('pages/'.length));
    return [...this.pages.routesOf(folder, language).map((route) => joinPath(route, name)), `user/${tree}`];
  }

  /** The names of the media in a folder: those of `media_order`, then the others. A set or a translated file counts once. */
  namesIn({ scheme, path }: Folder, order: unknown = []): string[] {
    const { files } = listAll(this.streams.places(scheme, path));
    const names = new Set(files.flatMap((name) => this.listedAs(name) ?? []));
    const first = String(order)
      .split(',')
      .map((name) => name.trim())
      .filter((name) => names.has(name));
    return [...new Set([...first, ...[...names].sort(naturalOrder)])];
  }

  /** The name under which a file is listed, if it is. */
  listedAs(name: string): string | undefined {
    if (!this.isMediaName(name) || isThumbnailName(name)) return undefined;
    const parsed = parseName(name, this.languages);
    const kind = this.#rules.types.get(endingOf(name))?.kind;
    return spellings({
      ...parsed,
      language: '',
      density: kind === 'image' || kind === 'animated' ? 1 : parsed.density,
    })[0];
  }

  foldersIn({ scheme, path }: Folder): string[] {
    return listAll(this.streams.places(scheme, path)).folders.toSorted(naturalOrder);
  }

  /** The page folder that a local folder is, if it is one. */
  pageFolderOf(folder: string): string | undefined {
    const tops = this.pages.places('').map(({ volume, path }) => posix.join(volume.base, path));
    return tops.map((top) => (top === folder ? '' : relativeTo(top, folder))).find((path) => path !== undefined);
  }

  /** Drops what was seen, after a file turned out to have changed. */
  refresh(): void {
    this.#sources.clear();
  }

  /** The paths under the root: as it was asked for, and where its file really is. */
  #treePaths({ scheme, path, name, members: [{ file }] }: Source): string[] {
    const real = file.remote ? undefined : this.privacy.treePath(file.path);
    const asked = scheme === 'user' ? [path] : scheme === 'page' ? [`pages/${path}`] : [];
    return real === undefined ? asked : [...asked, joinPath(splitPath(real)[0], name)];
  }

  #firstAt(path: string, language: string): Source | undefined {
    for (const address of this.addressesAt(path, language)) {
      const source = this.read(address);
      if (source) return source;
    }
    return undefined;
  }
}
