// Builds the value of a `srcset` attribute.

import type { Widths } from '../actions/definition.js';
import { listWidths } from '../actions/widths.js';
import { GravureError } from '../errors.js';
import type { MarkupContext } from './context.js';
import { type Rendition, urlOf, withActions } from './rendition.js';

/**
 * Returns the width at each density from 2x up to that of the densest file. A width just above the maximum is clamped,
 * because an `@2x` file with an odd width is one pixel narrower than twice its 1x size.
 */
function densityWidths({ source, chain, plan }: Rendition): number[] {
  if (!plan?.sizeKnown || chain.options.dpr || chain.options.atWidth) return [];
  const densest = source.members.at(-1)?.density ?? 1;
  return Array.from({ length: densest - 1 }, (_, index) => {
    const width = plan.size.width * (index + 2);
    return width - plan.maxWidth <= densest ? Math.min(width, plan.maxWidth) : width;
  });
}

/** Escapes commas. Browsers accept them inside a `srcset` URL, but many tools split the attribute there. */
export const withoutCommas = (url: string): string => url.replaceAll(',', '%2C');

/**
 * Returns the `srcset`, or an empty string if there is only one size. Each candidate is the rendition at another width.
 */
export function srcsetOf(context: MarkupContext, rendition: Rendition, widths: Widths | undefined): string {
  const { plan } = rendition;
  if (!plan || plan.format === 'svg' || plan.format === 'mp4') return '';
  const requested = listWidths(widths, plan.size.width, context.site.config.limits.srcset_widths);
  const candidates = new Map<number, Rendition>();
  for (const width of [...requested, ...densityWidths(rendition)]) {
    try {
      if (width <= plan.maxWidth) candidates.set(width, withActions(context, rendition, `atWidth=${width}`));
    } catch (error) {
      // Skip a candidate that exceeds the limits. The image itself has already been planned without an error.
      if (!(error instanceof GravureError && error.code === 'bad_action')) throw error;
    }
  }
  if (plan.sizeKnown) candidates.set(plan.size.width, rendition);
  if (candidates.size === Number(plan.sizeKnown)) return '';
  return [...candidates]
    .sort(([a], [b]) => a - b)
    .map(([width, candidate]) => `${withoutCommas(urlOf(context, candidate))} ${width}w`)
    .join(', ');
}
