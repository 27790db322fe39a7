// Applies the `responsive` option of the site generators to an image.
import type { Presentation } from '../actions/definition.js';
import { optionsOf } from '../plan/plan.js';
import type { MarkupContext, Responsive } from './context.js';
import { sizeAttributes } from './image.js';
import { isAnimated, type Rendition, SIZING, withActions } from './rendition.js';

/** Half a text column, a full column, and a column on a high-density screen. Each extra width adds build time. */
const DEFAULT_WIDTHS = [400, 800, 1600];

/** A default width above this fraction of the image's own width is skipped, because it would save too few bytes. */
const MAX_WIDTH_RATIO = 0.9;

/**
 * Matches a height in a style, or in a utility class such as `h-10`. With such a height, a `width` attribute would
 * stretch the image.
 */
const CSS_HEIGHT = /(^|[\s;:])(max-)?h(eight\s*:|-)(?!\s*auto)/;

function hasExplicitSize({ chain }: Rendition): boolean {
  const { atWidth, dpr } = chain.options;
  return Boolean(atWidth || dpr) || chain.actions.some(({ definition }) => SIZING.has(definition.name));
}

/** Returns the format for the `<img>`, if `formats` has one that keeps the image's transparency and animation. */
function fallbackFormat(formats: string[], rendition: Rendition): string | undefined {
  if (isAnimated(rendition)) return undefined;
  const alpha = !rendition.chain.still && rendition.source.members[0].file.metadata.alpha;
  return formats.find((format) => format === 'png' || (/^jpe?g$/.test(format) && !alpha));
}

/**
 * Adds responsive defaults for whatever the image's own actions and attributes do not set. An image opts out with
 * `responsive=0` or its own `srcset`.
 */
export function makeResponsive(
  context: MarkupContext,
  rendition: Rendition,
  presentation: Presentation,
  { widths, formats = ['avif', 'webp'], sizes }: Responsive,
): [Rendition, Presentation] {
  const { plan, source } = rendition;
  const { attributes } = presentation;
  const optsOut = (Array.isArray(presentation.widths) && presentation.widths.length === 0) || 'srcset' in attributes;
  if (!plan || plan.format === 'svg' || optsOut) return [rendition, presentation];

  // Resizing blends an animation's few colours into many, which often increases its file size.
  const isResized = !isAnimated(rendition);
  const largest = Math.max(...(widths ?? DEFAULT_WIDTHS));
  const isCapped = isResized && plan.size.width > largest && !presentation.widths && !hasExplicitSize(rendition);
  const width = isCapped ? largest : plan.size.width;
  const isEager = attributes.fetchpriority === 'high' || context.site.config.images.defaults.loading === 'eager';
  const own = context.site.presets.expand([...source.filters, ...presentation.actions]);
  const hasExplicitFormat = (optionsOf(own).format ?? 'auto') !== 'auto';
  const fallback = !hasExplicitFormat && fallbackFormat(formats, rendition);
  const added = [isCapped && `atWidth=${largest}`, fallback && `format=${fallback}`].filter(Boolean).join('&');
  const largestFile = withActions(context, rendition, added);
  const layoutWidth = Number(sizeAttributes(context, largestFile, presentation).width) || width;
  const narrower =
    widths?.filter((each) => each < width) ?? DEFAULT_WIDTHS.filter((each) => each < width * MAX_WIDTH_RATIO);
  const defaults: Partial<Presentation> = {
    widths: isResized ? narrower : [],
    picture: !hasExplicitFormat,
    autoSizes: CSS_HEIGHT.test(`${attributes.class} ${attributes.style}`) ? false : undefined,
    formats: formats.filter((format) => format === 'avif' || format === 'webp'),
  };
  const hints = {
    sizes: sizes ?? `(max-width: ${layoutWidth}px) 100vw, ${layoutWidth}px`,
    loading: !isEager && 'lazy',
  };
  return [largestFile, { ...defaults, ...presentation, attributes: { ...hints, ...attributes } }];
}
