// `Page`: a folder's header, content and media.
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
import { type Medium, mediumOf } from './medium.js';
import { resolveDestination } from './reference.js';

/** A page of a Grav folder, or any folder of a plain root. */
export interface Page {
  /** In the page's language, without the language prefix. */
  readonly route: string;
  /** The empty string where the site has no languages. */
  readonly language: string;
  /** The front matter of its Markdown file. */
  readonly header: Record<string, unknown>;
  /** Its Markdown, as HTML. */
  readonly content: string;
  readonly media: Media;
  /** Another page, by its route from the top or from this page. */
  find(route: string): Page | undefined;
  /**
   * The medium that a URL in this page means, with the actions of its query: `photo.jpg?cropZoom=300,200`.
   * It is `undefined` for a URL that is not a medium's. A missing file or a bad action throws a `GravureError`.
   * With `markdown` for `use`, it has the actions in `images.defaults` too.
   */
  medium(destination: string, use?: Use): Medium | undefined;
  /** This page with other front matter, as for a document that is not on disk. */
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

  /** The header, with no warning if it is broken. It is shared, and must not be changed. */
  get stated(): Data {
    return this.#header ?? this.#host.context.site.locator.pages.headerOf(this.#folder, this.language);
  }

  /** It needs a login, and is asked for by a page that anyone will see. */
  get isWithheld(): boolean {
    const { site, forGuests = false } = this.#host.context;
    return forGuests && site.login.needsLogin(this.#folder, this.language);
  }

  inFolder(folder: string): FolderPage {
    return this.#host.pageIn(folder);
  }

  /** The media of any folder. */
  mediaIn(folder: Folder): Media {
    return mediaOf({ ...this.context, folder, mediaOrder: undefined }, this.#host.warn);
  }

  get content(): string {
    const { source } = this;
    return this.#content ?? (source && !this.isWithheld ? this.#host.contentOf(this, source) : '');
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
        site.plugins.length > 0 ? pluginsForPage(site.plugins, structuredClone(this.stated)) : site.plugins;
      const catalogue = plugins === site.plugins ? site.catalogue : catalogueWith(plugins);
      const folder = { scheme: site.locator.pages.scheme, path: this.#folder };
      return { ...context, folder, plugins, catalogue, mediaOrder: () => this.stated.media_order };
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

/** A page that this package made. */
export function folderPageOf(page: Page): FolderPage {
  if (page instanceof FolderPage) return page;
  throw new TypeError('Expected a page from gravure.page() or gravure.pageOf()');
}
