// `gravure/twig`: adds Gravure's variables, filters and functions to the user's own twing environment.
import { markdownToHtml } from '../markup/documents/document.js';
import { type Environment, extend, variablesOf } from '../markup/documents/twig/extension.js';
import type { Reporter } from '../markup/documents/twig/reporter.js';
import type { Page } from '../markup/page.js';
import type { SiteView } from '../markup/site-view.js';
import { type Reporting, report } from '../markup/warnings.js';

/** The options of {@link addGravure}. */
export interface TwigOptions extends Reporting {
  /** The result of `createGravure()` or `gravure.view()`. */
  gravure: SiteView;
  /**
   * The route of the page that the variables `page` and `media` refer to. The default is `/`. To use another page for
   * one render, pass {@link twigVariables} to it.
   */
  page?: string;
}

const reporterOf = (reporting: Reporting): Reporter => ({
  reportError: (error) => report(error, {}, reporting),
  reportMiss: () => undefined,
});

/**
 * Adds Gravure's variables, filters and functions to your own twing environment. They include `media`, `page` and
 * `language`, the filters `markdown`, `t` and `ta`, and the function `url`.
 *
 * Unlike in `gravure.render()`, warnings have no file or line, and a missing medium is `null` without a warning.
 *
 * @param environment - A synchronous or asynchronous twing environment. It is modified.
 * @param options - The Gravure object, the default page, and how to report an invalid action.
 * @throws A `GravureError` with the code `not_found` if `options.page` does not exist.
 *
 * @example
 * ```js
 * import { createRequire } from 'node:module';
 * import { createGravure } from 'gravure';
 * import { addGravure } from 'gravure/twig';
 *
 * const twing = createRequire(import.meta.url)('twing');
 * const loader = twing.createArrayLoader({ card: "{{ media['lake.jpg'].cropZoom(300, 200).html }}" });
 * const environment = twing.createEnvironment(loader, { autoEscapingStrategy: 'html' });
 *
 * addGravure(environment, { gravure: createGravure({ root: 'media' }) });
 * console.log(await environment.render('card', {}));
 * ```
 */
export function addGravure(environment: Environment, options: TwigOptions): void {
  const { gravure } = options;
  extend(environment, {
    page: options.page ? gravure.requirePage(options.page) : gravure.pageOf(),
    reporter: reporterOf(options),
    markdown: (text, page, html) => markdownToHtml(text, page, { ...options, html }),
  });
}

/**
 * Returns the Twig variables for one page, such as `page`, `media` and `header`. Pass them to a render in an
 * environment that {@link addGravure} has set up.
 *
 * @param page - A page from `gravure.page()` or `gravure.pageOf()`.
 * @param reporting - How to report an invalid action. This does not default to the options of `addGravure`.
 *
 * @example
 * ```js
 * const html = await environment.render('card', { ...twigVariables(gravure.page('/')), title: 'A lake' });
 * ```
 */
export function twigVariables(page: Page, reporting: Reporting = {}): Record<string, unknown> {
  return variablesOf(page, reporterOf(reporting));
}
