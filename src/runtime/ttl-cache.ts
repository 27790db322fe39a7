// A short-lived cache for file system lookups.
import { LRUCache } from 'lru-cache';

/** How long a lookup is reused. Up to three of these caches are stacked, and a file change must show within 2 s. */
export const FRESH_MS = 400;

/** Caches a limited number of results for `FRESH_MS`. Errors are not cached. */
export class TtlCache<T> {
  // Unlike `max`, `maxSize` preallocates nothing, which matters with a hundred sites.
  readonly #entries: LRUCache<string, { value: T; until: number }>;

  constructor(count = 5000) {
    this.#entries = new LRUCache({ maxSize: count, sizeCalculation: (_, key) => 1 + (key.length >> 8) });
  }

  /** `compute` receives the expired value, which it can return if nothing has changed. */
  get(key: string, compute: (previous: T | undefined) => T): T {
    const entry = this.#entries.get(key);
    const now = performance.now();
    if (entry && now < entry.until) return entry.value;
    const value = compute(entry?.value);
    this.#entries.set(key, { value, until: now + FRESH_MS });
    return value;
  }

  clear(): void {
    this.#entries.clear();
  }
}
