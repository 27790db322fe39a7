// Builds a medium's markup: an image, a player or text, optionally inside a link.

import type { Presentation } from '../actions/definition.js';
import { parseActions } from '../actions/parse.js';
import { presentationOf } from '../actions/presentation.js';
import { writtenForm } from '../actions/print.js';
import { actionsOf } from '../engine/chain.js';
import { badArgument, quote } from '../errors.js';
import { isInstalled } from '../formats/programs.js';
import { SIDECAR } from '../site/access/policy.js';
import type { Source } from '../site/sources/source.js';
import type { Attributes } from '../text/element.js';
import { element, type Markup, type MarkupElement } from '../text/element.js';
import type { MarkupContext } from './context.js';
import { imageOf, sizeAttributes } from './image.js';
import { resolveDestination } from './reference.js';
import { type Rendition, renditionOf, urlOf } from './rendition.js';
import { makeResponsive } from './responsive.js';
import { srcsetOf } from './srcset.js';
import { iconOf, ownThumbnail, pageThumbnail, type Thumbnail, thumbnailOf } from './thumbnail.js';

const nonEmpty = (value: unknown): string | undefined =>
  typeof value === 'string' && value !== '' ? value : undefined;

/**
 * Returns the rendition that a presentation displays or links to. If a required program is not installed, it falls back
 * to an icon for a video frame or a PDF page, and to a GIF for an MP4.
 */
export function displayedRendition(context: MarkupContext, source: Source, presentation: Presentation): Rendition {
  const fromThumbnail = (thumbnail: Thumbnail): Rendition => {
    const own = thumbnail.source === source;
    const actions = presentation.actions.filter(
      ({ definition }) => own || (definition.name !== 'frame' && definition.name !== 'page'),
    );
    return renditionOf(context, thumbnail.source, [...thumbnail.actions, ...actions]);
  };
  if (presentation.mode === 'thumbnail') return fromThumbnail(thumbnailOf(context, source, presentation.thumbnail));
  const rendition = renditionOf(context, source, presentation.actions);
  const { still } = rendition.chain;
  if (still && !isInstalled(still.kind === 'page' ? 'pdftoppm' : 'ffmpeg'))
    return fromThumbnail(iconOf(context, source));
  if (rendition.plan?.format !== 'mp4' || isInstalled('ffmpeg')) return rendition;
  return renditionOf(context, source, [...presentation.actions, ...actionsOf('format=gif')]);
}

