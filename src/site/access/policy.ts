// The access policy. Every file that can show in an answer is looked up here, whoever named it and by whatever name.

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
 * Who names a file.
 *
 * | kind | private streams, and media behind a login | guarded files | any image as a watermark |
 * | --- | --- | --- | --- |
 * | `configuration` | yes | yes | yes |
 * | `author`: a page, a program, or a request with the API token | yes | yes | if its URLs get signed |
 * | `signed` URL | yes | if the guards pass it | yes |
 * | `versioned` URL, on a site without a secret | yes | if the guards pass it | no |
 * | `anyone` | no | if the guards pass it | no |
 * | `sidecar` | those opened to it | no | from the streams opened to it |
 */
export interface Caller {
  kind: 'configuration' | 'author' | 'signed' | 'versioned' | 'anyone' | 'sidecar';
  /** The paths for which the guards have passed its request on. */
  passed?: ReadonlySet<string>;
}

export const CONFIGURATION: Caller = { kind: 'configuration' };
export const AUTHOR: Caller = { kind: 'author' };
export const ANYONE: Caller = { kind: 'anyone' };
export const SIDECAR: Caller = { kind: 'sidecar' };

/** One error for an absent and for a private file, so that neither can be told from the other. */
export const noSuchOverlay = (reference: string): GravureError =>
  badArgument('watermark', 'file', 'an image of this site', quote(reference));

/** What a request names. */
export interface Named {
  /** What its path may mean, the best first. */
  addresses(): Iterable<Address>;
  /** The references of the watermarks that it chooses. */
  overlays: readonly string[];
}

export interface PolicyParts {
  locator: SourceLocator;
  guards: Guards;
  login: LoginRules;
  pending: PendingWork;
  config: Config;
  /** The site has a secret, so that the URLs of its pages are signed. */
  signs: boolean;
}

export class AccessPolicy {
  readonly #parts: PolicyParts;
  readonly #paths: GuardedPaths;
  readonly #openToSidecars: Set<string>;

  constructor(parts: PolicyParts) {
    this.#parts = parts;
    this.#paths = new GuardedPaths(parts.locator, parts.guards);
    this.#openToSidecars = new Set(parts.config.security.sidecar_streams.map((name) => name.toLowerCase()));
  }

