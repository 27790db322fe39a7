// Implements `SiteView`: finds the pages of one site in one language, and renders documents.
import { dirname, posix, relative, resolve } from 'node:path';
import { LRUCache } from 'lru-cache';
import { GravureError, quote } from '../errors.js';
import { AUTHOR } from '../site/access/policy.js';
import { isPlainPath } from '../site/access/privacy.js';
import type { PageSource } from '../site/pages/pages.js';
import type { Site } from '../site/site.js';
import { realPath } from '../site/storage/local.js';
import { signUrl } from '../site/url.js';
import type { MarkupRules, MarkupServices, Warning } from './context.js';
import { pageToHtml, renderDocument, syntaxOf } from './documents/document.js';
import type { Media } from './media.js';
import { FolderPage, type Page, type PageHost } from './page.js';
import type { RenderOptions, SiteView } from './site-view.js';
import { describeWarning, printWarning, type Reporting } from './warnings.js';

export class View implements SiteView {
  readonly site: Site;
  readonly #host: PageHost;
  readonly #pages = new LRUCache<string, FolderPage>({ maxSize: 200, sizeCalculation: () => 1 });
  readonly #rendering = new Set<PageSource>();
  #reporting: Reporting;

  constructor(site: Site, language: string, services: MarkupServices & MarkupRules, reporting: Reporting = {}) {
    this.site = site;
    this.#reporting = reporting;
    this.#host = {
      context: { ...services, caller: services.caller ?? AUTHOR, site, language },
      pageIn: (folder) => this.pageIn(folder),
      pageAt: (route) => this.page(route),
      contentOf: (page, source) => this.#contentOf(page, source),
      warn: (warning) => (this.#reporting.onWarning ?? printWarning)(warning),
    };
  }

  get media(): Media {
    return this.pageIn('').media;
  }

  page(route: string): Page | undefined {
    const { locator } = this.site;
    const { language, caller } = this.#host.context;
    const path = posix.resolve('/', route).slice(1);
    if (!path) return this.pageIn(locator.homeFolder(language) ?? '');
    const folder = isPlainPath(path) ? locator.pages.folderAt(path, language) : undefined;
    const exists =
      folder !== undefined &&
      (caller.kind === 'author' ||
        this.site.policy.canListFolder({ scheme: locator.pages.scheme, path: folder }, caller)) &&
      locator.pages.places(folder).some(({ volume, path: at }) => volume.remote || volume.list(at));
    return exists && !this.pageIn(folder).isHiddenFromGuests ? this.pageIn(folder) : undefined;
  }

  requirePage(route: string): Page {
    const page = this.page(route);
    if (page) return page;
    throw new GravureError('not_found', `There is no page ${quote(route)}`);
  }

  pageOf(file?: string): Page {
    const folder = file === undefined ? undefined : this.site.locator.pageFolderOf(realPath(dirname(resolve(file))));
    return folder === undefined ? this.requirePage('/') : this.pageIn(folder);
  }

  pageIn(folder: string): FolderPage {
    const page = this.#pages.get(folder) ?? new FolderPage(this.#host, folder);
    this.#pages.set(folder, page);
    return page;
  }

  render(text: string, options: RenderOptions & { twig?: boolean } = {}): Promise<string> {
    const { file, page, twig } = options;
    const syntax = options.as ?? syntaxOf(file ?? '') ?? 'markdown';
    return this.reporting(options, (reporting) =>
      renderDocument(text, syntax, page ? this.requirePage(page) : this.pageOf(file), { ...reporting, file, twig }),
    );
  }

  /**
   * Like `ready`, but also reports the warnings of the last run, without duplicates. With `strict`, it throws one error
   * that lists them all.
   */
  async reporting<T>(options: Reporting, run: (reporting: Reporting) => T): Promise<T> {
    const { strict = this.#reporting.strict, onWarning = this.#reporting.onWarning ?? printWarning } = options;
    const warnings = new Map<string, Warning>();
    const result = await this.ready(() => {
      const outer = this.#reporting;
      warnings.clear();
      this.#reporting = { onWarning: (warning) => warnings.set(describeWarning(warning), warning) };
      try {
        return run(this.#reporting);
      } finally {
        this.#reporting = outer;
      }
    });
    if (strict && warnings.size > 0) throw new GravureError('bad_text', [...warnings.keys()].join('\n'));
    for (const warning of warnings.values()) onWarning(warning);
    return result;
  }

  ready<T>(run: () => T): Promise<T> {
    return this.#host.context.pending.ready(run);
  }

  sign(url: string, { expires }: { expires?: Date } = {}): string {
    return signUrl(this.site, url, expires);
  }

  #contentOf(page: Page, source: PageSource): string {
    const file = relative('.', source.file.path);
    if (this.#rendering.has(source)) throw new GravureError('bad_text', 'A page cannot contain its own content');
    this.#rendering.add(source);
    try {
      if (source.syntaxError) this.#host.warn({ file, ...source.syntaxError });
      return pageToHtml(source.body, page.withHeader(source.header), {
        ...this.#reporting,
        file,
        line: source.bodyLine,
      });
    } finally {
      this.#rendering.delete(source);
    }
  }
}
