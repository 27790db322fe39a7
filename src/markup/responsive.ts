// Makes an image responsive on behalf of its author: the `responsive` option of the site generators.
import type { Presentation } from '../actions/definition.js';
import type { MarkupContext, Responsive } from './context.js';
import { sizeAttributes } from './image.js';
import { type Rendition, SIZING, withActions } from './rendition.js';

/** Half a column of text, a column, and a column on a dense screen. Each further width costs a build's time. */
const WIDTHS = [400, 800, 1600];

/** A default width that is more than this share of the image's own would save too little. */
const WORTH_A_FILE = 0.9;

function namesItsSize({ chain }: Rendition): boolean {
  const { atWidth, dpr } = chain.options;
  return Boolean(atWidth || dpr) || chain.actions.some(({ definition }) => SIZING.has(definition.name));
}

/** The format for the `<img>`, if the list has one that loses neither its transparency nor its frames. */
function fallbackAmong(formats: string[], { source, chain }: Rendition): string | undefined {
  const { alpha, frames } = chain.still ? { alpha: false, frames: 1 } : source.members[0].file.facts;
  return formats.find((format) => frames === 1 && (format === 'png' || (/^jpe?g$/.test(format) && !alpha)));
}

/** Fills in what the image's own actions and attributes leave open. `responsive=0` and a srcset of its own opt out. */
export function madeResponsive(
  context: MarkupContext,
  rendition: Rendition,
  shown: Presentation,
  { widths, formats = ['avif', 'webp'], sizes }: Responsive,
): [Rendition, Presentation] {
  const { plan, chain } = rendition;
  const { attributes } = shown;
  const optsOut = (Array.isArray(shown.widths) && shown.widths.length === 0) || 'srcset' in attributes;
  if (!plan || plan.format === 'svg' || optsOut) return [rendition, shown];

  const largest = Math.max(...(widths ?? WIDTHS));
  const isCapped = plan.size.width > largest && !shown.widths && !namesItsSize(rendition);
  const width = isCapped ? largest : plan.size.width;
  const isUrgent = attributes.fetchpriority === 'high' || context.site.config.images.defaults.loading === 'eager';
  const namesItsFormat = (chain.options.format ?? 'auto') !== 'auto' && !chain.still;
  const fallback = !namesItsFormat && fallbackAmong(formats, rendition);
  const added = [isCapped && `atWidth=${largest}`, fallback && `format=${fallback}`].filter(Boolean).join('&');
  const largestFile = withActions(context, rendition, added);
  const laidOut = Number(sizeAttributes(context, largestFile, shown).width) || width;
  const defaults: Partial<Presentation> = {
    widths: widths?.filter((each) => each < width) ?? WIDTHS.filter((each) => each < width * WORTH_A_FILE),
    picture: !namesItsFormat,
    formats: formats.filter((format) => format === 'avif' || format === 'webp'),
  };
  const hints = { sizes: sizes ?? `(max-width: ${laidOut}px) 100vw, ${laidOut}px`, loading: !isUrgent && 'lazy' };
  return [largestFile, { ...defaults, ...shown, attributes: { ...hints, ...attributes } }];
}