/** Returns the URL of a video's poster. `poster` is the action's argument: a file, a URL, or on or off. */
function posterOf(context: MarkupContext, source: Source, poster: string | undefined): string | undefined {
  if (poster === '0' || poster === 'false') return undefined;
  if (poster === undefined || poster === '1') {
    const automatic = pageThumbnail(context, source) ?? ownThumbnail(context, source);
    return automatic && urlOf(context, renditionOf(context, automatic.source, automatic.actions));
  }
  const fromSidecar = source.sidecarFilters.some(
    ({ definition, args }) => definition.name === 'poster' && args[0] === poster,
  );
  const posterContext = fromSidecar ? { ...context, caller: SIDECAR } : context;
  const found = resolveDestination(posterContext, poster);
  if (found) {
    const { site } = context;
    const { actions } = presentationOf(parseActions(found.query, context.catalogue));
    const rendition = renditionOf(posterContext, found.source, actions);
    if (fromSidecar)
      site.policy.checkSidecarUrl(rendition.source, () =>
        site.credentials.requireAllowedUnsigned(rendition.actions.map(writtenForm)),
      );
    return urlOf(context, rendition);
  }
  if (/^(https?:\/)?\//i.test(poster)) return poster;
  throw badArgument('poster', 'file', 'an image of this site or an http(s) URL', quote(poster));
}

function playerOf(
  context: MarkupContext,
  rendition: Rendition,
  presentation: Presentation,
  fragment: string,
): MarkupElement {
  const { alt, sizes: _, ...attributes } = presentation.attributes;
  const audio = rendition.source.type.kind === 'audio';
  // An animation that was converted to a video should still play like an animation.
  const defaults: Partial<Attributes> = rendition.plan
    ? { autoplay: true, loop: true, muted: true, playsinline: true }
    : { controls: true, poster: audio ? undefined : posterOf(context, rendition.source, presentation.poster) };
  return element(
    audio ? 'audio' : 'video',
    {
      ...defaults,
      'aria-label': nonEmpty(alt),
      ...attributes,
      ...(audio ? { width: false, height: false } : sizeAttributes(context, rendition, presentation)),
    },
    element('source', { src: urlOf(context, rendition) + fragment }),
  );
}

function contentOf(context: MarkupContext, source: Source, presentation: Presentation, fragment: string): Markup {
  const { title, alt } = presentation.attributes;
  const label = nonEmpty(title) ?? nonEmpty(alt) ?? source.name;
  if (presentation.mode === 'text') return label;
  const rendition = displayedRendition(context, source, presentation);
  if (rendition.plan && rendition.plan.format !== 'mp4') {
    const { responsive } = context;
    const image = responsive
      ? imageOf(context, ...makeResponsive(context, rendition, presentation, responsive))
      : imageOf(context, rendition, presentation);
    if (rendition.plan.format === 'svg') image.attributes.src += fragment;
    return image;
  }
  return source.type.kind === 'file' ? label : playerOf(context, rendition, presentation, fragment);
}

/** Returns the rendition that a link points to. If a lightbox has a size, the image is scaled to fit inside it. */
export function linkedRendition(
  context: MarkupContext,
  source: Source,
  { target, lightbox = {} }: NonNullable<Presentation['link']>,
): Rendition {
  const rendition = displayedRendition(context, source, target);
  const { width = '', height = '' } = lightbox;
  if (!(width || height) || !rendition.plan) return rendition;
  return renditionOf(context, rendition.source, [...rendition.actions, ...actionsOf(`cropResize=${width},${height}`)]);
}

function linkOf(
  context: MarkupContext,
  source: Source,
  link: NonNullable<Presentation['link']>,
  fragment: string,
): Partial<Attributes> {
  const rendition = linkedRendition(context, source, link);
  const { width: _, height: __, sizes, ...attributes } = link.target.attributes;
  const size =
    rendition.plan && rendition.plan.format !== 'svg' ? {} : link.target.actions.length > 0 ? rendition.size : {};
  const side = (name: 'width' | 'height'): string | undefined =>
    (link.lightbox?.[name] ?? nonEmpty(link.target.attributes[name]) ?? size?.[name])?.toString();
  return {
    href: urlOf(context, rendition) + fragment,
    rel: link.lightbox && 'lightbox',
    ...attributes,
    'data-width': side('width'),
    'data-height': side('height'),
    'data-srcset': srcsetOf(context, rendition, link.target.widths) || undefined,
    'data-sizes': sizes,
  };
}

/**
 * Builds the markup of a medium. The attributes in `given` override those from actions, which override those from the
 * sidecar. Classes from all three are merged.
 */
export function compose(
  context: MarkupContext,
  source: Source,
  presentation: Presentation,
  given: Record<string, string>,
  fragment: string,
): Markup {
  const meta = source.fields;
  const own = presentation.attributes;
  const join = (...parts: unknown[]): string => parts.flatMap((part) => nonEmpty(part) ?? []).join(' ');
  const attributes: Attributes = {
    ...own,
    ...given,
    alt: nonEmpty(given.alt) ?? nonEmpty(own.alt) ?? nonEmpty(meta.alt_text) ?? nonEmpty(meta.alt) ?? '',
    title: nonEmpty(given.title) ?? nonEmpty(own.title) ?? nonEmpty(meta.title) ?? false,
    id: nonEmpty(given.id) ?? nonEmpty(own.id) ?? nonEmpty(meta.id) ?? false,
    class: [...new Set(join(given.class, meta.class, own.class).match(/\S+/g))].join(' ') || false,
    style: join(own.style, given.style) || false,
  };
  const content = contentOf(context, source, { ...presentation, attributes }, presentation.link ? '' : fragment);
  return presentation.link ? element('a', linkOf(context, source, presentation.link, fragment), content) : content;
}
