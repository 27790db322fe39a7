// The options that the plugins for Eleventy, Vite and Astro share.
import * as z from 'zod';
import { GravureError, quote } from '../../errors.js';
import type { Responsive } from '../../markup/context.js';
import { suggest } from '../../text/suggest.js';

/** The options of the plugins for Eleventy, Vite and Astro. */
export interface GeneratorOptions {
  /**
   * Optimises every raster image in Markdown and templates, even one without actions. Each gets a `<picture>` with AVIF
   * and WebP, a `srcset`, `width` and `height`, and lazy loading. Pass an object to change the widths, formats or
   * `sizes`.
   *
   * The default is `false`. Gravure then processes only images that have an action, a sidecar or a high-density file.
   *
   * @example
   * ```js
   * gravure({ responsive: { widths: [400, 800], sizes: '(max-width: 50em) 100vw, 50em' } });
   * ```
   */
  responsive?: boolean | Responsive;
}

const RESPONSIVE = z.strictObject({
  widths: z.array(z.int().positive()).min(1).optional(),
  formats: z.array(z.enum(['avif', 'webp', 'jpeg', 'jpg', 'png', 'auto'])).optional(),
  sizes: z.string().min(1).optional(),
});

/** Validates a plugin's options. Returns the responsive settings, or `undefined` if that option is off. */
export function responsiveOf({ responsive, ...others }: GeneratorOptions = {}): Responsive | undefined {
  const typo = Object.keys(others).find((key) => suggest(key, ['responsive']));
  if (typo) throw new GravureError('bad_config', `Gravure has no option ${quote(typo)}. Did you mean responsive?`);
  if (!responsive) return undefined;
  const { data, error } = RESPONSIVE.safeParse(responsive === true ? {} : responsive);
  if (data) return data;
  const errors = error.issues.map(({ path, message }) => `${['responsive', ...path].join('.')}: ${message}`);
  throw new GravureError('bad_config', `Gravure's option ${errors.join('; ')}`);
}
