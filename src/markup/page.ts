// `Page`: a folder's front matter, content and media.
import { posix, relative } from 'node:path';
import { parseActions } from '../actions/parse.js';
import { TtlCache } from '../runtime/ttl-cache.js';
import { withDefaults } from '../site/default-actions.js';
import type { PageSource } from '../site/pages/pages.js';
import { catalogueWith } from '../site/plugins/actions.js';
import { pluginsForPage } from '../site/plugins/load.js';
import type { Folder } from '../site/sources/locator.js';
import type { Data } from '../text/yaml.js';
import type { MarkupContext, Warning } from './context.js';
import type { Use } from './documents/links.js';
import { type Media, mediaOf } from './media.js';
import type { Medium } from './medium.js';
import { mediumOf } from './medium-value.js';
import { resolveDestination } from './reference.js';

/**
 * A page: a folder, with its media and usually a Markdown file. In a Grav site, the pages are the folders under
 * `pages/`. In a plain root, every folder is a page. Get one from `gravure.page()` or `gravure.pageOf()`.
 */
export interface Page {
  /** The page's URL path in its language, without the language prefix, such as `/blog/trip`. */
  readonly route: string;
  /** The page's language tag, or an empty string if the site has no languages. */
  readonly language: string;
  /** A copy of the front matter of the page's Markdown file, or an empty object. */
  readonly header: Record<string, unknown>;
  /** The page's Markdown rendered to HTML, or an empty string if the page has no Markdown file. */
  readonly content: string;
  /** The page's media. Names and paths are relative to the page's folder. */
  readonly media: Media;
  /**
   * Returns another page, or `undefined` if it does not exist.
   *
   * @param route - An absolute route such as `/blog`, or a route relative to this page such as `../other`.
   */
  find(route: string): Page | undefined;
  /**
   * Resolves a URL as it would be written in this page, and returns its medium with the actions of its query.
   *
   * @param destination - A URL such as `photo.jpg?cropZoom=300,200`.
   * @param use - Pass `markdown` to also apply the actions in the setting `images.defaults`, as a Markdown image does.
   * @returns The medium, or `undefined` if the URL is not for one of the site's media files, such as an external URL.
   * @throws A `GravureError` if the file is missing (`not_found`) or an action is invalid (`bad_action`).
   *
   * @example
   * ```js
   * console.log(gravure.page('/').medium('lake.jpg?cropZoom=300,200').width); // 300
   * ```
   */
  medium(destination: string, use?: Use): Medium | undefined;
  /** Returns a copy of this page with different front matter, for example for a document that is not on disk. */
  withHeader(header: Record<string, unknown>): Page;
}

/** What a page needs from the site that it belongs to. */
export interface PageHost {
  context: Omit<MarkupContext, 'folder' | 'catalogue' | 'plugins'>;
  pageIn(folder: string): FolderPage;
  pageAt(route: string): Page | undefined;
  contentOf(page: Page, source: PageSource): string;
  warn(warning: Warning): void;
}

export class FolderPage implements Page {
  readonly #host: PageHost;
  readonly #folder: string;
  readonly #header: Data | undefined;
  readonly #content: string | undefined;
  readonly #media = new TtlCache<Medium | undefined>(2000);
  readonly #contexts = new TtlCache<MarkupContext>(1);

  constructor(host: PageHost, folder: string, header?: Data, content?: string) {
    this.#content = content;
    this.#host = host;
    this.#folder = folder;
    this.#header = header;
  }

  get route(): string {
    return `/${this.#host.context.site.locator.pages.routeOf(this.#folder, this.language)}`;
  }

  get language(): string {
    return this.#host.context.language;
  }

  get header(): Data {
    const source = this.#header ? undefined : this.source;
    if (source?.syntaxError) this.#host.warn({ file: relative('.', source.file.path), ...source.syntaxError });
    return structuredClone(this.#header ?? source?.header ?? {});
  }

  get folder(): string {
    return this.#folder;
  }

  /** The front matter, without a copy and without a warning for a syntax error. Do not modify the shared object. */
  get rawHeader(): Data {
    return this.#header ?? this.#host.context.site.locator.pages.headerOf(this.#folder, this.language);
  }

  /** True if the page needs a login and the output is for guests, as in a static build. */
  get isHiddenFromGuests(): boolean {
    const { site, forGuests = false } = this.#host.context;
    return forGuests && site.login.needsLogin(this.#folder, this.language);
  }

  inFolder(folder: string): FolderPage {
    return this.#host.pageIn(folder);
  }

  /** Returns the media of another folder, with this page's language and plugin settings. */
  mediaIn(folder: Folder): Media {
    return mediaOf({ ...this.context, folder, mediaOrder: undefined }, this.#host.warn);
  }

  get content(): string {
    const { source } = this;
    return this.#content ?? (source && !this.isHiddenFromGuests ? this.#host.contentOf(this, source) : '');
  }

  get media(): Media {
    return mediaOf(this.context, this.#host.warn);
  }

  get source(): PageSource | undefined {
    return this.#host.context.site.locator.pages.source(this.#folder, this.language);
  }

  get context(): MarkupContext {
    return this.#contexts.get('', () => {
      const { context } = this.#host;
      const { site } = context;
      const plugins =
        site.plugins.length > 0 ? pluginsForPage(site.plugins, structuredClone(this.rawHeader)) : site.plugins;
      const catalogue = plugins === site.plugins ? site.catalogue : catalogueWith(plugins);
      const folder = { scheme: site.locator.pages.scheme, path: this.#folder };
      return { ...context, folder, plugins, catalogue, mediaOrder: () => this.rawHeader.media_order };
    });
  }

  find(route: string): Page | undefined {
    return this.#host.pageAt(posix.resolve(this.route, route));
  }

  medium(destination: string, use?: Use): Medium | undefined {
    const hasDefaults = use === 'markdown';
    return this.#media.get(`${hasDefaults}\0${destination}`, () => {
      const { context } = this;
      const found = resolveDestination(context, destination.trim());
      if (!found) return undefined;
      const own = parseActions(found.query, context.catalogue);
      return mediumOf({
        context,
        ...found,
        actions: hasDefaults ? withDefaults(context.site, found.source, own) : own,
      });
    });
  }

  withHeader(header: Data, content?: string): FolderPage {
    return new FolderPage(this.#host, this.#folder, header, content);
  }
}

export const contextOf = (page: Page): MarkupContext => folderPageOf(page).context;

/** Narrows a `Page` to its implementation. Throws for an object that Gravure did not create. */
export function folderPageOf(page: Page): FolderPage {
  if (page instanceof FolderPage) return page;
  throw new TypeError('Expected a page from gravure.page() or gravure.pageOf()');
}
