// The access policy. Every file that can appear in a response is looked up here, whoever named it and by whatever name.

import { join } from 'node:path';
import { badArgument, type GravureError, notFound, quote } from '../../errors.js';
import { deferred, mustNotBlock, type PendingWork } from '../../runtime/pending-work.js';
import type { Config } from '../config/schema.js';
import type { Folder, SourceLocator } from '../sources/locator.js';
import type { Address, Source } from '../sources/source.js';
import { realPath } from '../storage/local.js';
import { joinPath } from '../storage/volume.js';
import { GuardedPaths } from './guarded-paths.js';
import type { GuardedRequest, Guards } from './guards.js';
import type { LoginRules } from './login.js';
import { isPlainPath, relativeTo } from './privacy.js';

/**
 * Who named a file. The kind of caller decides which files it may use:
 *
 * | kind | private streams, and media behind a login | guarded files | any image as a watermark |
 * | --- | --- | --- | --- |
 * | `configuration` | yes | yes | yes |
 * | `author`: a page, a program, or a request with the API token | yes | yes | if its URLs get signed |
 * | `signed` URL | yes | if the guards accept it | yes |
 * | `versioned` URL, on a site without a secret | yes | if the guards accept it | no |
 * | `anyone` | no | if the guards accept it | no |
 * | `sidecar` | only `security.sidecar_streams` | no | only from `security.sidecar_streams` |
 */
export interface Caller {
  kind: 'configuration' | 'author' | 'signed' | 'versioned' | 'anyone' | 'sidecar';
  /** The paths for which the guards have accepted the caller's request. */
  passed?: ReadonlySet<string>;
}

export const CONFIGURATION: Caller = { kind: 'configuration' };
export const AUTHOR: Caller = { kind: 'author' };
export const ANYONE: Caller = { kind: 'anyone' };
export const SIDECAR: Caller = { kind: 'sidecar' };

/** A missing and a private watermark get the same error, so that a client cannot tell them apart. */
export const noSuchOverlay = (reference: string): GravureError =>
  badArgument('watermark', 'file', 'an image of this site', quote(reference));

/** The files that a request names. */
export interface RequestedFiles {
  /** The addresses that the request's path may refer to, best match first. */
  addresses(): Iterable<Address>;
  /** The watermarks that the request names. */
  overlays: readonly string[];
}

export interface PolicyParts {
  locator: SourceLocator;
  guards: Guards;
  login: LoginRules;
  pending: PendingWork;
  config: Config;
  /** True if the site has a secret, so that the URLs in its pages are signed. */
  signs: boolean;
}

export class AccessPolicy {
  readonly #parts: PolicyParts;
  readonly #paths: GuardedPaths;
  readonly #sidecarStreams: Set<string>;

  constructor(parts: PolicyParts) {
    this.#parts = parts;
    this.#paths = new GuardedPaths(parts.locator, parts.guards);
    this.#sidecarStreams = new Set(parts.config.security.sidecar_streams.map((name) => name.toLowerCase()));
  }

  /** Returns the first medium at these addresses that the caller may see. A refused medium is treated as missing. */
  find(addresses: Iterable<Address>, caller: Caller): Source | undefined {
    for (const address of addresses) {
      const source = this.#readIfAllowed(address, caller, () =>
        this.#passesGuards(() => this.#paths.ofName(address), caller),
      );
      if (!source || !this.#passesGuards(() => this.#paths.ofFiles(source), caller)) continue;
      if (source.sidecarError) throw source.sidecarError;
      return source;
    }
    return undefined;
  }

