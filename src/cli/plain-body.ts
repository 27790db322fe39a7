// Builds the body of a Grav page without its theme: its title, text, images, modules and links to its children.
import { relative } from 'node:path';
import { childrenOf, collectionOf, slugOf, TRAITS } from '../markup/collection.js';
import type { Reference } from '../markup/context.js';
import { linkTo } from '../markup/documents/twig/page-facade.js';
import type { FolderPage } from '../markup/page.js';
import { findSource } from '../markup/reference.js';
import { STATIC_NAME } from '../markup/static-names.js';
import { type Reporting, report } from '../markup/warnings.js';
import { isImageKind } from '../site/sources/media-types.js';
import type { Source } from '../site/sources/source.js';
import { element, toHtml } from '../text/element.js';
import { isData } from '../text/yaml.js';
import { isEmptyPage } from './empty-page.js';

/** The media that the build has referenced so far, by their file name in the output folder. */
type Referenced = ReadonlyMap<string, Reference>;

const BUILT_FILES = new RegExp(STATIC_NAME, 'g');
const IMAGE_ACTIONS = 'cropResize=1600,1600&loading=lazy';

const filesOf = (source?: Source): string[] => source?.members.map(({ file }) => file.path) ?? [];

/** The markup for each image in the page's folder that the HTML does not already refer to. */
function otherImages(page: FolderPage, html: string, referenced: Referenced, reporting: Reporting): string[] {
  const shown = new Set(html.match(BUILT_FILES)?.flatMap((name) => filesOf(referenced.get(name)?.source)));
  return Object.entries(page.media.all).flatMap(([name, { type }]) => {
    if (!isImageKind(type) || filesOf(findSource(page.context, name)).some((file) => shown.has(file))) return [];
    try {
      return page.medium(encodeURIComponent(name), 'markdown')?.with(IMAGE_ACTIONS).html() ?? [];
    } catch (error) {
      report(error, { file: page.source && relative('.', page.source.file.path) }, reporting);
      return [];
    }
  });
}

/** A page's visible children. A folder that is not a page, such as a blog's year, is replaced by the pages in it. */
function shownChildren(page: FolderPage, depth = 20): FolderPage[] {
  return childrenOf(page).flatMap((child) => {
    if (TRAITS.module(child)) return child;
    if (!TRAITS.routable(child)) return depth > 0 ? shownChildren(child, depth - 1).filter(TRAITS.routable) : [];
    return child.rawHeader.visible === false ? [] : child;
  });
}

/** The page's collection, followed by its other children. The collection has no limit, as there is no pagination. */
function pagesUnder(page: FolderPage): FolderPage[] {
  const { content } = page.rawHeader;
  const collection = (isData(content) && collectionOf(page, { ...content, limit: 0 })) || [];
  const byFolder = new Map([...collection, ...shownChildren(page)].map((each) => [each.folder, each]));
  byFolder.delete(page.folder);
  return [...byFolder.values()].filter((each) => each.source && TRAITS.published(each) && !each.isHiddenFromGuests);
}

function listOf(pages: FolderPage[]): string {
  const item = (page: FolderPage) =>
    element('li', {}, element('a', { href: linkTo(page) }, String(page.rawHeader.title ?? slugOf(page))));
  return pages.length > 0 ? `${toHtml(element('ul', {}, ...pages.map(item)))}\n` : '';
}

function bodyOf(content: string, page: FolderPage, referenced: Referenced, reporting: Reporting): string {
  const pages = pagesUnder(page);
  // A module shows only the modules below its own folder, so that two modules cannot include each other.
  const mayShow = ({ folder }: FolderPage): boolean => !TRAITS.module(page) || folder.startsWith(`${page.folder}/`);
  const modules = pages
    .filter((each) => TRAITS.module(each) && mayShow(each))
    .map((each) => `<section>\n${bodyOf(each.content, each, referenced, reporting)}</section>\n`)
    .join('');
  const images = otherImages(page, content + modules, referenced, reporting).map((image) => `<p>${image}</p>\n`);
  return content + images.join('') + modules + listOf(pages.filter(TRAITS.routable));
}

/** The body, with the title added as a theme would. An otherwise empty page gets none, so that the build warns. */
export function plainBody(content: string, page: FolderPage, referenced: Referenced, reporting: Reporting): string {
  const [body, { title }] = [bodyOf(content, page, referenced, reporting), page.rawHeader];
  const needsTitle = title && !/<h1[\s>]/i.test(body) && !isEmptyPage(body);
  return needsTitle ? `${toHtml(element('h1', {}, String(title)))}\n${body}` : body;
}
