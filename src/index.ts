// The package's entry point.
import { choice, colour, flag, integer, number, optional, text } from './actions/params.js';

export type { PixelFunction } from './engine/worker/steps/plugin.js';
export { GravureError } from './errors.js';
export { createGravure, type Gravure, type GravureOptions } from './gravure.js';
export type { Warning } from './markup/context.js';
export type { Media } from './markup/media.js';
export type { Medium } from './markup/medium.js';
export type { Page } from './markup/page.js';
export type { RenderOptions, SiteView } from './markup/site-view.js';
export type { Preview } from './plan/types.js';
export type { ConfigInput } from './site/config/input.js';
export { defineAction, definePlugin, type Plugin } from './site/plugins/define.js';
export type { StorageDriver } from './site/storage/remote/driver.js';
export type { Markup, MarkupElement } from './text/element.js';

/**
 * Declares the arguments of a plugin's action. Each `name` appears in error messages and in the playground.
 *
 * @example
 * ```js
 * import { defineAction, param } from 'gravure';
 *
 * // `?framed=8` or `?framed=8,gold`
 * const framed = defineAction({
 *   name: 'framed',
 *   summary: 'Puts a frame around the image.',
 *   params: [param.integer('size', 1, 100), param.optional(param.colour('colour'), '000000')],
 *   expand: ([size, colour]) => `pad=${size}&background=${colour}`,
 * });
 * ```
 */
export const param = {
  /**
   * `choice(name, options, aliases)`: one word from a list. Write the options in lower case; a URL may use any case.
   * `aliases` is optional, and maps other accepted words to options.
   */
  choice,
  /** `colour(name)`: a hex colour, a CSS colour name or `transparent`. The action gets `rrggbb` or `transparent`. */
  colour,
  /** `flag(name)`: `1`, `true`, `on` or `yes`, or else `0`, `false`, `off` or `no`. The action gets 1 or 0. */
  flag,
  /** `integer(name, min, max)`: a whole number from `min` to `max`, inclusive. */
  integer,
  /** `number(name, min, max)`: a number from `min` to `max`, inclusive. It is rounded to four decimal places. */
  number,
  /**
   * `optional(param, fallback)`: makes an argument optional. If the argument is left out, the action gets the plugin's
   * setting of the same name, else `fallback`, else `undefined`.
   */
  optional,
  /** `text(name)`: any text of 1 to 1,000 characters, without control characters. */
  text: (name: string) => text(name),
};
