// The facades through which templates access pages and collections.
import { quote } from '../../../errors.js';
import { splitPath } from '../../../site/storage/volume.js';
import { baseOf, encodePath, languagePrefix } from '../../../site/url.js';
import { isData } from '../../../text/yaml.js';
import { childrenOf, collectionOf, dateOf, ordered, parentOf, shuffled, slugOf, TRAITS } from '../../collection.js';
import { contextOf, type FolderPage, folderPageOf, type Page } from '../../page.js';
import { mediaFacade } from './facades.js';
import { attempt, type PageState, type Reporter } from './reporter.js';
import { type FacadeKind, facadeKind, fromTwig, safe, toTwig, withMethods } from './values.js';

/**
 * Returns a page's URL. Gravure does not serve pages, so `base_url` applies only if it is a path, not an image host.
 */
export function pageUrl({ context: { site }, language }: FolderPage, route: string): string {
  const base = /^([a-z]+:)?\/\//i.test(baseOf(site)) ? '' : baseOf(site);
  return `${base}${`${site.prefix}${languagePrefix(site, language)}${route === '/' ? '' : route}` || '/'}`;
}

export function linkTo(page: FolderPage): string {
  const isHome = page.folder === page.context.site.locator.homeFolder(page.language);
  return pageUrl(page, isHome ? '/' : encodePath(page.route));
}

function collectionFacade(all: FolderPage[], reporter: Reporter): object {
  const wrap = (list: FolderPage[]): object => collectionFacade(list, reporter);
  const one = (page: FolderPage | undefined): unknown => (page ? pageFacade(page, reporter) : null);
  const filters = Object.entries({ ...TRAITS, modular: TRAITS.module, modules: TRAITS.module }).flatMap(
    ([name, has]) => [
      [name, () => wrap(all.filter(has))],
      [`non${name}`, () => wrap(all.filter((page) => !has(page)))],
    ],
  );
  const methods = {
    ...Object.fromEntries(filters),
    pages: () => wrap(all.filter((page) => !TRAITS.module(page))),
    count: () => all.length,
    first: () => one(all[0]),
    last: () => one(all.at(-1)),
    nth: (index: unknown) => one(all[Number(index)]),
    order: (by: unknown, dir: unknown, custom: unknown) => wrap(ordered(all, { by, dir, custom: fromTwig(custom) })),
    slice: (start: unknown, length: unknown) => wrap(all.slice(Number(start)).slice(0, Number(length) || undefined)),
    random: (count: unknown = 1) => wrap(shuffled(all).slice(0, Number(count))),
  };
  return withMethods(new Map(all.map((page) => [page.route, one(page)])), methods, 'collection');
}

function collection({ page, reporter }: PageState, which: unknown = 'content'): unknown {
  const rules = typeof which === 'string' ? page.rawHeader[which] : fromTwig(which);
  const found = collectionOf(page, isData(rules) ? rules : {});
  if (!found)
    reporter.reportMiss({
      message: 'The collection needs a Grav feature that Gravure does not support, such as a taxonomy',
      unsupported: true,
      cms: true,
    });
  return found ? collectionFacade(found, reporter) : null;
}

const pages: FacadeKind<PageState> = facadeKind<PageState>(
  {
    route: ({ page }) => page.route,
    url: ({ page }) => linkTo(page),
    link: ({ page }) => linkTo(page),
    slug: ({ page }) => slugOf(page),
    folder: ({ page }) => splitPath(page.folder)[1],
    // A stream address, which `media[…]` and `media_directory()` accept. Never a path on the server.
    path: ({ page }) => `${page.context.folder.scheme}://${page.folder}`,
    language: ({ page }) => page.language,
    template: (state) => attempt(state, '', () => toTwig(state.page.rawHeader.template) ?? state.page.source?.template),
    title: (state) => attempt(state, undefined, () => toTwig(state.page.header.title)),
    header: (state) => attempt(state, undefined, () => toTwig(state.page.header)),
    content: (state) => safe(attempt(state, '', () => state.page.content)),
    date: (state) => attempt(state, 0, () => dateOf(state.page)),
    published: ({ page }) => TRAITS.published(page),
    visible: ({ page }) => TRAITS.visible(page),
    media: (state) => mediaFacade(state.page.media, state),
    children: ({ page, reporter }) => collectionFacade(childrenOf(page), reporter),
    collection,
    parent({ page, reporter }) {
      const parent = parentOf(page);
      return parent ? pageFacade(parent, reporter) : null;
    },
    find(state, route) {
      const found = attempt(state, undefined, () => state.page.find(String(route)));
      if (!found) state.reporter.reportMiss({ message: `There is no page ${quote(String(route))}` });
      return found ? pageFacade(found, state.reporter) : null;
    },
  },
  ({ page }) => page.route,
  { title: 'page' },
);

export const pageFacade = (page: Page, reporter: Reporter): object =>
  pages.wrap({ page: folderPageOf(page), reporter });

export const unwrapPage = (value: unknown): FolderPage | undefined => pages.unwrap(value)?.page;

const languagesOf = (page: Page) => contextOf(page).site.locator.languages;

export const languageFacade = facadeKind<Page>(
  {
    getActive: (page) => page.language || null,
    getLanguage: (page) => page.language || null,
    getDefault: (page) => languagesOf(page).default || null,
    getLanguages: (page) => toTwig([...languagesOf(page).supported]),
  },
  (page) => page.language,
).wrap;
