// Remembers looks at the file system for a moment.
import { LRUCache } from 'lru-cache';

/** How long a look at the file system is reused. Up to three such caches lie behind each other, and a change must show within 2 s. */
export const FRESH_MS = 400;

/** Remembers results for a moment, within a bound. An error is not remembered. */
export class TtlCache<T> {
  // `maxSize` allocates nothing ahead, unlike `max`; that matters with a hundred sites.
  readonly #entries: LRUCache<string, { value: T; until: number }>;

  constructor(count = 5000) {
    this.#entries = new LRUCache({ maxSize: count, sizeCalculation: (_, key) => 1 + (key.length >> 8) });
  }

  /** `compute` is given the result before, to reuse if nothing has changed. */
  get(key: string, compute: (before: T | undefined) => T): T {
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
