// The media of a site generator's project: one service, and the rule for which of a page's URLs are ours.
import { basename, dirname, join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { readQuery } from '../../actions/parse.js';
import { isImage } from '../../engine/chain.js';
import { GravureError } from '../../errors.js';
import type { Reference, Responsive } from '../../markup/context.js';
import type { MediaResolver, Use } from '../../markup/documents/links.js';
import { type Medium, mediumOf, stateOf } from '../../markup/medium.js';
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
import { endingOf } from '../../site/storage/volume.js';
import { errorOf, type Fault } from './faults.js';
import { PublishedFiles } from './published-files.js';

export interface ProjectOptions {
  /** It holds `config/gravure.yaml`, if there is one. */
  root: string;
  building: boolean;
  responsive?: Responsive;
  /** Shows a build's progress. */
  log(line: string): void;
}

/** A URL in a page, with what the tool says about it. */
export interface Link {
  /** The file that it is written in. */
  file: string;
  destination: string;
  /** What the URLs of our files start with, up to and with a slash. */
  base: string;
  /** How it was used in that file, where the text at hand no longer shows that. */
  use?: Use;
  /** The files that a decoded path may mean, the best first. */
  places(path: string): Iterable<string>;
  /** Whether the tool leaves that path without a file, so that it is ours even without actions. */
  needsCopy?(path: string): boolean;
  /** Hears of each local file that the medium is made from, and may refuse it. */
  uses?(file: string): void;
}

const HAS_ORIGIN = /^([a-z][a-z\d+.-]*:|\/\/)/i;
const CACHE_BUSTER = /^(v=[^&]*|\d*)$/;

/** Whether a sidecar or an `@2x` file says something about the medium. */
function hasCompanions({ members, filters, fields }: Source): boolean {
  return members.length > 1 || members[0].density > 1 || filters.length > 0 || Object.keys(fields).length > 0;
}

/** A path may start with `#`, as an alias in a package's `imports` does. */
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
  /** The folders that the root does not reach, or keeps private, and in which a page has named a file. */
  readonly #admitted = new Set<string>();
  #opened?: { service: Service; view: View };

  constructor({ root, building, responsive, log }: ProjectOptions) {
    this.root = realPath(root);
    this.building = building;
    this.#responsive = responsive;
    this.files = new PublishedFiles((reference) => mediumFor(this.#open().view, reference), log);
  }

  /** Whether a URL is a medium's and has an action. A slip in the name of one counts, so that it is reported. */
  hasActions(destination: string): boolean {
    if (HAS_ORIGIN.test(destination)) return this.#isInStream(destination) && this.#namesActions(destination);
    return this.#kindOf(destination) !== undefined && this.#namesActions(destination);
  }

  /** Whether `rewrite` would take the link. It does not wait for remote files. */
  takes(link: Link, use?: Use): boolean {
    try {
      return HAS_ORIGIN.test(link.destination) ? this.#isInStream(link.destination) : !!this.#find(link, use);
    } catch (error) {
      if (error instanceof GravureError && error.code !== 'bad_config') return true;
      throw error;
    }
  }

  /** Runs again until placeholders and remote files are there. It throws all the faults of the last run as one error. */
  async rewrite<T>(
    linkOf: (destination: string) => Link,
    run: (page: MediaResolver<Medium>, reporting: Reporting) => T,
  ): Promise<T> {
    let [faults, latest] = [[] as Fault[], { file: '', destination: '' }];
    const medium: MediaResolver<Medium>['medium'] = (destination, use) => {
      const link = linkOf(destination);
      latest = link;
      const found = this.#find(link, link.use ?? use);
      return found && this.#published(found, link);
    };
    const result = await this.#open().view.ready(() => {
      faults = [];
      return run({ medium }, { onWarning: ({ message }) => faults.push({ ...latest, message }) });
    });
    if (faults.length > 0) throw errorOf(faults);
    return result;
  }

  /** Has the current `rewrite` run again once this has arrived. */
  waitFor(arrival: Promise<unknown>): void {
    this.#open().service.storage.pending.note(arrival);
  }

  /** Call it when a file has changed. */
  refresh(): void {
    this.#opened?.view.site.locator.refresh();
  }

  /** Writes the cache and ends the workers. The next use opens them again. */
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
      // With nine files for each image, a search for the best settings would take too long, and gains nothing for AVIF.
      encodesOnce: responsive !== undefined,
      config: { ...STATIC_CONFIG, layout: 'plain' },
    });
    for (const folder of this.#admitted) service.sites.main.admit(folder);
    this.#opened = { service, view: service.view(service.sites.main, undefined, { responsive }) };
    return this.#opened;
  }

  #kindOf(destination: string): MediaKind | undefined {
    return this.#open().view.site.types.get(endingOf(partsOf(destination).path))?.kind;
  }

  #isInStream(destination: string): boolean {
    const { streams } = this.#open().view.site.locator;
    return streams.has(parseAddress(streams.addressOfUrl(destination) ?? destination)?.scheme ?? '');
  }

  #namesActions(destination: string): boolean {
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
    return view.media[`${view.site.admit(dirname(real))}://${basename(real)}`];
  }

  #mediumAmong(places: Iterable<string>): Medium | undefined {
    for (const place of places) {
      const found = this.#mediumAt(place);
      if (found) return found;
    }
    return undefined;
  }

  /** The medium with the URL's actions, or `undefined` for a URL that stays the tool's. */
  #find(link: Link, use?: Use): Medium | undefined {
    const [{ destination }, { view }] = [link, this.#open()];
    if (HAS_ORIGIN.test(destination))
      return this.#isInStream(destination) ? view.pageIn('').medium(destination, use) : undefined;
    const [{ path, query, fragment }, kind] = [partsOf(destination), this.#kindOf(destination)];
    if (!kind || this.files.nameIn(destination)) return undefined;
    const asks = this.#namesActions(destination);
    if (!asks && (kind === 'file' || fragment || !CACHE_BUSTER.test(query))) return undefined;

    const found = this.#mediumAmong(link.places(path));
    // The site may make a document itself, as it does `/posts.json?page=2`.
    if (!found && asks && kind !== 'file') throw missingMedium(path);
    if (!found) return undefined;
    const state = stateOf(found.with(query));
    const actions = use === 'markdown' ? withDefaults(view.site, state.source, [...state.actions]) : state.actions;
    const isMadeResponsive = this.#responsive && use !== 'link' && kind !== 'vector' && isImage(state.source);
    const needsUs = !query && (hasCompanions(state.source) || link.needsCopy?.(path));
    return actions.length > 0 || isMadeResponsive || needsUs ? mediumOf({ ...state, actions }) : undefined;
  }

  /** The medium with URLs that lead to our files. */
  #published(found: Medium, { base, uses }: Link): Medium {
    const state = stateOf(found);
    for (const { file } of state.source.members) if (!file.remote) uses?.(file.path);
    const locate = (reference: Reference): string => base + this.files.add(reference);
    return mediumOf({ ...state, context: { ...state.context, locate } });
  }
}
