// Lists the URL paths by which a plugin might guard a file, so that no other name for the file bypasses the guard.
import { join } from 'node:path';
import { type SourceLocator, STREAM_ROUTE } from '../sources/locator.js';
import type { Address, Member, Source } from '../sources/source.js';
import { joinPath, splitPath } from '../storage/volume.js';
import type { Guards } from './guards.js';

type Alias = Pick<Address, 'scheme' | 'path'>;

export class GuardedPaths {
  readonly #locator: SourceLocator;
  readonly #guards: Guards;
  readonly #cache = new WeakMap<Source, string[]>();

  constructor(locator: SourceLocator, guards: Guards) {
    this.#locator = locator;
    this.#guards = guards;
  }

  /** The guarded paths that follow from the address alone. They are the same whether or not the file exists. */
  ofName({ scheme, path, language }: Address): string[] {
    if (!this.#guards.exist) return [];
    const { streams, privacy } = this.#locator;
    const aliases = streams.aliases(scheme, path);
    const trees = [
      ...aliases.filter((alias) => alias.scheme === 'user').map((alias) => alias.path),
      ...streams
        .places(scheme, path)
        .flatMap(({ volume, path: inner }) =>
          volume.remote ? [] : (privacy.sitePath(join(volume.base, inner)) ?? []),
        ),
    ];
    return this.#guardedPaths(trees, aliases, language);
  }

  /** The guarded paths of a medium's real files, after resolving symbolic links, densities and translations. */
  ofFiles(source: Source): string[] {
    if (!this.#guards.exist) return [];
    const { privacy } = this.#locator;
    const ofFile = ({ file, name }: Member): string[] => {
      if (file.remote) return this.ofName({ ...source, path: joinPath(splitPath(source.path)[0], name) });
      const tree = privacy.sitePath(file.path);
      return this.#guardedPaths(
        tree === undefined ? [] : [tree],
        privacy.streamAddressesOf(file.path),
        source.language,
      );
    };
    const paths = this.#cache.get(source) ?? [...new Set(source.members.flatMap(ofFile))];
    this.#cache.set(source, paths);
    return paths;
  }

  /** `trees` are paths relative to the root. The stream URLs in `aliases` count only if none of `trees` is public. */
  #guardedPaths(trees: readonly string[], aliases: readonly Alias[], language: string): string[] {
    const locator = this.#locator;
    const { languages, privacy } = locator;
    const named = trees.flatMap((tree) => this.#withPlainName(tree));
    const inStreams = (trees.some((tree) => privacy.isPublicTree(tree)) ? [] : aliases).flatMap(({ scheme, path }) =>
      this.#withPlainName(joinPath(STREAM_ROUTE, scheme, path)),
    );
    const urls = (tags: readonly string[]): string[][] =>
      named.flatMap((tree) => tags.map((tag) => locator.urlsOf(tree, tag)));
    const usual = [...inStreams, ...urls([language, languages.default]).flatMap(([first]) => first ?? [])];
    // Middleware that is registered for all paths runs only for the usual URLs, not for ones that no page would use.
    const others = urls([language, ...languages.supported]).flat();
    return [
      ...new Set([
        ...withNfcForms(usual).filter((path) => this.#guards.covers(path)),
        ...withNfcForms(others).filter((path) => this.#guards.coversSpecifically(path)),
      ]),
    ];
  }

  /** Adds the name without language and density, so that a guard on `a.jpg` also covers `a.fr@2x.jpg`. */
  #withPlainName(path: string): string[] {
    const [folder, name] = splitPath(path);
    return [path, joinPath(folder, this.#locator.listedAs(name) ?? name)];
  }
}

/** Returns each path with a leading slash, both as written and in Unicode NFC. */
const withNfcForms = (paths: readonly string[]): string[] =>
  paths.flatMap((path) => [`/${path}`, `/${path.normalize('NFC')}`]);
