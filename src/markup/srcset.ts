// The candidates of a srcset.

import type { Widths } from '../actions/definition.js';
import { listWidths } from '../actions/widths.js';
import { GravureError } from '../errors.js';
import type { MarkupContext } from './context.js';
import { type Rendition, urlOf, withActions } from './rendition.js';

/** The width at each density up to that of the densest file. An odd `@2x` file is a pixel short of twice its half. */
function densityWidths({ source, chain, plan }: Rendition): number[] {
  if (!plan?.sizeKnown || chain.options.dpr || chain.options.atWidth) return [];
  const densest = source.members.at(-1)?.density ?? 1;
  return Array.from({ length: densest - 1 }, (_, index) => {
    const width = plan.size.width * (index + 2);
    return width - plan.maxWidth <= densest ? Math.min(width, plan.maxWidth) : width;
  });
}

/** Browsers take a comma inside a srcset's URL for part of it, but many tools split there. */
export const withoutCommas = (url: string): string => url.replaceAll(',', '%2C');

/** Each candidate is the rendition's own plan at another width. The empty string, where there is nothing to choose from. */
export function srcsetOf(context: MarkupContext, rendition: Rendition, widths: Widths | undefined): string {
  const { plan } = rendition;
  if (!plan || plan.format === 'svg' || plan.format === 'mp4') return '';
  const asked = listWidths(widths, plan.size.width, context.site.config.limits.srcset_widths);
  const candidates = new Map<number, Rendition>();
  for (const width of [...asked, ...densityWidths(rendition)]) {
    try {
      if (width <= plan.maxWidth) candidates.set(width, withActions(context, rendition, `atWidth=${width}`));
    } catch (error) {
      // A candidate past the limits is left out. The image itself has been planned without fault.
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
