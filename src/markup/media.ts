// Looks up a page's media by name, and lists them by type.
import { GravureError } from '../errors.js';
import type { MediaKind } from '../site/sources/media-types.js';
import type { MarkupContext, Warning } from './context.js';
import type { Medium } from './medium.js';
import { mediumOf } from './medium-value.js';
import { findSource } from './reference.js';

/**
 * Media by name. The value is `undefined` if the file is missing or private. `Object.keys` lists the folder's media, in
 * the order of the page's `media_order` and then in natural order.
 */
export type MediaRecord = { readonly [name: string]: Medium };

/** The groups of `Media`, each with its test for a media type. */
export const GROUPS = {
  /** The folder's raster images. As in Grav, GIFs and SVGs are in `files` instead. */
  images: (kind: MediaKind) => kind === 'image',
  /** The folder's videos. */
  videos: (kind: MediaKind) => kind === 'video',
  /** The folder's audio files. */
  audios: (kind: MediaKind) => kind === 'audio',
  /** The folder's other media, such as PDFs. As in Grav, this includes GIFs and SVGs. */
  files: (kind: MediaKind) => kind === 'file' || kind === 'animated' || kind === 'vector',
  /** All of the folder's media. */
  all: () => true,
};

/**
 * The media of a page. Index it with a file name, a path or a stream address to get a {@link Medium}, or `undefined` if
 * the file is missing or private. `images`, `videos`, `audios`, `files` and `all` hold the folder's media by type. No
 * file is read until you access it.
 *
 * @example
 * ```js
 * const { media } = gravure.page('/');
 *
 * console.log(media['lake.jpg'].url(), media['image://mark.png'].url());
 * for (const [name, image] of Object.entries(media.images)) console.log(name, image.width);
 * ```
 */
export type Media = MediaRecord & { readonly [Group in keyof typeof GROUPS]: MediaRecord };

function recordOf(
  context: MarkupContext,
  isInGroup: (kind: MediaKind) => boolean,
  groups: object,
  warn: (warning: Warning) => void,
): MediaRecord {
  const lookUp = (name: string | symbol): Medium | undefined => {
    const source = typeof name === 'string' ? findSource(context, name) : undefined;
    return source && isInGroup(source.type.kind) ? mediumOf({ context, source, actions: [], fragment: '' }) : undefined;
  };
  // Skip a file with a broken sidecar, so that the rest of a gallery still renders.
  const listable = (name: string): boolean => {
    try {
      return lookUp(name) !== undefined;
    } catch (error) {
      if (!(error instanceof GravureError) || (error.code === 'not_ready' && !context.pending.active)) throw error;
      if (error.code !== 'not_ready') warn({ message: error.message });
      return false;
    }
  };
  return new Proxy(Object.create(null), {
    get: (_, name) => (Object.hasOwn(groups, name) ? Reflect.get(groups, name) : lookUp(name)),
    has: (_, name) => lookUp(name) !== undefined,
    ownKeys: () => context.site.locator.namesIn(context.folder, context.mediaOrder?.()).filter(listable),
    getOwnPropertyDescriptor(_, name) {
      const value = lookUp(name);
      return value && { value, enumerable: true, configurable: true };
    },
    set: () => false,
  });
}

export function mediaOf(context: MarkupContext, warn: (warning: Warning) => void): Media {
  const groups = Object.entries(GROUPS).map(([name, isInGroup]) => [name, recordOf(context, isInGroup, {}, warn)]);
  return recordOf(context, GROUPS.all, Object.fromEntries(groups), warn) as Media;
}