  /**
   * Throws if the caller may not use this image as a watermark. A watermark is drawn from the unchanged file, which
   * would bypass the filters and settings that protect the image.
   */
  checkOverlay(overlay: Source, reference: string, caller: Caller): void {
    const { config, signs } = this.#parts;
    const { kind } = caller;
    if (kind === 'configuration' || kind === 'signed' || (kind === 'author' && signs)) return;
    if (kind === 'sidecar' && this.#isInSidecarStream(overlay)) return;
    const withheld = config.images.watermark.watermark_all || !config.security.originals;
    const filtered = overlay.filters.some(({ definition }) => definition.steps || definition.name === 'preset');
    // Neither setting protects an SVG, which is served unchanged anyway.
    if (!filtered && (!withheld || overlay.members.every(({ file }) => file.metadata.format === 'svg'))) return;
    const other = kind === 'sidecar' ? 'a file of security.sidecar_streams' : 'a signed URL';
    throw badArgument('watermark', 'file', `the configured watermark, or ${other},`, quote(reference));
  }

  /**
   * Markup signs the URL of a poster that a sidecar names. So if originals are withheld, that URL must be allowed
   * without a signature, unless the poster is in `security.sidecar_streams`.
   */
  checkSidecarUrl(poster: Source, requireOpen: () => void): void {
    if (!this.#parts.config.security.originals && !this.#isInSidecarStream(poster)) requireOpen();
  }

  /** True if the caller may list a folder, or learn that it exists. */
  canListFolder({ scheme, path }: Folder, caller: Caller): boolean {
    const { privacy, streams, languages } = this.#parts.locator;
    if (!path) return true;
    if (!isPlainPath(path)) return false;
    const tree = scheme === 'page' ? joinPath('pages', path) : path;
    const realFolders = streams.places(scheme, path).flatMap(({ volume, path: inner }) => {
      return volume.remote ? [] : (privacy.sitePath(realPath(join(volume.base, inner))) ?? []);
    });
    const inside = (folder: string): string[] =>
      this.#paths.ofName({ scheme: 'user', path: joinPath(folder, '-'), language: languages.default });
    const isHidden = (folder: string): boolean => this.#parts.login.hidesFolder({ scheme: 'user', path: folder });
    if (caller.kind === 'anyone' && [tree, ...realFolders].some(isHidden)) return false;
    return privacy.isBrowsable(tree) && this.#passesGuards(() => [tree, ...realFolders].flatMap(inside), caller);
  }

  /**
   * Runs the guards of every file that a request names, then calls `respond`, in which `find` returns those files.
   * If a guard refuses the requested name, the client gets the guard's response. If a guard refuses the real file
   * behind that name, the file is treated as missing.
   */
  runGuards(
    guarded: GuardedRequest,
    caller: Caller,
    requested: RequestedFiles,
    respond: () => Promise<Response>,
  ): Promise<Response> {
    const { guards, locator } = this.#parts;
    if (!guards.exist) return respond();
    const overlaysFrom = (source: Source, index: number): Promise<Response> => {
      const reference = requested.overlays[index];
      if (reference === undefined) return respond();
      const missingError = (): GravureError => noSuchOverlay(reference);
      const addresses = (): Iterable<Address> => locator.addressesRelativeTo(source, reference);
      return this.#enterFile(guarded, caller, addresses, missingError, () => overlaysFrom(source, index + 1));
    };
    return this.#enterFile(guarded, caller, requested.addresses, notFound, (source) => overlaysFrom(source, 0));
  }

  async #enterFile(
    guarded: GuardedRequest,
    caller: Caller,
    addresses: () => Iterable<Address>,
    missingError: () => GravureError,
    proceed: (source: Source) => Promise<Response>,
  ): Promise<Response> {
    const { guards, pending } = this.#parts;
    const candidates = await pending.serve(() =>
      [...addresses()].map((address) => ({ address, paths: this.#paths.ofName(address) })),
    );
    const tryFrom = async (index: number): Promise<Response> => {
      const candidate = candidates[index];
      if (!candidate) throw missingError();
      return guards.run(guarded, candidate.paths, async () => {
        const found = await pending.serve(() => {
          const source = this.#readIfAllowed(candidate.address, caller, () => true);
          return source && { source, paths: this.#paths.ofFiles(source) };
        });
        let accepted = false;
        const response =
          found &&
          (await guards.run(guarded, found.paths, () => {
            accepted = true;
            return proceed(found.source);
          }));
        return response && accepted ? response : tryFrom(index + 1);
      });
    };
    return tryFrom(0);
  }

  /** Checks the name before reading, so that not even a remote store's error can reveal a file in a private stream. */
  #readIfAllowed(address: Address, { kind }: Caller, passesByName: () => boolean): Source | undefined {
    const { locator } = this.#parts;
    const seesPrivate = kind !== 'anyone' && kind !== 'sidecar';
    const inSidecarStream = kind === 'sidecar' && this.#sidecarStreams.has(address.scheme);
    if (!isPlainPath(address.path) || !(seesPrivate || inSidecarStream || locator.streams.isPublic(address.scheme)))
      return undefined;
    const source = passesByName() ? locator.read(address) : undefined;
    if (!source || seesPrivate || locator.privacy.isPublic(source)) return source;
    return inSidecarStream && this.#isInSidecarStream(source) ? source : undefined;
  }

  /** Checks the real paths too, so that a symbolic link cannot lead out of a stream in `security.sidecar_streams`. */
  #isInSidecarStream(source: Source): boolean {
    const { streams } = this.#parts.locator;
    const folders = streams.prefixesOf(source.scheme).flatMap((prefix) => streams.places(source.scheme, prefix));
    const isInside = (real: string): boolean =>
      folders.some(({ volume, path }) => !volume.remote && relativeTo(realPath(join(volume.base, path)), real));
    return (
      this.#sidecarStreams.has(source.scheme) && source.members.every(({ file }) => file.remote || isInside(file.path))
    );
  }

  #passesGuards(pathsOf: () => string[], { kind, passed }: Caller): boolean {
    const { guards } = this.#parts;
    if (!guards.exist || kind === 'configuration' || kind === 'author') return true;
    const paths = pathsOf();
    if (kind !== 'sidecar') return paths.every((path) => passed?.has(path));
    if (paths.some((path) => guards.coversSpecifically(path))) return false;
    // Middleware for all paths may be a guard or just a logger, so test it with an anonymous request. That is
    // asynchronous, so it happens only where work can be deferred, which includes every render.
    return paths.length === 0 || !mustNotBlock() || deferred(`guards ${paths}`, () => guards.allowsAnonymous(paths));
  }
}
