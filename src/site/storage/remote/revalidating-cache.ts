// Caches the results from a remote store, and revalidates them when they are stale.
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { GravureError } from '../../../errors.js';
import type { PendingWork } from '../../../runtime/pending-work.js';

/** How long a request waits for revalidation before it falls back to the stale value. */
const GRACE_MS = 500;

interface CacheEntry<T> {
  value?: T;
  error?: unknown;
  checkedAt: number;
  refreshing?: { since: number; done: Promise<void> };
}

/** A cache with a synchronous `get`. If the value must be fetched first, `get` notes pending work and throws. */
export class RevalidatingCache<T extends object> {
  readonly #entries: LRUCache<string, CacheEntry<T>>;
  readonly #pending: PendingWork;
  readonly #lifetime: number;
  readonly #load: (key: string, previous: T | undefined) => Promise<T>;

  constructor(
    count: number,
    lifetimeMs: number,
    pending: PendingWork,
    load: (key: string, previous: T | undefined) => Promise<T>,
  ) {
    this.#entries = new LRUCache({ maxSize: count, sizeCalculation: () => 1 });
    this.#lifetime = lifetimeMs;
    this.#pending = pending;
    this.#load = load;
  }

  get(key: string): T {
    const now = performance.now();
    const entry = this.#entries.get(key) ?? { checkedAt: -Infinity };
    // A value fetched during the current `ready` call is always fresh. Otherwise a short lifetime could loop forever.
    if (now - entry.checkedAt > this.#lifetime && entry.checkedAt < this.#pending.since) {
      this.#entries.set(key, entry);
      entry.refreshing ??= { since: now, done: this.#refresh(key, entry) };
      const { since, done } = entry.refreshing;
      const graceLeft = Math.min(since, this.#pending.since) + GRACE_MS - now;
      if (!entry.value || (this.#pending.active && graceLeft > 1)) {
        this.#pending.waitFor(entry.value ? Promise.race([done, sleep(graceLeft, undefined, { ref: false })]) : done);
        throw new GravureError(
          'not_ready',
          'A remote file has not loaded yet; run this inside `await gravure.ready(…)`',
        );
      }
    }
    if (!entry.value) throw entry.error;
    return entry.value;
  }

  forget(key: string): void {
    this.#entries.delete(key);
  }

  async #refresh(key: string, entry: CacheEntry<T>): Promise<void> {
    try {
      entry.value = await this.#load(key, entry.value);
    } catch (error) {
      // During an outage, keep the stale value. A definite error, such as a file over the size limit, replaces it.
      if (!(error instanceof GravureError && error.code === 'unavailable')) entry.value = undefined;
      entry.error = error;
    }
    entry.checkedAt = performance.now();
    entry.refreshing = undefined;
  }
}
