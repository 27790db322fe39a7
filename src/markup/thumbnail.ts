// Chooses the image that stands for a medium.
import type { Action, Presentation } from '../actions/definition.js';
import { actionsOf, isImage, isPdf, isVideo } from '../engine/chain.js';
import { GravureError } from '../errors.js';
import { isInstalled } from '../formats/programs.js';
import { lookUpAll } from '../runtime/pending-work.js';
import { CONFIGURATION } from '../site/access/policy.js';
import type { Source } from '../site/sources/source.js';
import { endingOf } from '../site/storage/volume.js';
import type { MarkupContext } from './context.js';

const ENDINGS = ['jpg', 'jpeg', 'png', 'webp', 'avif', 'gif'];

/** An image that stands for a medium, with the actions that make it one. */
export interface Thumbnail {
  source: Source;
  actions: Action[];
}

function firstOf({ site, language, caller }: MarkupContext, scheme: string, paths: string[]): Thumbnail | undefined {
  const source = lookUpAll(paths, (path) => site.policy.find([{ scheme, path, language }], caller)).find(Boolean);
  return source && { source, actions: [] };
}

/** The `.thumb` file beside the medium. */
export const pageThumbnail = (context: MarkupContext, { scheme, path }: Source): Thumbnail | undefined =>
  firstOf(
    context,
    scheme,
    ENDINGS.map((ending) => `${path}.thumb.${ending}`),
  );

/** The image itself, or a still where the program for it is installed and the site lets such a URL through. */
export function ownThumbnail({ site }: MarkupContext, source: Source): Thumbnail | undefined {
  if (isImage(source)) return { source, actions: [] };
  if (site.credentials.locked && !site.credentials.hasSecret) return undefined;
  if (isVideo(source) && isInstalled('ffmpeg')) return { source, actions: actionsOf('frame=0') };
  return isPdf(source) && isInstalled('pdftoppm') ? { source, actions: actionsOf('page=1') } : undefined;
}

/** The site's icon for the type, else the built-in one. */
export function iconOf(context: MarkupContext, source: Source): Thumbnail {
  const { kind, thumb } = source.type;
  const own = [
    ...(thumb ? [thumb] : []),
    ...['png', 'jpg'].map((ending) => `media/thumb-${endingOf(source.name)}.${ending}`),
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
