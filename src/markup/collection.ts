// A page's parent and children, and the page collections that Grav's front matter describes.
import { isModule, withoutOrder } from '../site/pages/pages.js';
import { naturalOrder } from '../site/sources/names.js';
import { splitPath } from '../site/storage/volume.js';
import { type Data, isData } from '../text/yaml.js';
import { type FolderPage, folderPageOf } from './page.js';

const nameOf = (page: FolderPage): string => splitPath(page.folder)[1];

export const slugOf = (page: FolderPage): string => page.context.site.locator.pages.slugOf(page.folder, page.language);

export const parentOf = (page: FolderPage): FolderPage | undefined =>
  page.folder ? page.inFolder(splitPath(page.folder)[0]) : undefined;

export function childrenOf(page: FolderPage): FolderPage[] {
  const { site, folder } = page.context;
  const children = site.locator.pages
    .childrenOf(page.folder)
    .filter((path) => site.locator.privacy.isBrowsable(folder.scheme === 'page' ? `pages/${path}` : path))
    .map((path) => page.inFolder(path))
    .filter((child) => !child.isHiddenFromGuests);
  const { order_by: by, order_dir: dir, order_manual: custom } = page.rawHeader;
  return ordered(children, { by, dir, custom });
}

/**
 * Returns the page's `date`, or else its file's modification time, in seconds since 1970. As in PHP, a date with dashes
 * or dots has the day first.
 */
export function dateOf(page: FolderPage): number {
  const written = String(page.rawHeader.date ?? '').replace(/^(\d\d?:\d\d) (.+)/, '$2 $1');
  const time = Date.parse(written.replace(/^(\d\d?)[-.](\d\d?)[-.](\d{4})/, '$2/$1/$3'));
  return Math.floor((Number.isNaN(time) ? (page.source?.file.modified ?? 0) : time) / 1000);
}

/** The boolean properties of a page that a collection can be filtered by, as Grav defines them. */
export const TRAITS = {
  published: (page: FolderPage) => page.rawHeader.published !== false,
  module: (page: FolderPage) => isModule(page.folder),
  visible: (page: FolderPage) => Boolean(page.rawHeader.visible ?? /^\d+\./.test(nameOf(page))),
  routable: (page: FolderPage): boolean =>
    page.rawHeader.routable !== false && page.source !== undefined && !TRAITS.module(page),
};

export function shuffled<T>(items: readonly T[]): T[] {
  return items
    .map((item) => ({ item, key: Math.random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

function sortKeyOf(page: FolderPage, by: string): unknown {
  if (by.startsWith('header.'))
    return by
      .split('.')
      .slice(1)
      .reduce<unknown>((inner, key) => Object(inner)[key], page.rawHeader);
  if (by === 'title') return page.rawHeader.title ?? slugOf(page);
  if (by === 'date') return dateOf(page);
  if (by === 'modified') return page.source?.file.modified;
  if (by === 'slug') return slugOf(page);
  return by === 'basename' ? withoutOrder(nameOf(page)) : '';
}

/** Sorts pages by Grav's `order` options. The pages that `custom` names come first, before `dir` is applied. */
export function ordered(pages: readonly FolderPage[], { by = 'default', dir, custom }: Data): FolderPage[] {
  const first = Array.isArray(custom) ? custom.map(String) : [];
  const rank = (page: FolderPage): number => {
    const index = first.findIndex((name) => name === slugOf(page) || name === nameOf(page));
    return index < 0 ? first.length : index;
  };
  const key = (page: FolderPage): string => String(sortKeyOf(page, String(by)) ?? '');
  const sorted = (by === 'random' ? shuffled(pages) : pages).toSorted(
    (a, b) => rank(a) - rank(b) || naturalOrder(key(a), key(b)),
  );
  return dir === 'desc' ? sorted.reverse() : sorted;
}

const pagesIn = (page: FolderPage): FolderPage[] => childrenOf(page).filter((child) => !TRAITS.module(child));
const descendantsOf = (page: FolderPage, depth = 20): FolderPage[] =>
  depth > 0 ? pagesIn(page).flatMap((child) => [child, ...descendantsOf(child, depth - 1)]) : [];

const SELECTORS = new Map<string, (page: FolderPage) => FolderPage[]>([
  ['', pagesIn],
  ['children', pagesIn],
  ['all', childrenOf],
  ['modular', (page) => childrenOf(page).filter(TRAITS.module)],
  ['modules', (page) => childrenOf(page).filter(TRAITS.module)],
  ['descendants', (page) => descendantsOf(page)],
  ['self', (page) => [page]],
  ['page', (page) => [page]],
  ['parent', (page) => [parentOf(page) ?? []].flat()],
  ['siblings', (page) => pagesIn(parentOf(page) ?? page).filter(({ folder }) => folder !== page.folder)],
]);

/**
 * Resolves a collection's `items`: `@self.children`, `{ '@page.children': /route }`, or a list of these. An unsupported
 * selector adds `undefined` to the result.
 */
function select(page: FolderPage, items: unknown): (FolderPage | undefined)[] {
  if (Array.isArray(items)) return items.flatMap((each) => select(page, each));
  const [[selector, route] = []] = isData(items) ? Object.entries(items) : [[String(items)]];
  const [top, what = ''] = String(selector).replace('@', '').split('.');
  const choose = SELECTORS.get(what);
  if (!choose || (top !== 'self' && top !== 'root' && top !== 'page')) return [undefined];
  const start = top === 'self' ? page : top === 'root' ? page.inFolder('') : page.find(String(route));
  return start ? choose(folderPageOf(start)) : [];
}

/** Returns the pages of a collection, or `undefined` if it needs an unsupported Grav feature, such as a taxonomy. */
export function collectionOf(page: FolderPage, { items, order, limit, filter }: Data): FolderPage[] | undefined {
  const found = items === undefined ? [] : select(page, items);
  const pages = found.filter((each) => each !== undefined);
  const filters = Object.entries({ published: true, ...(isData(filter) && filter) }).map(([name, value]) => {
    const trait = name.replace(/^non-/, '').replace('modular', 'module');
    return {
      has: Object.hasOwn(TRAITS, trait) && TRAITS[trait as keyof typeof TRAITS],
      value: name.startsWith('non-') ? !value : Boolean(value),
    };
  });
  if (pages.length < found.length || filters.some(({ has }) => !has)) return undefined;
  const kept = pages.filter((each) => filters.every(({ has, value }) => has && has(each) === value));
  return ordered(kept, isData(order) ? order : {}).slice(0, Number(limit) || undefined);
}
