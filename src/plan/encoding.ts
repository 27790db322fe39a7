// Chooses the output format and its encoder's settings.
import type { Format, Options } from '../actions/definition.js';
import type { Step } from '../actions/steps.js';
import { badArgument } from '../errors.js';
import type { Encoding, ImageMetadata } from '../formats/format.js';
import { formatNamed } from '../formats/table.js';
import type { Size } from '../geometry.js';
import { area } from '../geometry.js';
import { sizeAfterAll } from './step-geometry.js';
import type { PlanInput, PlanSettings } from './types.js';

type Efforts = Record<'jpeg' | 'webp' | 'avif', number>;

/** Default encoder efforts, if neither the request nor the configuration sets one. See docs/performance.md. */
export const EFFORTS = {
  draft: { jpeg: 0, webp: 2, avif: 2 },
  largeDraft: { jpeg: 0, webp: 2, avif: 0 },
  final: { jpeg: 1, webp: 6, avif: 4 },
} satisfies Record<string, Efforts>;
/** Above this size, a request would wait several seconds for an AVIF at the usual effort. */
const LARGE_DRAFT_PIXELS = 5e6;

export const draftEfforts = (size: Size): Efforts =>
  area(size) > LARGE_DRAFT_PIXELS ? EFFORTS.largeDraft : EFFORTS.draft;

export const supportsAnimation = (format: Format): boolean => formatNamed(format).write?.animation === true;

export const supportsAlpha = (format: Format): boolean => formatNamed(format).write?.alpha === true;

/** Returns the source's format if Gravure can encode it and browsers can show it, or else the closest such format. */
export function browserFormat(metadata: ImageMetadata): Exclude<Format, 'mp4'> {
  return formatNamed(metadata.format).read?.resultFormat?.(metadata) ?? (metadata.format as Exclude<Format, 'mp4'>);
}

export function chooseFormat(options: Options, metadata: ImageMetadata, accepts: PlanInput['accepts']): Format {
  const { format, lossless, colours } = options;
  if (format === 'mp4' && metadata.frames < 2)
    throw badArgument('format', 'mp4', 'an animated source', 'a still image');
  if (format === 'jpeg' && lossless) throw badArgument('lossless', 'the format', 'png, webp, avif or gif', 'jpg');
  if (format && format !== 'auto') return format;
  // The AVIF encoder does not support animation.
  if (format && accepts?.avif && metadata.frames === 1) return 'avif';
  if (format && accepts?.webp) return 'webp';
  const sourceFormat = browserFormat(metadata);
  return sourceFormat === 'jpeg' && (lossless || colours) ? 'png' : sourceFormat;
}

const keepsColours = (step: Step): boolean =>
  step.op === 'extract' ||
  step.op === 'resize' ||
  step.op === 'orient' ||
  (step.op === 'pad' && step.background[3] === 0);

/**
 * Returns the encoder settings that keep the result's file size close to the source's. They do not override the
 * request's own settings. `mayCopy` allows the result to be the source's bytes without metadata.
 */
export function fileSizeRules(
  encoding: Encoding,
  options: Options,
  metadata: ImageMetadata,
  steps: Step[],
  mayCopy: boolean,
): Partial<Encoding> {
  const { format, keepCopyright } = encoding;
  const blends = steps.some((step) => step.op === 'resize' && step.kernel !== 'nearest');
  const resampled = (blends && (format === 'png' || format === 'gif')) || undefined;
  if (options.lossless) return {};
  if (options.colours || options.maxBytes || !steps.every(keepsColours)) return { resampled };
  const size = sizeAfterAll(metadata, steps);
  const paletted =
    metadata.palette !== undefined && (format === 'png' || (format === 'gif' && metadata.format === 'gif'));
  const palette = { resampled, keepPalette: paletted || undefined };
  const hasQuality = (encoding.quality ?? encoding.score ?? encoding.target) !== undefined;
  if (area(size) > area(metadata) || (hasQuality && options.quality !== undefined)) return palette;
  if (metadata.format === 'gif' && metadata.frames > 1 && format === 'webp' && !blends)
    return { withinSource: 'encode' };
  if (format !== metadata.format) return palette;
  const hasEncoderOptions = encoding.progressive || options.progressive !== undefined || encoding.chroma !== undefined;
  const copies = mayCopy && steps.length === 0 && !keepCopyright && !hasEncoderOptions;
  return { ...palette, withinSource: copies ? 'copy' : 'encode' };
}

/** Returns only the settings that the format uses, so that equivalent requests share a cache key. */
export function encodingOf(format: Format, options: Options, settings: PlanSettings, efforts: Efforts): Encoding {
  const encoding: Encoding = { kind: 'encode', format, maxBytes: options.maxBytes };
  if (format === 'mp4') return encoding;
  if (format === 'gif' || format === 'png') encoding.colours = options.colours;
  if (format === 'gif') return encoding;
  encoding.keepCopyright = settings.keepCopyright || undefined;
  encoding.keepProfile = settings.keepProfile || undefined;
  if (format === 'png') return { ...encoding, progressive: options.progressive || undefined };
  if (format === 'jpeg') {
    encoding.progressive = (options.progressive ?? settings.progressive) || undefined;
    encoding.effort = (options.effort ?? efforts.jpeg) ? 1 : undefined;
    encoding.mozjpeg = settings.mozjpeg || undefined;
  } else {
    encoding.effort = Math.min(options.effort ?? settings.effort[format] ?? efforts[format], format === 'webp' ? 6 : 9);
    if (options.lossless) return { ...encoding, lossless: true };
  }
  if (format !== 'webp' && options.chroma !== 'auto') encoding.chroma = options.chroma;
  const { qualityScore: score, qualityTarget: target } = settings;
  if (options.quality === 'auto') return { ...encoding, ...(target ? { target } : { score }) };
  return { ...encoding, quality: Math.max(1, options.quality ?? settings.quality[format]) };
}
