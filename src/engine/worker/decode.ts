// Decodes a source by the route that `plan/route.ts` chooses, and caches the resulting reductions.
import { LRUCache } from 'lru-cache';
import type { Reduced } from '../../formats/format.js';
import { open, type Raster, toRaster } from '../../formats/raster.js';
import { resample } from '../../formats/resample.js';
import { hasWasm } from '../../formats/wasm.js';
import type { Size } from '../../geometry.js';
import { sameSize } from '../../geometry.js';
import { type OnLoad, splitOnLoad } from '../../plan/on-load.js';
import { chooseRoute, type Reduction, type Route, type RouteName } from '../../plan/route.js';
import type { Task } from '../../plan/types.js';
import { applyOnLoad } from './scale-on-load.js';
import type { SourceImage } from './source-image.js';

type Kept = Reduced & Reduction;

/** A worker's reductions, by the hash of their source. */
export type KeptReductions = LRUCache<string, Kept[]>;

export interface Decoded {
  route: RouteName;
  /** The result of the task's leading crop, resize and crop. Absent if those are left to the source's decoder. */
  raster?: Raster;
}

/** One reduction may fill a quarter of the cache. At 3 bytes per pixel, that is 12 bytes of cache per pixel. */
const CACHE_BYTES_PER_PIXEL = 12;

export function keptReductions(bytes: number): KeptReductions {
  const sizeCalculation = (all: Kept[]): number => all.reduce((sum, { raster }) => sum + raster.data.length, 0);
  return new LRUCache({ max: 256, maxSize: Math.max(1, bytes), sizeCalculation });
}

const whole = (raster: Raster): Reduced => ({
  raster,
  window: { left: 0, top: 0, width: raster.width, height: raster.height },
});

const canResample = ({ channels }: Raster): boolean => channels === 3 && hasWasm();

/** Applies a task's leading crop, resize and crop to a reduction, in WebAssembly if possible. */
async function resizeKept({ raster, window }: Kept, onLoad: OnLoad, source: Size): Promise<Raster> {
  const { region, resize, crop } = onLoad;
  if (region || !resize || resize.kernel || !canResample(raster))
    return toRaster(applyOnLoad(open(raster), onLoad, source, raster));
  const { left, top, width, height } = crop ?? { left: 0, top: 0, ...resize };
  if (!crop && sameSize(window, resize) && sameSize(raster, resize)) return raster;
  const [across, down] = [window.width / resize.width, window.height / resize.height];
  const corner = { left: window.left + left * across, top: window.top + top * down };
  return resample(raster, { ...corner, width: width * across, height: height * down }, { width, height });
}

/** Decodes one source for a batch of tasks. */
export class Decoder {
  readonly #image: SourceImage;
  readonly #tasks: readonly Task[];
  readonly #cache: KeptReductions;
  readonly #stored: SourceImage | undefined;
  readonly #declined = new Set<RouteName>();
  /** The batch's own references, so that it need not decode again if the cache evicts these reductions. */
  #kept: Kept[];
  #queue: Promise<unknown> = Promise.resolve();

  /** `stored` is the source's reduction from the disk cache. */
  constructor(image: SourceImage, tasks: readonly Task[], cache: KeptReductions, stored?: SourceImage) {
    [this.#image, this.#tasks, this.#cache, this.#stored] = [image, tasks, cache, stored];
    this.#kept = cache.get(image.hash) ?? [];
  }

  async decode(task: Task): Promise<Decoded> {
    // Decode for one task at a time, so that each can use the reduction that the previous one made.
    const queued = this.#queue.then(() => this.#followRoutes(task));
    this.#queue = queued.catch(() => undefined);
    const { route, from } = await queued;
    return { route, raster: from && (await resizeKept(from, splitOnLoad(task.steps), this.#image.metadata)) };
  }

  /** Makes reductions until one serves the task, or none can. Reports the route that made the first one. */
  async #followRoutes(task: Task, firstRoute?: RouteName): Promise<{ route: RouteName; from?: Kept }> {
    const route = chooseRoute(this.#image.metadata, task, {
      tasks: this.#tasks,
      kept: this.#kept,
      stored: this.#stored !== undefined,
      maxPixels: this.#cache.maxSize / CACHE_BYTES_PER_PIXEL,
      declined: this.#declined,
    });
    if (route.name === 'kept') return { route: firstRoute ?? 'kept', from: route.from };
    if (!('size' in route)) return { route: route.name };
    const made = await this.#reduce(route, task);
    if (made && task.final) return { route: route.name, from: { ...made, size: route.size } };
    if (made) this.#keep({ ...made, size: route.size, margin: route.margin });
    else this.#declined.add(route.name);
    return this.#followRoutes(task, firstRoute ?? (made && route.name));
  }

  async #reduce(route: Extract<Route<Kept>, Reduction>, task: Task): Promise<Reduced | undefined> {
    const { size } = route;
    const resized = async (image: SourceImage | undefined): Promise<Reduced | undefined> =>
      image && whole(await image.load({ resize: size }, {}, toRaster));
    switch (route.name) {
      case 'halve':
        return canResample(route.from.raster) ? whole(resample(route.from.raster, route.from.window, size)) : undefined;
      case 'stored': {
        const smaller: Task = { ...task, steps: [{ op: 'resize', ...size }] };
        const decoder = this.#stored && new Decoder(this.#stored, [smaller], keptReductions(this.#cache.maxSize));
        const raster = (await decoder?.decode(smaller))?.raster;
        return raster ? whole(raster) : resized(this.#stored);
      }
      case 'reader':
      case 'native':
        return this.#image.reduce(size);
      case 'coarse':
        return resized(await this.#image.coarse());
      case 'reduce':
        return resized(this.#image);
    }
  }

  /** Caches a new reduction and drops smaller ones, unless they can serve lossless results and the new one cannot. */
  #keep(made: Kept): void {
    const stays = ({ size, margin }: Kept): boolean =>
      size.width > made.size.width || (margin === undefined && made.margin !== undefined);
    this.#kept = [made, ...this.#kept.filter(stays)];
    this.#cache.set(this.#image.hash, this.#kept);
  }
}
