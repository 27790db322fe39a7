// Chooses how to decode a source for a task. `engine/worker/decode.ts` does the decoding.
import type { Step } from '../actions/steps.js';
import type { ImageMetadata } from '../formats/format.js';
import { formatNamed, isDecodedWhole } from '../formats/table.js';
import { area, fitsIn, type Size, sameSize, scaled } from '../geometry.js';
import { splitOnLoad } from './on-load.js';
import type { Task } from './types.js';

/**
 * The minimum ratio of a reduction's width to the result's width. It can be small for lossy results, because lossy
 * encoding hides far more error than a second resize adds.
 */
const MARGIN = { lossy: 1.15, lossless: 3, halved: 1.5 };
/** The scales that the JPEG reader can decode at. Smaller margins would show more moiré than sharp's shrink-on-load. */
const READER_SCALES = [
  { scale: 1 / 8, margin: 1.2 },
  { scale: 1 / 4, margin: 1.25 },
  { scale: 1 / 2, margin: 1.5 },
];
/** Above this quality, the encoder no longer hides the error of an approximate decode. */
const MAX_LOSSY_QUALITY = 90;
/** A narrower reduction is fast to resize, so halving it first gains nothing. */
const MIN_HALVED_WIDTH = 200;
/** A source of this many pixels is slow to decode, whatever its format. */
const VERY_LARGE = 40e6;
/** The maximum side and the JPEG quality of a reduction in the disk cache. */
const STORED_REDUCTION = { side: 2600, quality: 95 };
/** Steps that do not amplify small decoding errors. */
const ERROR_NEUTRAL_OPS = new Set(['colour', 'orient', 'pad', 'composite']);

/** A decoded copy of a whole source, usually downscaled. Its size may be fractional. */
export interface Reduction {
  size: Size;
  /**
   * Set if the decode was approximate. The reduction is then used only for lossy results, and must be this many times
   * as wide as the result.
   */
  margin?: number;
}

export type Route<Kept extends Reduction = Reduction> =
  | { name: 'frames' | 'source' }
  | { name: 'kept'; from: Kept }
  | ({ name: 'halve'; from: Kept } & Reduction)
  | ({ name: 'stored' | 'reader' | 'native' | 'coarse' | 'reduce' } & Reduction);

export type RouteName = Route['name'];

/** What the worker has available when it chooses a route. */
export interface DecodeContext<Kept extends Reduction> {
  /** All tasks that are waiting for this source. One decode should serve all of them. */
  tasks: readonly Task[];
  /** The source's reductions in memory. */
  kept: readonly Kept[];
  /** True if the disk cache has a reduction of the source. */
  stored: boolean;
  /** The maximum number of pixels in a new reduction. */
  maxPixels: number;
  /** Routes that cannot run on this machine, or that were tried and do not suit this file. */
  declined: ReadonlySet<RouteName>;
}

/** What a task requires of a reduction. */
interface Need {
  /** The size of the result relative to the source. */
  scale: number;
  /** Set if the task starts by downscaling the whole source to this size. */
  size?: Size;
  lossy: boolean;
}

/**
 * Returns the first route that applies. `frames`, `source` and `kept` provide the task's pixels. Every other route
 * makes a reduction or declines, and the caller then calls this again. A final uses its reduction once and does not
 * keep it.
 */
export function chooseRoute<Kept extends Reduction>(
  metadata: ImageMetadata,
  task: Task,
  context: DecodeContext<Kept>,
): Route<Kept> {
  if (isFrameByFrame(task)) return { name: 'frames' };
  const need = needOf(task, metadata);
  if (!need) return { name: 'source' };

  const isAvailable = ({ name }: Route): boolean => !context.declined.has(name);
  if (task.final) {
    // The HEIC decoder in WebAssembly would run out of memory.
    const needsNative = suitsNative(metadata, need) && area(metadata) >= VERY_LARGE;
    const native = { name: 'native', size: sizeFor([need], metadata) } as const;
    return needsNative && isAvailable(native) ? native : { name: 'source' };
  }

  const keptFor = (each: Need): Kept | undefined =>
    context.kept.filter((kept) => serves(kept, each, metadata)).sort((a, b) => a.size.width - b.size.width)[0];
  const from = keptFor(need);
  if (from) {
    const halve = { name: 'halve', from, size: scaled(from.size, 0.5), margin: MARGIN.halved } as const;
    const isWorthHalving = from.size.width >= MIN_HALVED_WIDTH && !metadata.alpha && serves(halve, need, metadata);
    return isWorthHalving && isAvailable(halve) ? halve : { name: 'kept', from };
  }

  const fits = (each: Need): boolean => area(metadata) * minScale(each) ** 2 <= context.maxPixels;
  if (!fits(need)) return { name: 'source' };
  const others = context.tasks
    .flatMap((each) => (each === task || each.final ? [] : (needOf(each, metadata) ?? [])))
    .filter((each) => each.lossy === need.lossy && fits(each) && !keptFor(each));
  const needs = [need, ...others];
  const scale = Math.max(...needs.map((each) => each.scale));
  const size = sizeFor(
    needs,
    metadata,
    isDecodedWhole(metadata) ? [storedSize(metadata) ?? metadata] : [],
    context.maxPixels,
  );
  const { lossy } = need;
  const margin = MARGIN.lossy;
  const isBaseline = metadata.format === 'jpeg' && !metadata.interlaced;
  const isProgressive = metadata.format === 'jpeg' && metadata.interlaced;
  const isStored = context.stored && storedServes(metadata, scale);
  // Keeping a single lossy result as a reduction costs nothing extra, and a later request for another size may use it.
  const isWorthKeeping = others.length > 0 || isDecodedWhole(metadata) || (lossy && need.size !== undefined);

  const table: (Route<Kept> | false | undefined)[] = [
    lossy && isStored && { name: 'stored', size: sizeFor(needs, metadata), margin },
    lossy && isBaseline && !task.noJpegReader && readerFor(metadata, scale, context.maxPixels),
    lossy && isProgressive && size.width <= metadata.width / 4 && { name: 'coarse', size, margin },
    suitsNative(metadata, { scale, lossy }) && { name: 'native', size, margin },
    isWorthKeeping && { name: 'reduce', size },
  ];
  return table.find((route) => route && isAvailable(route)) || { name: 'source' };
}