  /** The first of the addresses that has a medium which the caller may see. Any other counts as absent. */
  find(addresses: Iterable<Address>, caller: Caller): Source | undefined {
    for (const address of addresses) {
      const source = this.#readIfOpen(address, caller, () => this.#passes(() => this.#paths.ofName(address), caller));
      if (!source || !this.#passes(() => this.#paths.ofFiles(source), caller)) continue;
      if (source.sidecarError) throw source.sidecarError;
      return source;
    }
    return undefined;
  }

  /** A watermark is drawn from its file as it is, which would get around the filters and settings that protect it. */
  checkOverlay(overlay: Source, reference: string, caller: Caller): void {
    const { config, signs } = this.#parts;
    const { kind } = caller;
    if (kind === 'configuration' || kind === 'signed' || (kind === 'author' && signs)) return;
    if (kind === 'sidecar' && this.#isOpenToSidecars(overlay)) return;
    const withheld = config.images.watermark.watermark_all || !config.security.originals;
    const filtered = overlay.filters.some(({ definition }) => definition.steps || definition.name === 'preset');
    // An SVG is sent as it is under either setting.
    if (!filtered && (!withheld || overlay.members.every(({ file }) => file.metadata.format === 'svg'))) return;
    const other = kind === 'sidecar' ? 'a file of security.sidecar_streams' : 'a signed URL';
    throw badArgument('watermark', 'file', `the configured watermark, or ${other},`, quote(reference));
  }

  /** Markup signs the URL of a sidecar's poster. Where originals are withheld, it must be one that needs no signature. */
  checkSidecarUrl(poster: Source, requireOpen: () => void): void {
    if (!this.#parts.config.security.originals && !this.#isOpenToSidecars(poster)) requireOpen();
  }

  /** Whether the caller may know that a folder exists, and what is in it. */
  opensFolder({ scheme, path }: Folder, caller: Caller): boolean {
    const { privacy, streams, languages } = this.#parts.locator;
    if (!path) return true;
    if (!isPlainPath(path)) return false;
    const tree = scheme === 'page' ? joinPath('pages', path) : path;
    const reals = streams.places(scheme, path).flatMap(({ volume, path: inner }) => {
      return volume.remote ? [] : (privacy.treePath(realPath(join(volume.base, inner))) ?? []);
    });
    const inside = (folder: string): string[] =>
      this.#paths.ofName({ scheme: 'user', path: joinPath(folder, '-'), language: languages.default });
    const isHidden = (folder: string): boolean => this.#parts.login.hidesFolder({ scheme: 'user', path: folder });
    if (caller.kind === 'anyone' && [tree, ...reals].some(isHidden)) return false;
    return privacy.isBrowsable(tree) && this.#passes(() => [tree, ...reals].flatMap(inside), caller);
  }

  /**
   * Takes a request past the guards of the files that it names, and then to `answer`, in which `find` gives those files.
   * A guard that refuses a name gives its own answer. One that refuses a file behind the name leaves it absent.
   */
  enter(asking: GuardedRequest, caller: Caller, named: Named, answer: () => Promise<Response>): Promise<Response> {
    const { guards, locator } = this.#parts;
    if (!guards.exist) return answer();
    const overlaysFrom = (source: Source, index: number): Promise<Response> => {
      const reference = named.overlays[index];
      if (reference === undefined) return answer();
      const absent = (): GravureError => noSuchOverlay(reference);
      const addresses = (): Iterable<Address> => locator.addressesBeside(source, reference);
      return this.#enterFile(asking, caller, addresses, absent, () => overlaysFrom(source, index + 1));
    };
    return this.#enterFile(asking, caller, named.addresses, notFound, (source) => overlaysFrom(source, 0));
  }

  async #enterFile(
    asking: GuardedRequest,
    caller: Caller,
    addresses: () => Iterable<Address>,
    absent: () => GravureError,
    onward: (source: Source) => Promise<Response>,
  ): Promise<Response> {
    const { guards, pending } = this.#parts;
    const candidates = await pending.serve(() =>
      [...addresses()].map((address) => ({ address, paths: this.#paths.ofName(address) })),
    );
    const tryFrom = async (index: number): Promise<Response> => {
      const candidate = candidates[index];
      if (!candidate) throw absent();
      return guards.pass(asking, candidate.paths, async () => {
        const found = await pending.serve(() => {
          const source = this.#readIfOpen(candidate.address, caller, () => true);
          return source && { source, paths: this.#paths.ofFiles(source) };
        });
        let passedOn = false;
        const response =
          found &&
          (await guards.pass(asking, found.paths, () => {
            passedOn = true;
            return onward(found.source);
          }));
        return response && passedOn ? response : tryFrom(index + 1);
      });
    };
    return tryFrom(0);
  }

  /** The name is judged first, so that not even a remote store's fault can tell of a file in a closed stream. */
  #readIfOpen(address: Address, { kind }: Caller, passesByName: () => boolean): Source | undefined {
    const { locator } = this.#parts;
    const seesPrivate = kind !== 'anyone' && kind !== 'sidecar';
    const opened = kind === 'sidecar' && this.#openToSidecars.has(address.scheme);
    if (!isPlainPath(address.path) || !(seesPrivate || opened || locator.streams.isPublic(address.scheme)))
      return undefined;
    const source = passesByName() ? locator.read(address) : undefined;
    if (!source || seesPrivate || locator.privacy.isPublic(source)) return source;
    return opened && this.#isOpenToSidecars(source) ? source : undefined;
  }

  /** By the real path too: a link in an opened stream opens nothing else. */
  #isOpenToSidecars(source: Source): boolean {
    const { streams } = this.#parts.locator;
    const folders = streams.prefixesOf(source.scheme).flatMap((prefix) => streams.places(source.scheme, prefix));
    const isInside = (real: string): boolean =>
      folders.some(({ volume, path }) => !volume.remote && relativeTo(realPath(join(volume.base, path)), real));
    return (
      this.#openToSidecars.has(source.scheme) && source.members.every(({ file }) => file.remote || isInside(file.path))
    );
  }

  #passes(pathsOf: () => string[], { kind, passed }: Caller): boolean {
    const { guards } = this.#parts;
    if (!guards.exist || kind === 'configuration' || kind === 'author') return true;
    const paths = pathsOf();
    if (kind !== 'sidecar') return paths.every((path) => passed?.has(path));
    if (paths.some((path) => guards.singleOut(path))) return false;
    // Middleware for all paths may be a guard or a mere logger. It is asked wherever pixels are about to be made.
    return paths.length === 0 || !mustNotBlock() || deferred(`guards ${paths}`, () => guards.letAnyoneIn(paths));
  }
}
