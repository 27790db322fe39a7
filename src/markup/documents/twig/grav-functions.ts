// Grav's own Twig functions and filters that deal with media.
import { GravureError, quote } from '../../../errors.js';
import { isPlainPath } from '../../../site/access/privacy.js';
import { parseAddress } from '../../../site/storage/streams.js';
import { joinPath } from '../../../site/storage/volume.js';
import { baseOf, encodePath } from '../../../site/url.js';
import { escapeHtml } from '../../../text/element.js';
import { isData } from '../../../text/yaml.js';
import { shuffled } from '../../collection.js';
import type { FolderPage } from '../../page.js';
import { missingMedium } from '../../reference.js';
import { mediaFacade, unwrapMedium } from './facades.js';
import { pageUrl } from './page-facade.js';
import { attempt, type PageState } from './reporter.js';
import { toTwig } from './values.js';

export type Callable = (state: PageState, ...args: unknown[]) => unknown;

/** Maps Grav's names for EXIF and IPTC tags to the standard names. */
const EXIF_NAMES = {
  aperture: 'FNumber',
  author: 'Artist',
  camera: 'Model',
  caption: 'Caption',
  copyright: 'Copyright',
  creationdate: 'DateTimeOriginal',
  credit: 'Credit',
  exposureTime: 'ExposureTime',
  focalLength: 'FocalLength',
  headline: 'Headline',
  iso: 'ISO',
  keywords: 'Keywords',
  software: 'Software',
  title: 'ObjectName',
};

/** Converts a path that starts with `user/`, which Grav also accepts, to a stream address. */
const asAddress = (written: unknown): string => String(written ?? '').replace(/^\/?user\//, 'user://');

export function themeUrl({ context: { site } }: FolderPage): string {
  return `${baseOf(site)}${encodePath(`${site.prefix}/user/themes/${site.config.pages.theme ?? ''}`)}`;
}

/**
 * Replaces each `{{ theme_url }}/path` of a media file with the medium's real URL. The file may belong to a parent
 * theme, and a build needs to know that it is used.
 */
export function completeThemeUrls(html: string, page: FolderPage): string {
  const [first = '', ...rest] = html.split(`${themeUrl(page)}/`);
  const completed = rest.map((part) => {
    const path = /^[\w@./-]+(?=["')\s<]|$)/.exec(part)?.[0] ?? '';
    const medium = path ? page.media[`theme://${path}`] : undefined;
    return medium && medium.type !== 'file'
      ? escapeHtml(medium.url()) + part.slice(path.length)
      : `${themeUrl(page)}/${part}`;
  });
  return first + completed.join('');
}

function url(state: PageState, target: unknown): unknown {
  const { page, reporter } = state;
  const written = unwrapMedium(target)?.url() ?? asAddress(target);
  const address = parseAddress(written);
  const { locator } = page.context.site;
  const inStream = address !== undefined && !/^(https?|ftps?)$/.test(address.scheme);
  if (unwrapMedium(target) || (!inStream && /^([a-z][a-z\d+.-]*:|\/\/|#)/i.test(written))) return written;
  try {
    const medium = page.medium(inStream ? written : `/${written.replace(/^\//, '')}`);
    if (medium) return medium.url();
  } catch (error) {
    if (!(error instanceof GravureError && error.code === 'not_found'))
      return attempt(state, false, () => {
        throw error;
      });
    const isKnownStream = !address || locator.streams.has(address.scheme);
    reporter.reportMiss({ message: error.message, ...(!isKnownStream && { cms: true }) });
    return false;
  }
  if (!inStream) return pageUrl(page, `/${written.replace(/^\//, '')}`);
  const tree = locator.streams.aliases(address.scheme, address.path).find(({ scheme }) => scheme === 'user');
  if (!tree) reporter.reportMiss({ message: `${quote(written)} has no URL`, cms: true });
  return tree
    ? `${baseOf(page.context.site)}${encodePath(`${page.context.site.prefix}/${joinPath(locator.grav ? 'user' : '', tree.path)}`)}`
    : false;
}

function mediaDirectory(state: PageState, written: unknown): unknown {
  const { page, reporter } = state;
  const folder = parseAddress(asAddress(written)) ?? { scheme: 'user', path: joinPath(...String(written).split('/')) };
  const places =
    !folder.path || isPlainPath(folder.path)
      ? page.context.site.locator.streams.places(folder.scheme, folder.path)
      : [];
  const record = places.some(({ volume, path }) => volume.remote || volume.list(path))
    ? page.mediaIn(folder)
    : undefined;
  // A private folder lists no media, and must look the same as a missing folder.
  if (record && (places.some(({ volume }) => volume.remote) || Object.keys(record).length > 0))
    return mediaFacade(record, state);
  reporter.reportMiss({ message: `There are no media in ${quote(String(written))}` });
  return null;
}

function exif(state: PageState, image: unknown, raw: unknown): unknown {
  const { page, reporter } = state;
  return attempt(state, null, () => {
    const medium = unwrapMedium(image) ?? page.media[asAddress(image)];
    const tags = medium?.meta.exif;
    if (!page.context.site.config.media.auto_metadata_exif)
      reporter.reportMiss({ message: 'exif() needs media.auto_metadata_exif' });
    else if (!medium) reporter.reportMiss({ message: missingMedium(String(image)).message });
    if (!isData(tags)) return null;
    const named = Object.entries(EXIF_NAMES).flatMap(([name, tag]) => (tag in tags ? [[name, tags[tag]]] : []));
    return toTwig(raw ? tags : Object.fromEntries(named));
  });
}

function niceFileSize(_: PageState, written: unknown): string {
  const bytes = Math.max(0, Number(written) || 0);
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Math.round((100 * bytes) / 1024 ** power) / 100} ${['B', 'KB', 'MB', 'GB', 'TB'][power]}`;
}

const entriesOf = (value: unknown): [unknown, unknown][] =>
  value instanceof Map || Array.isArray(value) ? [...value.entries()] : [];

function randomize(_: PageState, list: unknown, offset: unknown = 0): unknown {
  const items = entriesOf(list).map(([, item]) => item);
  const reordered = [...items.slice(0, Number(offset)), ...shuffled(items.slice(Number(offset)))];
  return items.length > 0 ? new Map(reordered.entries()) : list;
}

export const GRAV_FUNCTIONS: Record<string, Callable> = {
  url,
  media_directory: mediaDirectory,
  exif,
  nicefilesize: niceFileSize,
};

export const GRAV_FILTERS: Record<string, Callable> = { nicefilesize: niceFileSize, randomize };

/** Replaces twing's `filter`, which does not pass the key to its arrow function. For synchronous environments only. */
export const filterWithKey: Callable = (_, list, keeps) =>
  new Map(entriesOf(list).filter(([key, item]) => typeof keeps === 'function' && keeps(item, key)));
