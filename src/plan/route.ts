// Decides how a source is decoded for a task. `engine/worker/decode.ts` carries the decision out.
import type { Step } from '../actions/steps.js';
import type { ImageMetadata } from '../formats/format.js';
import { formatNamed, isDecodedWhole } from '../formats/table.js';
import { area, fitsIn, type Size, sameSize, scaled } from '../geometry.js';
import { splitOnLoad } from './on-load.js';
import type { Task } from './types.js';

/** How many times as wide as a result its reduction must be. A lossy encoder hides far more than a second resize adds. */
const MARGIN = { lossy: 1.15, lossless: 3, halved: 1.5 };
/** The scales that the JPEG reader gives. With less margin than these, it would show more moiré than sharp's shrink-on-load. */
const READER_SCALES = [
  { scale: 1 / 8, margin: 1.2 },
  { scale: 1 / 4, margin: 1.25 },
  { scale: 1 / 2, margin: 1.5 },
];
/** Above this quality, an encoder no longer hides a shortcut. */
const MAX_LOSSY_QUALITY = 90;
/** A narrower reduction is quick to resize as it is. */
const MIN_HALVED_WIDTH = 200;
/** A source of this many pixels is slow to decode, whatever its format. */
const VERY_LARGE = 40e6;
const STORED = { side: 2600, quality: 95 };
/** Steps that do not magnify a small error. */
const KEEPS_DETAIL = new Set(['colour', 'orient', 'pad', 'composite']);

/** A decoded copy of a whole source, usually a smaller one. Its size may have fractions. */
export interface Reduction {
  size: Size;
  /** It was made by a shortcut. It then serves only lossy results, and must be this many times as wide as they. */
  margin?: number;
}

export type Route<Kept extends Reduction = Reduction> =
  | { name: 'frames' | 'source' }
  | { name: 'kept'; from: Kept }
  | ({ name: 'halve'; from: Kept } & Reduction)
  | ({ name: 'stored' | 'reader' | 'native' | 'coarse' | 'reduce' } & Reduction);

export type RouteName = Route['name'];

export interface AtHand<Kept extends Reduction> {
  /** All tasks that wait for this source. One decode should serve them together. */
  tasks: readonly Task[];
  /** The source's reductions in memory. */
  kept: readonly Kept[];
  /** The disk cache has the source's reduction. */
  stored: boolean;
  /** The most pixels that a new reduction may have. */
  maxPixels: number;
  /** Routes that cannot run here, or have found that they do not suit this file. */
  declined: ReadonlySet<RouteName>;
}

/** What a task needs of a reduction. */
interface Need {
  /** The scale of the result. */
  scale: number;
  /** The task starts by resizing the whole source to this size. */
  size?: Size;
  lossy: boolean;
}

/**
 * The first route of the table that applies. After `frames`, `source` and `kept` the task has its pixels. Every other
 * route makes a reduction or declines, and then the caller asks again. A final uses its reduction once, and keeps none.
 */
export function chooseRoute<Kept extends Reduction>(
  metadata: ImageMetadata,
  task: Task,
  atHand: AtHand<Kept>,
): Route<Kept> {
  if (goesByFrames(task)) return { name: 'frames' };
  const need = needOf(task, metadata);
  if (!need) return { name: 'source' };

  const isOpen = ({ name }: Route): boolean => !atHand.declined.has(name);
  if (task.final) {
    // The HEIC decoder in WebAssembly would run out of memory.
    const needsNative = suitsNative(metadata, need) && area(metadata) >= VERY_LARGE;
    const native = { name: 'native', size: sizeFor([need], metadata) } as const;
    return needsNative && isOpen(native) ? native : { name: 'source' };
  }

  const keptFor = (each: Need): Kept | undefined =>
    atHand.kept.filter((kept) => serves(kept, each, metadata)).sort((a, b) => a.size.width - b.size.width)[0];
  const from = keptFor(need);
  if (from) {
    const halve = { name: 'halve', from, size: scaled(from.size, 0.5), margin: MARGIN.halved } as const;
    const isWorthHalving = from.size.width >= MIN_HALVED_WIDTH && !metadata.alpha && serves(halve, need, metadata);
    return isWorthHalving && isOpen(halve) ? halve : { name: 'kept', from };
  }

  const fits = (each: Need): boolean => area(metadata) * leastScale(each) ** 2 <= atHand.maxPixels;
  if (!fits(need)) return { name: 'source' };
  const others = atHand.tasks
    .flatMap((each) => (each === task || each.final ? [] : (needOf(each, metadata) ?? [])))
    .filter((each) => each.lossy === need.lossy && fits(each) && !keptFor(each));
  const needs = [need, ...others];
  const scale = Math.max(...needs.map((each) => each.scale));
  const size = sizeFor(
    needs,
    metadata,
    isDecodedWhole(metadata) ? [storedSize(metadata) ?? metadata] : [],
    atHand.maxPixels,
  );
  const { lossy } = need;
  const margin = MARGIN.lossy;
  const isBaseline = metadata.format === 'jpeg' && !metadata.interlaced;
  const isProgressive = metadata.format === 'jpeg' && metadata.interlaced;
  const isStored = atHand.stored && storedServes(metadata, scale);
  // A lone lossy result costs nothing more as a reduction, and may serve the next size.
  const isWorthKeeping = others.length > 0 || isDecodedWhole(metadata) || (lossy && need.size !== undefined);

  const table: (Route<Kept> | false | undefined)[] = [
    lossy && isStored && { name: 'stored', size: sizeFor(needs, metadata), margin },
    lossy && isBaseline && !task.noJpegReader && readerFor(metadata, scale, atHand.maxPixels),
    lossy && isProgressive && size.width <= metadata.width / 4 && { name: 'coarse', size, margin },
    suitsNative(metadata, { scale, lossy }) && { name: 'native', size, margin },
    isWorthKeeping && { name: 'reduce', size },
  ];
  return table.find((route) => route && isOpen(route)) || { name: 'source' };
}

