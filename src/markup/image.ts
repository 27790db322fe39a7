// Builds the `<img>` and `<picture>` elements.

import type { Presentation } from '../actions/definition.js';
import { printQuery, writtenForm } from '../actions/print.js';
import { versionOf } from '../engine/chain.js';
import { pixels } from '../geometry.js';
import { fitsFormat } from '../plan/limits.js';
import type { Attributes } from '../text/element.js';
import { element, type MarkupElement } from '../text/element.js';
import type { MarkupContext } from './context.js';
import { isAnimated, type Rendition, urlOf, withActions } from './rendition.js';
import { srcsetOf, withoutCommas } from './srcset.js';

/** Returns the `width` and `height` attributes. If the author sets only one, the other follows the aspect ratio. */
export function sizeAttributes(
  { site }: MarkupContext,
  { size = {}, plan }: Rendition,
  presentation: Presentation,
): Partial<Attributes> {
  const { auto_sizes, retina_scale } = site.config.images.cls;
  // A video or an SVG is never resized, so a sizing action only sets these attributes.
  const automatic =
    !plan || (presentation.autoSizes ?? auto_sizes) || (plan.format === 'svg' && presentation.actions.length > 0);
  const side = (name: 'width' | 'height', other: 'width' | 'height'): string | undefined => {
    const [given, otherGiven] = [presentation.attributes[name], presentation.attributes[other]];
    const [length, otherLength] = [size[name], size[other]];
    if (typeof given === 'string') return given;
    if (!length || !(automatic || given)) return undefined;
    if (typeof otherGiven !== 'string')
      return String(pixels(length / (plan ? (presentation.retinaScale ?? retina_scale) : 1)));
    return otherLength && /^\d+$/.test(otherGiven)
      ? String(pixels((length * Number(otherGiven)) / otherLength))
      : undefined;
  };
  return { width: side('width', 'height'), height: side('height', 'width') };
}

function placeholderStyle(
  context: MarkupContext,
  { chain, actions }: Rendition,
  kind: 'blur' | 'color',
): string | undefined {
  const key = `${versionOf(chain)}?${printQuery(actions.map(writtenForm))}`;
  const preview = context.previews.get(key, () => context.deriver.preview(chain));
  // The placeholder stays in place after the image loads, so it would show through a transparent image.
  if (!preview?.opaque) return undefined;
  return kind === 'color'
    ? `background-color:${preview.color};`
    : `background:${preview.color} url(${preview.dataUrl}) center/cover no-repeat;`;
}

function styleOf(context: MarkupContext, rendition: Rendition, presentation: Presentation): string | undefined {
  const { width, height } = rendition.size ?? {};
  const ratio = (presentation.aspectRatio ?? context.site.config.images.cls.aspect_ratio) && width && height;
  const parts = [
    ratio && `--aspect-ratio:${width}/${height};`,
    presentation.placeholder && placeholderStyle(context, rendition, presentation.placeholder),
    presentation.attributes.style,
  ];
  return parts.filter(Boolean).join(' ') || undefined;
}

/** Returns the attributes of the `<source>` elements, or an empty list if no `<picture>` was requested. */
export function sourcesOf(
  context: MarkupContext,
  rendition: Rendition,
  presentation: Presentation,
): { type: string; srcset: string }[] {
  const { plan } = rendition;
  if (!presentation.picture || !plan || plan.format === 'svg' || plan.format === 'mp4') return [];
  return (presentation.formats ?? ['avif', 'webp'])
    .filter((format) => fitsFormat(plan.size, format) && (format === 'webp' || !isAnimated(rendition)))
    .map((format) => {
      const other = withActions(context, rendition, `format=${format}`);
      return {
        type: other.mime,
        srcset: srcsetOf(context, other, presentation.widths) || withoutCommas(urlOf(context, other)),
      };
    });
}

/** Builds the `<img>`, inside a `<picture>` if one was requested. */
export function imageOf(context: MarkupContext, rendition: Rendition, presentation: Presentation): MarkupElement {
  const { loading, decoding, fetchpriority } = context.site.config.images.defaults;
  const defaults = Object.entries({ loading, decoding, fetchpriority }).filter(([, value]) => value !== 'auto');
  const srcset = srcsetOf(context, rendition, presentation.widths);
  const sizes = srcset ? (presentation.attributes.sizes ?? '100vw') : undefined;
  const image = element('img', {
    src: urlOf(context, rendition),
    alt: '',
    ...Object.fromEntries(defaults),
    ...presentation.attributes,
    ...sizeAttributes(context, rendition, presentation),
    style: styleOf(context, rendition, presentation),
    srcset: srcset || undefined,
    sizes,
  });
  const sources = sourcesOf(context, rendition, presentation).map((source) => element('source', { ...source, sizes }));
  return sources.length > 0 ? element('picture', {}, ...sources, image) : image;
}