/** Returns the task that writes the source's reduction to the disk cache, if `task` could use that reduction. */
export function storedTaskFor(task: Task, metadata: ImageMetadata): Task | undefined {
  const [size, need] = [storedSize(metadata), needOf(task, metadata)];
  if (task.final || !size || !need?.lossy || !storedServes(metadata, need.scale)) return undefined;
  const goal = { kind: 'encode', format: 'jpeg', quality: STORED_REDUCTION.quality, stored: true } as const;
  return { steps: [{ op: 'resize', ...size }], frames: 1, goal, noJpegReader: task.noJpegReader };
}

/** A still GIF also takes the `frames` route, to keep its palette. */
const isFrameByFrame = ({ frames, goal }: Task): boolean =>
  goal.kind === 'encode' && (frames > 1 || (goal.format === 'gif' && goal.keepPalette === true));

const suitsNative = ({ format }: ImageMetadata, { scale, lossy }: Need): boolean =>
  format === 'heic' && lossy && scale <= 1 / 2;

/** Returns undefined if the task cannot use a reduction and must decode the source. */
function needOf(task: Task, metadata: ImageMetadata): Need | undefined {
  const { region, resize } = splitOnLoad(task.steps);
  const keepsProfile = task.goal.kind === 'encode' && task.goal.keepProfile;
  if (isFrameByFrame(task) || metadata.vectorSize || keepsProfile) return undefined;
  if (!resize || resize.kernel) return isDecodedWhole(metadata) ? { scale: 1, lossy: false } : undefined;
  const from = region ?? metadata;
  const [scaleX, scaleY] = [resize.width / from.width, resize.height / from.height];
  const keepsRatio = Math.abs(scaleX - scaleY) * Math.min(from.width, from.height) <= 1;
  const size = !region && keepsRatio && scaleX < 1 ? { width: resize.width, height: resize.height } : undefined;
  return { scale: Math.max(scaleX, scaleY), size, lossy: isLossy(task) };
}

/** True if the encoder loses more detail than an approximate decode does. */
function isLossy({ steps, goal }: Task): boolean {
  const { region, resize, crop, rest } = splitOnLoad(steps);
  const loaded = crop ?? resize;
  const isErrorNeutral = (step: Step): boolean =>
    step.op === 'resize' ? loaded !== undefined && fitsIn(step, loaded) : ERROR_NEUTRAL_OPS.has(step.op);
  const losesDetail =
    goal.kind === 'encode' ? (goal.quality ?? 100) <= MAX_LOSSY_QUALITY || goal.stored === true : goal.kind !== 'trim';
  return !region && rest.every(isErrorNeutral) && losesDetail;
}

/** The scale of the smallest reduction that meets the need. */
const minScale = ({ scale, lossy }: Need, margin = MARGIN.lossy): number =>
  Math.min(1, scale * (lossy ? margin : MARGIN.lossless));

/** True if the reduction is large and exact enough for the need. */
function serves({ size, margin }: Reduction, need: Need, source: Size): boolean {
  if (margin !== undefined && !need.lossy) return false;
  const isResult = need.size !== undefined && sameSize(size, need.size);
  return isResult || size.width + 1 > source.width * minScale(need, margin);
}

/** Returns a size that meets all needs. It prefers a size that is produced anyway: one of `decoded`, or a result's. */
function sizeFor(needs: Need[], source: Size, decoded: Size[] = [], maxPixels = Infinity): Size {
  const suits = (size: Size): boolean =>
    area(size) <= maxPixels && needs.every((need) => serves({ size }, need, source));
  const { width, height } =
    [...decoded, ...needs.flatMap(({ size }) => size ?? [])].find(suits) ??
    scaled(source, Math.max(...needs.map((need) => minScale(need))));
  return { width, height };
}

/** Returns the `reader` route at the smallest scale that is enough for a result at `scale`, if there is one. */
function readerFor(source: Size, scale: number, maxPixels: number): ({ name: 'reader' } & Reduction) | undefined {
  const read = READER_SCALES.find((each) => scale * each.margin <= each.scale);
  if (!read) return undefined;
  const size = { width: source.width * read.scale, height: source.height * read.scale };
  // The reader's scales are far apart, so it may use up to twice the pixel limit.
  return area(size) <= 2 * maxPixels ? { name: 'reader', size, margin: read.margin } : undefined;
}

/** The size of the reduction on disk (a half, a quarter and so on), for a source that is slow to decode. */
function storedSize(metadata: ImageMetadata): Size | undefined {
  const isSlow = formatNamed(metadata.format).read?.slow || area(metadata) >= VERY_LARGE;
  const halvings = Math.ceil(Math.log2(Math.max(metadata.width, metadata.height) / STORED_REDUCTION.side));
  return isSlow && !metadata.alpha && halvings > 0 ? scaled(metadata, 2 ** -halvings) : undefined;
}

const storedServes = (metadata: ImageMetadata, scale: number): boolean =>
  metadata.width * scale * MARGIN.lossy <= (storedSize(metadata)?.width ?? 0);