/** The task that makes the source's reduction for the disk cache, if that would serve this task. */
export function storedTaskFor(task: Task, metadata: ImageMetadata): Task | undefined {
  const [size, need] = [storedSize(metadata), needOf(task, metadata)];
  if (task.final || !size || !need?.lossy || !storedServes(metadata, need.scale)) return undefined;
  const goal = { kind: 'encode', format: 'jpeg', quality: STORED.quality, stored: true } as const;
  return { steps: [{ op: 'resize', ...size }], frames: 1, goal, noJpegReader: task.noJpegReader };
}

/** A still GIF goes frame by frame too, for the sake of its palette. */
const goesByFrames = ({ frames, goal }: Task): boolean =>
  goal.kind === 'encode' && (frames > 1 || (goal.format === 'gif' && goal.keepPalette === true));

const suitsNative = ({ format }: ImageMetadata, { scale, lossy }: Need): boolean =>
  format === 'heic' && lossy && scale <= 1 / 2;

/** Nothing, where only the source itself will do. */
function needOf(task: Task, metadata: ImageMetadata): Need | undefined {
  const { region, resize } = splitOnLoad(task.steps);
  const keepsProfile = task.goal.kind === 'encode' && task.goal.keepProfile;
  if (goesByFrames(task) || metadata.exact || keepsProfile) return undefined;
  if (!resize || resize.kernel) return isDecodedWhole(metadata) ? { scale: 1, lossy: false } : undefined;
  const from = region ?? metadata;
  const [across, down] = [resize.width / from.width, resize.height / from.height];
  const keepsRatio = Math.abs(across - down) * Math.min(from.width, from.height) <= 1;
  const size = !region && keepsRatio && across < 1 ? { width: resize.width, height: resize.height } : undefined;
  return { scale: Math.max(across, down), size, lossy: isLossy(task) };
}

/** Whether the encoder will hide more than a shortcut adds. */
function isLossy({ steps, goal }: Task): boolean {
  const { region, resize, cut, rest } = splitOnLoad(steps);
  const loaded = cut ?? resize;
  const keepsDetail = (step: Step): boolean =>
    step.op === 'resize' ? loaded !== undefined && fitsIn(step, loaded) : KEEPS_DETAIL.has(step.op);
  const losesDetail =
    goal.kind === 'encode' ? (goal.quality ?? 100) <= MAX_LOSSY_QUALITY || goal.stored === true : goal.kind !== 'trim';
  return !region && rest.every(keepsDetail) && losesDetail;
}

/** The scale of the smallest reduction that serves. */
const leastScale = ({ scale, lossy }: Need, margin = MARGIN.lossy): number =>
  Math.min(1, scale * (lossy ? margin : MARGIN.lossless));

function serves({ size, margin }: Reduction, need: Need, source: Size): boolean {
  if (margin !== undefined && !need.lossy) return false;
  const isResult = need.size !== undefined && sameSize(size, need.size);
  return isResult || size.width + 1 > source.width * leastScale(need, margin);
}

/** A size that serves all needs. It is one that is made anyway, if that will do: one of `decoded`, or a result's own. */
function sizeFor(needs: Need[], source: Size, decoded: Size[] = [], maxPixels = Infinity): Size {
  const suits = (size: Size): boolean =>
    area(size) <= maxPixels && needs.every((need) => serves({ size }, need, source));
  const { width, height } =
    [...decoded, ...needs.flatMap(({ size }) => size ?? [])].find(suits) ??
    scaled(source, Math.max(...needs.map((need) => leastScale(need))));
  return { width, height };
}

/** The JPEG reader at the smallest of its scales that serves a result of this one, if any does. */
function readerFor(source: Size, scale: number, maxPixels: number): ({ name: 'reader' } & Reduction) | undefined {
  const read = READER_SCALES.find((each) => scale * each.margin <= each.scale);
  if (!read) return undefined;
  const size = { width: source.width * read.scale, height: source.height * read.scale };
  // Its scales are far apart, so it may go somewhat past the limit.
  return area(size) <= 2 * maxPixels ? { name: 'reader', size, margin: read.margin } : undefined;
}

/** The size at which a source that is slow to decode is kept on disk: a half, a quarter and so on. */
function storedSize(metadata: ImageMetadata): Size | undefined {
  const isSlow = formatNamed(metadata.format).read?.slow || area(metadata) >= VERY_LARGE;
  const halvings = Math.ceil(Math.log2(Math.max(metadata.width, metadata.height) / STORED.side));
  return isSlow && !metadata.alpha && halvings > 0 ? scaled(metadata, 2 ** -halvings) : undefined;
}

const storedServes = (metadata: ImageMetadata, scale: number): boolean =>
  metadata.width * scale * MARGIN.lossy <= (storedSize(metadata)?.width ?? 0);
