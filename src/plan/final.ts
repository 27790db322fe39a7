// Plans the encoding of a final: the draft whose quality score it must reach, and the formats to try.
import type { Format, Options } from '../actions/definition.js';
import type { Encoding, ImageMetadata } from '../formats/format.js';
import { area, type Size } from '../geometry.js';
import { browserFormat, EFFORTS, encodingOf } from './encoding.js';
import { fitsFormat } from './limits.js';
import type { PlanInput, PlanSettings } from './types.js';

/** About a 4K screen. Trying several encoder settings on a larger image would take too much time and memory. */
const MAX_TUNED_PIXELS = 8.5e6;

export interface Output {
  format: Format;
  size: Size;
  frames: number;
  /** The metadata of the source, not of the output. */
  metadata: ImageMetadata;
  accepts: PlanInput['accepts'];
}

/** A second render cannot make a GIF or an MP4 smaller, so the first render is already the final. */
export const canBeRefined = (format: string): boolean => format !== 'gif' && format !== 'mp4';

/** With `format=auto`, returns the suitable formats that the client accepts. Every client accepts JPEG and PNG. */
function candidateFormats({ format, size, metadata, accepts }: Output, options: Options): Format[] {
  if (options.format !== 'auto') return [format];
  const sourceFormat = browserFormat(metadata);
  const accepted = {
    avif: accepts?.avif && !options.lossless,
    webp: accepts?.webp,
    jpeg: sourceFormat === 'jpeg' && !options.lossless && format !== 'png',
    png: sourceFormat === 'png',
  };
  const others = (Object.keys(accepted) as (keyof typeof accepted)[]).filter(
    (each) => accepted[each] && fitsFormat(size, each),
  );
  return [...new Set([format, ...others])];
}

export function finalEncodingOf(output: Output, options: Options, settings: PlanSettings): Encoding {
  const highEffortIn = (format: Format): Encoding => {
    const encoding = encodingOf(format, options, settings, EFFORTS.final);
    const progressive = options.progressive ?? settings.progressive ?? true;
    return format === 'jpeg' && encoding.effort ? { ...encoding, progressive } : encoding;
  };
  const highEffort = highEffortIn(output.format);
  const isStill = output.frames === 1 && canBeRefined(output.format);
  const isAffordable = area(output.size) <= MAX_TUNED_PIXELS && options.effort !== 0 && !settings.encodesOnce;
  if (!isStill || !isAffordable || highEffort.target) return highEffort;

  const candidate = (format: Format): Encoding => {
    const { score: _, quality, ...encoding } = highEffortIn(format);
    const hasExplicitQuality = format === output.format && typeof options.quality === 'number';
    return hasExplicitQuality ? { ...encoding, quality } : encoding;
  };
  const draft = encodingOf(output.format, options, settings, EFFORTS.draft);
  return { ...draft, finals: candidateFormats(output, options).map(candidate) };
}
