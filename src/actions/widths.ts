// Lists the widths of a srcset.
import { badArgument } from '../errors.js';
import type { Widths } from './definition.js';

/** Common screen widths, each about a quarter larger than the one before. */
const RESPONSIVE_WIDTHS = [320, 480, 640, 768, 960, 1280, 1600, 1920, 2560, 3200, 3840];

/** Returns the requested widths. For `responsive`, returns only those below 90% of the image's width. */
export function listWidths(widths: Widths | undefined, imageWidth: number, limit: number): number[] {
  if (widths === undefined) return [];
  if (widths === 'responsive') return RESPONSIVE_WIDTHS.filter((width) => width < imageWidth * 0.9).slice(0, limit);
  const count = Array.isArray(widths) ? widths.length : Math.ceil((widths.max - widths.min) / widths.step);
  if (count > limit) throw badArgument('derivatives', 'widths', `at most ${limit} widths`, String(count));
  return Array.isArray(widths) ? widths : Array.from({ length: count }, (_, index) => widths.min + index * widths.step);
}
