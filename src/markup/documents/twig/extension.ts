// The variables, filters and functions that Gravure adds to Twig.
import type { TwingEnvironment, TwingSynchronousEnvironment } from 'twing';
import { asPlugin } from '../../../site/plugins/load.js';
import { contextOf, folderPageOf, type Page } from '../../page.js';
import { translate, translateItem } from '../../translate.js';
import { htmlOfFacade, mediaFacade } from './facades.js';
import { type Callable, filterWithKey, GRAV_FILTERS, GRAV_FUNCTIONS, themeUrl } from './grav-functions.js';
import { loadTwing } from './load-twing.js';
import { languageFacade, pageFacade, unwrapPage } from './page-facade.js';
import type { Reporter } from './reporter.js';
import { fromTwig, safe, toTwig } from './values.js';

/** A twing environment, from either `createEnvironment` or `createSynchronousEnvironment`. */
export type Environment = TwingEnvironment | TwingSynchronousEnvironment;

export interface Extension {
  /** The page to use if a render has no `page` variable of its own. */
  page: Page;
  reporter: Reporter;
  /** Renders Markdown. If `trusted` is false, HTML in the text is escaped. */
  markdown(text: string, page: Page, trusted: boolean): string;
}

export function variablesOf(given: Page, reporter: Reporter): Record<string, unknown> {
  const page = folderPageOf(given);
  const language = languageFacade(page);
  return {
    page: pageFacade(page, reporter),
    pages: pageFacade(page.inFolder(''), reporter),
    media: mediaFacade(page.media, { page, reporter }),
    header: toTwig(page.rawHeader),
    theme_url: themeUrl(page),
    language,
    grav: new Map([['language', language]]),
  };
}

function pluginCallables(page: Page, kind: 'functions' | 'filters'): Record<string, Callable> {
  const callables = contextOf(page).site.plugins.flatMap((active) =>
    Object.entries(active.plugin.twig?.[kind] ?? {}).map(([name, run]): [string, Callable] => [
      name,
      ({ page: current }, ...args) => {
        const { settings } = contextOf(current).plugins.find(({ plugin }) => plugin === active.plugin) ?? active;
        const result = asPlugin(active, () =>
          run({ settings, route: current.route }, ...(args.map(fromTwig) as never[])),
        );
        return toTwig(result);
      },
    ]),
  );
  return Object.fromEntries(callables);
}

const TRANSLATORS: Record<string, Callable> = {
  t: ({ page }, key, ...args) => {
    const [name, ...inKey] = [fromTwig(key)].flat();
    return translate(contextOf(page).site, page.language, String(name), [...inKey, ...args.flatMap(fromTwig)]);
  },
  ta: ({ page }, key, index) => translateItem(contextOf(page).site, page.language, String(key), index),
};

/** Leaves out the names that the user's own environment already defines. */
const unlessTaken = <T>(ours: Record<string, T>, taken: ReadonlyMap<string, unknown>): Record<string, T> =>
  Object.fromEntries(Object.entries(ours).filter(([name]) => !taken.has(name)));

/** Adds the globals, filters and functions to a synchronous or asynchronous twing environment. */
export function extend(environment: Environment, { page, reporter, markdown }: Extension): void {
  const twing = loadTwing();
  const synchronous = environment.globals instanceof Map;
  // The two kinds of environment differ only in whether a callable returns a promise.
  const target = environment as TwingSynchronousEnvironment;
  const invoke = (run: () => unknown): unknown => (synchronous ? run() : Promise.resolve().then(run));
  for (const [name, value] of Object.entries(variablesOf(page, reporter))) {
    const isTaken = /^(pages|header|theme_url)$/.test(name) && Boolean(target.globals.get(name));
    if (!isTaken) target.globals.set(name, value);
  }

  const filters: Record<string, Callable> = {
    ...TRANSLATORS,
    ...unlessTaken(GRAV_FILTERS, target.filters),
    ...(synchronous && { filter: filterWithKey }),
    markdown: ({ page: current }, text) => safe(markdown(String(text ?? ''), current, twing.isAMarkup(text))),
    ...pluginCallables(page, 'filters'),
  };
  const functions = {
    ...TRANSLATORS,
    ...unlessTaken(GRAV_FUNCTIONS, target.functions),
    ...pluginCallables(page, 'functions'),
  };
  for (const [kind, callables] of [
    ['filter', filters],
    ['function', functions],
  ] as const) {
    for (const [name, callable] of Object.entries(callables)) {
      const run = ({ context }: { context: { get(name: string): unknown } }, ...args: unknown[]): unknown =>
        invoke(() => callable({ page: unwrapPage(context.get('page')) ?? folderPageOf(page), reporter }, ...args));
      if (kind === 'filter') target.addFilter(twing.createSynchronousFilter(name, run, [], { is_variadic: true }));
      else target.addFunction(twing.createSynchronousFunction(name, run, [], { is_variadic: true }));
    }
  }

  const raw = target.filters.get('raw');
  const rawOrMarkup: NonNullable<typeof raw>['callable'] = (context, value) =>
    raw?.callable(context, htmlOfFacade(value) ?? value ?? null);
  target.addFilter(twing.createSynchronousFilter('raw', rawOrMarkup, []));
}
