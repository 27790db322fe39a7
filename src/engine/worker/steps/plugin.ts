// The step that runs a plugin's pixel code.
import type { StepOf } from '../../../actions/steps.js';
import { GravureError, messageOf } from '../../../errors.js';
import { copyOf, type Raster } from '../../../formats/raster.js';

/**
 * The pixel code of a plugin's action: the default export of the module that the action's `worker` option names.
 *
 * It runs in a worker process, after the actions that `expand` returns. For an animation it runs on each frame
 * separately. It must change `raster.data` in place, and cannot change the size or the number of channels.
 * If it throws or rejects, the render fails with the error code `plugin_failed`.
 *
 * @param raster The image, row by row, with 8 bits per channel. `channels` is 3 for RGB, or 4 for RGBA (not
 * premultiplied). It is sRGB, unless `images.keep_profile` keeps the source's colour profile.
 * @param args The action's arguments, in the order of its `params`. A colour is `rrggbb` or `transparent`.
 *
 * @example
 * ```js
 * // posterize-pixels.mjs: `?posterize=4` leaves four levels per channel.
 * export default function posterize({ data, channels }, [levels]) {
 *   const step = 255 / (levels - 1);
 *   for (let at = 0; at < data.length; at += channels) {
 *     for (let channel = 0; channel < 3; channel++) {
 *       data[at + channel] = Math.round(Math.round(data[at + channel] / step) * step);
 *     }
 *   }
 * }
 * ```
 *
 * ```js
 * // posterize.mjs: the plugin.
 * import { defineAction, definePlugin, param } from 'gravure';
 *
 * export default definePlugin({
 *   name: 'posterize',
 *   version: '1',
 *   actions: [
 *     defineAction({
 *       name: 'posterize',
 *       summary: 'Reduces the number of levels per channel.',
 *       example: 'posterize=4',
 *       params: [param.integer('levels', 2, 16)],
 *       worker: new URL('./posterize-pixels.mjs', import.meta.url),
 *     }),
 *   ],
 * });
 * ```
 */
export type PixelFunction = (raster: Raster, args: unknown[]) => void | Promise<void>;

export async function plugin(
  raster: Raster,
  { name, args }: StepOf<'plugin'>,
  module: string | undefined,
): Promise<Raster> {
  const result = copyOf(raster);
  try {
    const { default: run }: { default: PixelFunction } = await import(module ?? '');
    await run(Object.freeze({ ...result }), args);
  } catch (error) {
    throw new GravureError('plugin_failed', `The action ${name} failed: ${messageOf(error)}`, { action: name });
  }
  return result;
}
