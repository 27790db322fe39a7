// A site generator's project: owns its one service, and decides which URLs Gravure processes.
import { basename, dirname, join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { readQuery } from '../../actions/parse.js';
import { isImage } from '../../engine/chain.js';
import { GravureError } from '../../errors.js';
import type { Reference, Responsive } from '../../markup/context.js';
import type { MediaResolver, Use } from '../../markup/documents/links.js';
import type { Medium } from '../../markup/medium.js';
import { mediumOf, stateOf } from '../../markup/medium-value.js';
import { missingMedium } from '../../markup/reference.js';
import { mediumFor, STATIC_CONFIG } from '../../markup/static-files.js';
import type { View } from '../../markup/view.js';
import type { Reporting } from '../../markup/warnings.js';
import { createService, type Service } from '../../service.js';
import { relativeTo } from '../../site/access/privacy.js';
import { withDefaults } from '../../site/default-actions.js';
import type { MediaKind } from '../../site/sources/media-types.js';
import type { Source } from '../../site/sources/source.js';
import { isFile, realPath } from '../../site/storage/local.js';
import { parseAddress } from '../../site/storage/streams.js';
import { fileExtension } from '../../site/storage/volume.js';
import { errorOf, type UrlError } from './errors.js';
import { PublishedFiles } from './published-files.js';

export interface ProjectOptions {
  /** The project folder, which may hold `config/gravure.yaml`. */
  root: string;
  building: boolean;
  responsive?: Responsive;
  /** Shows a build's progress. */
  log(line: string): void;
}

/** A URL in a page, with the site generator's rules for resolving it. */
export interface Link {
  /** The file in which the URL is written. */
  file: string;
  destination: string;
  /** The prefix for the URLs of generated files. It ends with a slash. */
  base: string;
  /** How the URL was used in that file, if the text that is being rewritten no longer shows it. */
  use?: Use;
  /** Returns the files that a decoded path may refer to, in order of priority. */
  places(path: string): Iterable<string>;
  /** True if the site generator does not publish the file, so Gravure must publish it even without actions. */
  needsCopy?(path: string): boolean;
  /** Called with each local source file of the medium. It may throw to deny access. */
  onUse?(file: string): void;
}

const HAS_ORIGIN = /^([a-z][a-z\d+.-]*:|\/\/)/i;
const CACHE_BUSTER = /^(v=[^&]*|\d*)$/;

/** True if the source has a high-density file such as `@2x`, or sidecar data or filters. */
function hasSidecarOrDensities({ members, filters, fields }: Source): boolean {
  return members.length > 1 || members[0].density > 1 || filters.length > 0 || Object.keys(fields).length > 0;
}

/** Splits a URL. Its path may start with `#`, as an alias from `imports` in package.json does. */
function partsOf(destination: string): { path: string; query: string; fragment: string } {
  const [, path = '', query = '', fragment = ''] =
    /^((?:#(?=\w))?[^?#]*)\??([^#]*)(.*)$/s.exec(destination.trim()) ?? [];
  return { path: percentDecode(path), query, fragment };
}

export class Project {
  readonly root: string;
  readonly building: boolean;
  readonly #responsive?: Responsive;
  readonly files: PublishedFiles;
  /** The folders that are outside the root or private, but hold a file that a page refers to. */
  readonly #admitted = new Set<string>();
  #opened?: { service: Service; view: View };

  constructor({ root, building, responsive, log }: ProjectOptions) {
    this.root = realPath(root);
    this.building = building;
    this.#responsive = responsive;
    this.files = new PublishedFiles((reference) => mediumFor(this.#open().view, reference), log);
  }

  /** True if a URL points to a medium and has an action. A misspelled action counts, so that it is reported. */
  hasActions(destination: string): boolean {
    if (HAS_ORIGIN.test(destination)) return this.#isInStream(destination) && this.#queryHasActions(destination);
    return this.#kindOf(destination) !== undefined && this.#queryHasActions(destination);
  }

  /** True if `rewrite` would process the link. It does not wait for remote files. */
  handles(link: Link, use?: Use): boolean {
    try {
      return HAS_ORIGIN.test(link.destination) ? this.#isInStream(link.destination) : !!this.#find(link, use);
    } catch (error) {
      if (error instanceof GravureError && error.code !== 'bad_config') return true;
      throw error;
    }
  }

  /**
   * Calls `run` repeatedly until placeholders and remote files have loaded. Throws the last run's errors as one error.
   */
  async rewrite<T>(
    linkOf: (destination: string) => Link,
    run: (page: MediaResolver<Medium>, reporting: Reporting) => T,
  ): Promise<T> {
    let [errors, latest] = [[] as UrlError[], { file: '', destination: '' }];
    const medium: MediaResolver<Medium>['medium'] = (destination, use) => {
      const link = linkOf(destination);
      latest = link;
      const found = this.#find(link, link.use ?? use);
      return found && this.#published(found, link);
    };
    const result = await this.#open().view.ready(() => {
      errors = [];
      return run({ medium }, { onWarning: ({ message }) => errors.push({ ...latest, message }) });
    });
    if (errors.length > 0) throw errorOf(errors);
    return result;
  }

  /** Makes the current `rewrite` run again after the promise settles. */
  waitFor(promise: Promise<unknown>): void {
    this.#open().service.storage.pending.waitFor(promise);
  }

  /** Clears the cached file lookups. Call it when a file has changed. */
  refresh(): void {
    this.#opened?.view.site.locator.refresh();
  }

  /** Finishes writing the cache and stops the workers. The next use starts a new service. */
  async close(): Promise<void> {
    const opened = this.#opened;
    this.#opened = undefined;
    await opened?.service.close();
  }

  #open(): { service: Service; view: View } {
    if (this.#opened) return this.#opened;
    const [root, responsive] = [this.root, this.#responsive];
    const cache = process.env.GRAVURE_CACHE_PATH ?? join(root, 'node_modules/.cache/gravure');
    const service = createService({
      root,
      cache,
      final: this.building,
      // A responsive image has nine files. Searching for the best encoder settings for each would take too long, and
      // gains nothing for AVIF.
      encodesOnce: responsive !== undefined,
      config: { ...STATIC_CONFIG, layout: 'plain' },
    });
    for (const folder of this.#admitted) service.sites.main.mountFolder(folder);
    this.#opened = { service, view: service.view(service.sites.main, undefined, { responsive }) };
    return this.#opened;
  }

  #kindOf(destination: string): MediaKind | undefined {
    return this.#open().view.site.types.get(fileExtension(partsOf(destination).path))?.kind;
  }

  #isInStream(destination: string): boolean {
    const { streams } = this.#open().view.site.locator;
    return streams.has(parseAddress(streams.addressOfUrl(destination) ?? destination)?.scheme ?? '');
  }

  #queryHasActions(destination: string): boolean {
    const { catalogue } = this.#open().view.site;
    try {
      return readQuery(partsOf(destination).query, catalogue).written.length > 0;
    } catch (error) {
      return error instanceof GravureError && error.code === 'bad_action';
    }
  }

  #mediumAt(place: string): Medium | undefined {
    const { view } = this.#open();
    const inner = relativeTo(this.root, join(realPath(dirname(place)), basename(place)));
    const own = inner === undefined ? undefined : view.media[`user://${inner}`];
    if (own || !isFile(place)) return own;
    const real = realPath(place);
    this.#admitted.add(dirname(real));
    return view.media[`${view.site.mountFolder(dirname(real))}://${basename(real)}`];
  }

  #mediumAmong(places: Iterable<string>): Medium | undefined {
    for (const place of places) {
      const found = this.#mediumAt(place);
      if (found) return found;
    }
    return undefined;
  }

  /** Returns the medium with the URL's actions, or `undefined` if the URL is left to the site generator. */
  #find(link: Link, use?: Use): Medium | undefined {
    const [{ destination }, { view }] = [link, this.#open()];
    if (HAS_ORIGIN.test(destination))
      return this.#isInStream(destination) ? view.pageIn('').medium(destination, use) : undefined;
    const [{ path, query, fragment }, kind] = [partsOf(destination), this.#kindOf(destination)];
    if (!kind || this.files.nameIn(destination)) return undefined;
    const hasActions = this.#queryHasActions(destination);
    if (!hasActions && (kind === 'file' || fragment || !CACHE_BUSTER.test(query))) return undefined;

    const found = this.#mediumAmong(link.places(path));
    // A missing document is not an error, because the site may generate it, as with `/posts.json?page=2`.
    if (!found && hasActions && kind !== 'file') throw missingMedium(path);
    if (!found) return undefined;
    const state = stateOf(found.with(query));
    const actions = use === 'markdown' ? withDefaults(view.site, state.source, [...state.actions]) : state.actions;
    const isMadeResponsive = this.#responsive && use !== 'link' && kind !== 'vector' && isImage(state.source);
    const mustPublish = !query && (hasSidecarOrDensities(state.source) || link.needsCopy?.(path));
    return actions.length > 0 || isMadeResponsive || mustPublish ? mediumOf({ ...state, actions }) : undefined;
  }

  /** Returns a copy of the medium whose URLs point to generated files, and not to an origin. */
  #published(found: Medium, { base, onUse }: Link): Medium {
    const state = stateOf(found);
    for (const { file } of state.source.members) if (!file.remote) onUse?.(file.path);
    const locate = (reference: Reference): string => base + this.files.add(reference);
    return mediumOf({ ...state, context: { ...state.context, locate } });
  }
}
