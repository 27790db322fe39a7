// `SiteView`: the public API for one site in one language.
import type { Media } from './media.js';
import type { Page } from './page.js';
import type { Reporting } from './warnings.js';

/** The language of a document that `render` accepts. */
export type Syntax = 'markdown' | 'twig' | 'html';

/** The options of `render`. `onWarning` and `strict` default to the values that were passed to `createGravure`. */
export interface RenderOptions extends Reporting {
  /** The language of the text. The default follows the extension of `file`, and is otherwise `markdown`. */
  as?: Syntax;
  /** The route of the page that relative paths start from. The default is the folder of `file`, or else `/`. */
  page?: string;
  /** The path of the file that the text came from. It appears in warnings, and is not read. */
  file?: string;
}

/** The media and pages of one site in one language. `createGravure()` and `gravure.view()` both return one. */
export interface SiteView {
  /**
   * The site's media, by path from the top of the site or by stream address. A missing file is `undefined`.
   *
   * @example
   * ```js
   * const lake = gravure.media['lake.jpg'];
   * const mark = gravure.media['image://mark.png'];
   * ```
   */
  readonly media: Media;
  /**
   * Returns a page, or `undefined` if it does not exist. In a plain root, every folder is a page.
   *
   * @param route - The page's URL path, such as `/blog/trip`.
   */
  page(route: string): Page | undefined;
  /**
   * Returns a page, like `page()`.
   *
   * @param route - The page's URL path, such as `/blog/trip`.
   * @throws A `GravureError` with the code `not_found` if the page does not exist.
   */
  requirePage(route: string): Page;
  /**
   * Returns the page whose folder contains a file.
   *
   * @param file - A path on disk. If it is left out or lies outside the site's pages, the page at `/` is returned.
   */
  pageOf(file?: string): Page;
  /**
   * Renders Markdown, Twig or HTML to HTML, with full markup for the media that it refers to. It waits for remote files
   * and placeholders, so it does not need `ready`. A missing file or an invalid action is a warning.
   *
   * @param text - The document. Markdown and Twig may start with front matter.
   * @throws A `GravureError` with the code `bad_text` if a template fails, or if `strict` is set and there are
   *   warnings. The code is `not_found` if `options.page` does not exist.
   *
   * @example
   * ```js
   * console.log(await gravure.render('![A lake](lake.jpg?cropZoom=300,200)'));
   * // <p><img src="/lake.jpg?cropZoom=300,200&amp;v=…" alt="A lake" width="300" height="200"></p>
   *
   * console.log(await gravure.render("{{ media['lake.jpg'].resize(640).url }}", { as: 'twig' }));
   * // /lake.jpg?resize=640&amp;v=…
   * ```
   */
  render(text: string, options?: RenderOptions): Promise<string>;
  /**
   * Lets synchronous code use remote files and placeholders, which load asynchronously. It calls `run`, waits for
   * whatever was missing, and calls `run` again until nothing is missing.
   *
   * @param run - A synchronous function. It may be called several times, so it should have no side effects.
   * @returns The result of the last call.
   *
   * @example
   * ```js
   * const html = await gravure.ready(() => gravure.media['lake.jpg'].placeholder().html());
   * ```
   */
  ready<T>(run: () => T): Promise<T>;
  /**
   * Signs a URL that you wrote yourself. The URLs from a medium are already signed.
   *
   * @param url - A path or a full URL, with its actions.
   * @returns The URL with a `sig` parameter. An imgix URL gets imgix's `s` instead, if that dialect is on.
   * @throws A `GravureError` if the site has no secret (`bad_config`) or an action is invalid (`bad_action`).
   *
   * @example
   * ```js
   * import { createGravure } from 'gravure';
   *
   * const gravure = createGravure({ root: 'media', config: { security: { secret: 'correct-horse' } } });
   * console.log(gravure.sign('/lake.jpg?resize=640', { expires: new Date('2030-01-01') }));
   * // /lake.jpg?resize=640&expires=1893456000&sig=…
   * ```
   */
  sign(
    url: string,
    options?: {
      /** When the URL stops working. By default it never expires, unless it already has an `expires` parameter. */
      expires?: Date;
    },
  ): string;
}
