// The widths of a srcset.
import { badArgument } from '../errors.js';
import type { Widths } from './definition.js';

/** Steps of about a quarter, on the widths of common screens. */
const LADDER = [320, 480, 640, 768, 960, 1280, 1600, 1920, 2560, 3200, 3840];

/** The widths that were asked for. `own` is the image's width, which the ladder stays clearly below. */
export function listWidths(widths: Widths | undefined, own: number, limit: number): number[] {
  if (widths === undefined) return [];
  if (widths === 'responsive') return LADDER.filter((width) => width < own * 0.9).slice(0, limit);
  const count = Array.isArray(widths) ? widths.length : Math.ceil((widths.max - widths.min) / widths.step);
  if (count > limit) throw badArgument('derivatives', 'widths', `at most ${limit} widths`, String(count));
  return Array.isArray(widths) ? widths : Array.from({ length: count }, (_, index) => widths.min + index * widths.step);
}
