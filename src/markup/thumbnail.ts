// Chooses the thumbnail for a medium.
import type { Action, Presentation } from '../actions/definition.js';
import { actionsOf, isImage, isPdf, isVideo } from '../engine/chain.js';
import { GravureError } from '../errors.js';
import { isInstalled } from '../formats/programs.js';
import { lookUpAll } from '../runtime/pending-work.js';
import { CONFIGURATION } from '../site/access/policy.js';
import type { Source } from '../site/sources/source.js';
import { fileExtension } from '../site/storage/volume.js';
import type { MarkupContext } from './context.js';

const EXTENSIONS = ['jpg', 'jpeg', 'png', 'webp', 'avif', 'gif'];

/** A thumbnail: an image, or a video or PDF with the action that extracts an image from it. */
export interface Thumbnail {
  source: Source;
  actions: Action[];
}

function firstOf({ site, language, caller }: MarkupContext, scheme: string, paths: string[]): Thumbnail | undefined {
  const source = lookUpAll(paths, (path) => site.policy.find([{ scheme, path, language }], caller)).find(Boolean);
  return source && { source, actions: [] };
}

/** Returns the thumbnail file next to the medium, such as `clip.mp4.thumb.jpg`. */
export const pageThumbnail = (context: MarkupContext, { scheme, path }: Source): Thumbnail | undefined =>
  firstOf(
    context,
    scheme,
    EXTENSIONS.map((extension) => `${path}.thumb.${extension}`),
  );

/**
 * Returns the image itself, a video's first frame or a PDF's first page. The last two need their program to be
 * installed, and a site that either accepts unsigned actions or can sign the URL.
 */
export function ownThumbnail({ site }: MarkupContext, source: Source): Thumbnail | undefined {
  if (isImage(source)) return { source, actions: [] };
  if (site.credentials.locked && !site.credentials.hasSecret) return undefined;
  if (isVideo(source) && isInstalled('ffmpeg')) return { source, actions: actionsOf('frame=0') };
  return isPdf(source) && isInstalled('pdftoppm') ? { source, actions: actionsOf('page=1') } : undefined;
}

/** Returns the site's icon for the file type, or else the built-in icon. */
export function iconOf(context: MarkupContext, source: Source): Thumbnail {
  const { kind, thumb } = source.type;
  const own = [
    ...(thumb ? [thumb] : []),
    ...['png', 'jpg'].map((extension) => `media/thumb-${fileExtension(source.name)}.${extension}`),
  ];
  const builtIn = isImage(source) ? 'image' : isVideo(source) ? 'video' : kind === 'audio' ? 'audio' : 'file';
  const icon =
    firstOf(context, 'image', own) ??
    firstOf({ ...context, caller: CONFIGURATION }, 'system', [`images/media/thumb-${builtIn}.png`]);
  if (!icon) throw new GravureError('not_found', `There is no icon for ${source.name}`);
  return icon;
}

export function thumbnailOf(context: MarkupContext, source: Source, choice: Presentation['thumbnail']): Thumbnail {
  const beside = choice === undefined || choice === 'page' ? pageThumbnail(context, source) : undefined;
  return beside ?? (choice === 'default' ? undefined : ownThumbnail(context, source)) ?? iconOf(context, source);
}
