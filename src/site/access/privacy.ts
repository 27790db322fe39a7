// Decides from a file's real path whether it can be a medium, and whether it is public.
import { dirname, join, sep } from 'node:path';
import type { MediaType } from '../sources/media-types.js';
import type { SourceFile } from '../storage/file.js';
import { realPath } from '../storage/local.js';
import type { Root } from '../storage/root.js';
import { BUILT_IN_FILES, type Streams } from '../storage/streams.js';
import { fileExtension, joinPath, type Volume } from '../storage/volume.js';

const PRIVATE_FOLDER = /^(config|env|templates)\/|^sites\/[^/]+\/|^themes\/[^/]+\/templates\//i;
const GRAV_PUBLIC = /^(pages|images|themes)\//;

const PAGE_SOURCE = /\.html?$/i;

/** A medium's files, and the address at which it was found. */
export interface LocatedMedium {
  scheme: string;
  path: string;
  members: readonly { file: SourceFile }[];
}

export interface PrivacyRules {
  root: Root;
  /** The site's own folder, then the root. */
  folders: readonly string[];
  /** Paths that are never served: other sites, the cache, logs, plugins and the configuration file. */
  reserved: ReadonlySet<string>;
  /** Folders that the user passed to a command. Their files are exempt from the rules about folders. */
  given: ReadonlySet<string>;
  /** True if the site has Grav's folder layout. */
  grav: boolean;
  followSymlinks: boolean;
  isBehindLogin(source: LocatedMedium): boolean;
  streams: Streams;
  types: ReadonlyMap<string, MediaType>;
  /** True if the configuration lists HTML as a media type. */
  servesHtml: boolean;
}

/** Returns `path` relative to `folder`, with forward slashes, or `undefined` if it is not inside the folder. */
export function relativeTo(folder: string, path: string): string | undefined {
  const prefix = folder.endsWith(sep) ? folder : folder + sep;
  return path.startsWith(prefix) ? path.slice(prefix.length).replaceAll(sep, '/') : undefined;
}

/** True if a path has no empty segment, segment that starts with a dot, backslash or control character. */
export function isPlainPath(path: string): boolean {
  return path.length <= 2048 && !/(^|\/)(\.|\/|$)|[\\\p{Cc}]/u.test(path);
}

/** Checks a file's real path, so that no symbolic link, alias or stream can bypass the rules. */
export class Privacy {
  readonly #rules: PrivacyRules;

  constructor(rules: PrivacyRules) {
    this.#rules = rules;
  }

  /** Returns a real path relative to the site's folder or the root, or `undefined` if it is outside both. */
  sitePath(real: string): string | undefined {
    // The package may be installed inside the root, but its icons are not part of the site.
    if (relativeTo(BUILT_IN_FILES, real) !== undefined) return undefined;
    const configured = this.#rules.root.asConfigured(real);
    return this.#rules.folders.map((folder) => relativeTo(folder, configured)).find((path) => path !== undefined);
  }

  /** True if the site may read the file at all: it is not reserved, and no forbidden symbolic link leads to it. */
  contains(file: SourceFile, volume: Volume): boolean {
    if (volume.remote || this.#isInGivenFolder(file)) return true;
    if (this.#isReserved(this.#rules.root.asConfigured(file.path))) return false;
    const { followSymlinks } = this.#rules;
    return followSymlinks || this.sitePath(file.path) !== undefined || relativeTo(volume.base, file.path) !== undefined;
  }

  /** True if the file may be used as a medium. */
  allows(file: SourceFile, volume: Volume, isExtensionless = false): boolean {
    if (volume.remote) return true;
    const { types, grav, servesHtml } = this.#rules;
    // A file that was requested without an extension has already been identified as an image by its content.
    const type = types.get(fileExtension(file.path) || (isExtensionless ? 'png' : ''));
    if (!type || !this.contains(file, volume)) return false;
    if (this.#isInGivenFolder(file)) return true;
    const path = this.sitePath(file.path);
    const inner = path ?? relativeTo(volume.base, file.path);
    if (inner !== undefined && !isPlainPath(inner)) return false;
    if (path === undefined) return true;
    const isPluginCode = type.kind === 'file' && /^plugins\//i.test(path);
    const isPageSource = !servesHtml && PAGE_SOURCE.test(path) && (!grav || path.startsWith('pages/'));
    if (PRIVATE_FOLDER.test(path) || isPluginCode || isPageSource) return false;
    // In a Grav site, a file outside `pages/`, `images/` and `themes/` must be in a configured stream.
    return this.isPublicTree(path) || this.streamAddressesOf(file.path).length > 0;
  }

  /** True if the file may be read as a sidecar. A sidecar's keys and errors can appear in responses. */
  allowsSidecar(file: SourceFile, volume: Volume): boolean {
    if (volume.remote) return true;
    const isInOpenFolder = this.#isInGivenFolder(file) || !PRIVATE_FOLDER.test(this.sitePath(file.path) ?? '');
    return isInOpenFolder && this.contains(file, volume) && /\.ya?ml$/i.test(file.path);
  }

  /** True if a path relative to the root has a URL of its own, without going through a stream. */
  isPublicTree(path: string): boolean {
    return !this.#rules.grav || GRAV_PUBLIC.test(path);
  }

  /** True if anyone may request the medium. A private medium is only for the site's own pages and signed URLs. */
  isPublic(source: LocatedMedium): boolean {
    const { streams, isBehindLogin } = this.#rules;
    const isOpen = (file: SourceFile): boolean => {
      if (file.remote || this.#isInGivenFolder(file)) return true;
      const path = this.sitePath(file.path);
      if (path !== undefined && this.isPublicTree(path)) return true;
      const addresses = this.streamAddressesOf(file.path);
      return (
        (path === undefined && addresses.length === 0) || addresses.some((alias) => streams.isPublic(alias.scheme))
      );
    };
    return (
      streams.isPublic(source.scheme) && source.members.every(({ file }) => isOpen(file)) && !isBehindLogin(source)
    );
  }

  /** True if a folder under the root may be listed. */
  isBrowsable(path: string): boolean {
    const { folders, root } = this.#rules;
    const isOpen = (tree: string | undefined): boolean =>
      tree !== undefined && !PRIVATE_FOLDER.test(`${tree}/`) && this.isPublicTree(`${tree}/`);
    const realFolders = folders.map((folder) => root.asConfigured(realPath(join(root.currentPath(folder), path))));
    return isOpen(path) && realFolders.every((real) => isOpen(this.sitePath(real)) && !this.#isReserved(real));
  }

  /** Returns a real path's addresses in the configured streams. Ignores targets that are the whole site or root. */
  streamAddressesOf(real: string): { scheme: string; path: string }[] {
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

  #isInGivenFolder({ path }: SourceFile): boolean {
    return this.#rules.given.has(dirname(path));
  }

  /** True if the path is reserved or is in a reserved folder. A site's own folder is reserved only for other sites. */
  #isReserved(path: string): boolean {
    const { reserved, folders } = this.#rules;
    return (reserved.has(path) && path !== folders[0]) || (dirname(path) !== path && this.#isReserved(dirname(path)));
  }
}
