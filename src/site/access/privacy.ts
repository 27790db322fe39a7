// Which files are media at all, and which of them are public, by their real paths.
import { dirname, join, sep } from 'node:path';
import type { MediaType } from '../sources/media-types.js';
import type { SourceFile } from '../storage/file.js';
import { realPath } from '../storage/local.js';
import type { Root } from '../storage/root.js';
import { BUILT_IN_FILES, type Streams } from '../storage/streams.js';
import { endingOf, joinPath, type Volume } from '../storage/volume.js';

const PRIVATE_FOLDER = /^(config|env|templates)\/|^sites\/[^/]+\/|^themes\/[^/]+\/templates\//i;
const GRAV_PUBLIC = /^(pages|images|themes)\//;

const PAGE_SOURCE = /\.html?$/i;

/** A medium: the address that it was found by, and its files. */
export interface Located {
  scheme: string;
  path: string;
  members: readonly { file: SourceFile }[];
}

export interface PrivacyRules {
  root: Root;
  /** The site's own folder, then the root. */
  folders: readonly string[];
  /** Other sites, the cache, logs, plugins and the configuration file. */
  reserved: ReadonlySet<string>;
  /** Folders that the user has named to a command. No rule about folders holds for their files. */
  given: ReadonlySet<string>;
  grav: boolean;
  followSymlinks: boolean;
  isBehindLogin(source: Located): boolean;
  streams: Streams;
  types: ReadonlyMap<string, MediaType>;
  /** The configuration lists HTML as a media type. */
  servesHtml: boolean;
}

export function relativeTo(folder: string, path: string): string | undefined {
  const prefix = folder.endsWith(sep) ? folder : folder + sep;
  return path.startsWith(prefix) ? path.slice(prefix.length).replaceAll(sep, '/') : undefined;
}

/** Whether a path is only names: no empty or dot segment, no backslash and no control character. */
export function isPlainPath(path: string): boolean {
  return path.length <= 2048 && !/(^|\/)(\.|\/|$)|[\\\p{Cc}]/u.test(path);
}

/** Decides by a file's real path, so that no link, alias or stream leads around the rules. */
export class Privacy {
  readonly #rules: PrivacyRules;

  constructor(rules: PrivacyRules) {
    this.#rules = rules;
  }

  /** The path under the site's folder or the root. */
  treePath(real: string): string | undefined {
    // The package may be installed inside the root, but its icons are no part of the site.
    if (relativeTo(BUILT_IN_FILES, real) !== undefined) return undefined;
    const configured = this.#rules.root.asConfigured(real);
    return this.#rules.folders.map((folder) => relativeTo(folder, configured)).find((path) => path !== undefined);
  }

  /** Whether the file is one that the site may read at all: not behind a stray link, and not another site's. */
  contains(file: SourceFile, volume: Volume): boolean {
    if (volume.remote || this.#isGiven(file)) return true;
    if (this.#isReserved(this.#rules.root.asConfigured(file.path))) return false;
    const { followSymlinks } = this.#rules;
    return followSymlinks || this.treePath(file.path) !== undefined || relativeTo(volume.base, file.path) !== undefined;
  }

  /** Whether the file may be used as a medium. */
  allows(file: SourceFile, volume: Volume, isBare = false): boolean {
    if (volume.remote) return true;
    const { types, grav, servesHtml } = this.#rules;
    // A file that was asked for without an extension has shown itself to be an image.
    const type = types.get(endingOf(file.path) || (isBare ? 'png' : ''));
    if (!type || !this.contains(file, volume)) return false;
    if (this.#isGiven(file)) return true;
    const path = this.treePath(file.path);
    const inner = path ?? relativeTo(volume.base, file.path);
    if (inner !== undefined && !isPlainPath(inner)) return false;
    if (path === undefined) return true;
    const isPluginCode = type.kind === 'file' && /^plugins\//i.test(path);
    const isPageSource = !servesHtml && PAGE_SOURCE.test(path) && (!grav || path.startsWith('pages/'));
    if (PRIVATE_FOLDER.test(path) || isPluginCode || isPageSource) return false;
    // Outside Grav's three folders, only a stream that names the folder leads to a file.
    return this.isPublicTree(path) || this.streamsOver(file.path).length > 0;
  }

  /** Whether the file may be read as a sidecar, whose keys and faults show in answers. */
  allowsSidecar(file: SourceFile, volume: Volume): boolean {
    if (volume.remote) return true;
    const isInOpenFolder = this.#isGiven(file) || !PRIVATE_FOLDER.test(this.treePath(file.path) ?? '');
    return isInOpenFolder && this.contains(file, volume) && /\.ya?ml$/i.test(file.path);
  }

  /** Whether a path under the root has a URL of its own. */
  isPublicTree(path: string): boolean {
    return !this.#rules.grav || GRAV_PUBLIC.test(path);
  }

  /** Whether anyone may ask for the medium, and not only the site's own pages and signed URLs. */
  isPublic(source: Located): boolean {
    const { streams, isBehindLogin } = this.#rules;
    const isOpen = (file: SourceFile): boolean => {
      if (file.remote || this.#isGiven(file)) return true;
      const path = this.treePath(file.path);
      if (path !== undefined && this.isPublicTree(path)) return true;
      const over = this.streamsOver(file.path);
      return (path === undefined && over.length === 0) || over.some((alias) => streams.isPublic(alias.scheme));
    };
    return (
      streams.isPublic(source.scheme) && source.members.every(({ file }) => isOpen(file)) && !isBehindLogin(source)
    );
  }

  /** Whether a folder under the root may be listed. */
  isBrowsable(path: string): boolean {
    const { folders, root } = this.#rules;
    const isOpen = (tree: string | undefined): boolean =>
      tree !== undefined && !PRIVATE_FOLDER.test(`${tree}/`) && this.isPublicTree(`${tree}/`);
    const reals = folders.map((folder) => root.asConfigured(realPath(join(root.now(folder), path))));
    return isOpen(path) && reals.every((real) => isOpen(this.treePath(real)) && !this.#isReserved(real));
  }

  /** The addresses of a real path in the configured streams that have a folder of their own for it. */
  streamsOver(real: string): { scheme: string; path: string }[] {
    const { streams, folders, root } = this.#rules;
    return streams.declared.flatMap((scheme) =>
      streams.prefixesOf(scheme).flatMap((prefix) =>
        streams.places(scheme, prefix).flatMap(({ volume, path }) => {
          const folder = volume.remote ? undefined : root.asConfigured(join(volume.base, path));
          const inner = folder && !folders.includes(folder) ? relativeTo(folder, root.asConfigured(real)) : undefined;
          return inner === undefined ? [] : { scheme, path: joinPath(prefix, inner) };
        }),
      ),
    );
  }

  #isGiven({ path }: SourceFile): boolean {
    return this.#rules.given.has(dirname(path));
  }

  /** A site's own folder is reserved against the others, not against itself. */
  #isReserved(path: string): boolean {
    const { reserved, folders } = this.#rules;
    return (reserved.has(path) && path !== folders[0]) || (dirname(path) !== path && this.#isReserved(dirname(path)));
  }
}
