// Plans the encoding of a final: the draft whose look it is to reach, and the formats that it may have.
import type { Format, Options } from '../actions/definition.js';
import type { Encoding, ImageMetadata } from '../formats/format.js';
import { area, type Size } from '../geometry.js';
import { browserFormat, EFFORTS, encodingOf } from './encoding.js';
import { fitsFormat } from './limits.js';
import type { PlanInput, PlanSettings } from './types.js';

/** Trying settings on more than a 4K screen's pixels would take too much time and memory. */
const MAX_TUNED_PIXELS = 8.5e6;

export interface Result {
  format: Format;
  size: Size;
  frames: number;
  /** The source's. */
  metadata: ImageMetadata;
  accepts: PlanInput['accepts'];
}

/** Nothing makes a GIF or an MP4 smaller, so its first render is its final. */
export const canBeRefined = (format: string): boolean => format !== 'gif' && format !== 'mp4';

/** The formats that the client takes, with `format=auto`. Every client takes JPEG and PNG. */
function formatsOf({ format, size, metadata, accepts }: Result, options: Options): Format[] {
  if (options.format !== 'auto') return [format];
  const own = browserFormat(metadata);
  const taken = {
    avif: accepts?.avif && !options.lossless,
    webp: accepts?.webp,
    jpeg: own === 'jpeg' && !options.lossless && format !== 'png',
    png: own === 'png',
  };
  const others = (Object.keys(taken) as (keyof typeof taken)[]).filter((each) => taken[each] && fitsFormat(size, each));
  return [...new Set([format, ...others])];
}

export function finalEncodingOf(result: Result, options: Options, settings: PlanSettings): Encoding {
  const slowIn = (format: Format): Encoding => {
    const encoding = encodingOf(format, options, settings, EFFORTS.final);
    const progressive = options.progressive ?? settings.progressive ?? true;
    return format === 'jpeg' && encoding.effort ? { ...encoding, progressive } : encoding;
  };
  const slow = slowIn(result.format);
  const isStill = result.frames === 1 && canBeRefined(result.format);
  const isAffordable = area(result.size) <= MAX_TUNED_PIXELS && options.effort !== 0 && !settings.encodesOnce;
  if (!isStill || !isAffordable || slow.target) return slow;

  const candidate = (format: Format): Encoding => {
    const { score: _, quality, ...encoding } = slowIn(format);
    const isNamed = format === result.format && typeof options.quality === 'number';
    return isNamed ? { ...encoding, quality } : encoding;
  };
  const draft = encodingOf(result.format, options, settings, EFFORTS.draft);
  return { ...draft, finals: formatsOf(result, options).map(candidate) };
}
