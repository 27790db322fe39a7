// Caches the previews that placeholders show.
import { LRUCache } from 'lru-cache';
import { GravureError } from '../errors.js';
import type { Preview } from '../plan/types.js';
import type { PendingWork } from '../runtime/pending-work.js';

const RETRY_AFTER_MS = 5000;

/**
 * Lets synchronous markup code use previews. `get` returns `undefined` until a preview has been rendered. Inside
 * `ready`, the markup is then generated again.
 */
export class Previews {
  readonly #pending: PendingWork;
  readonly #cache = new LRUCache<string, { preview?: Preview; error?: unknown; promise: Promise<void> }>({
    max: 20_000,
  });

  constructor(pending: PendingWork) {
    this.#pending = pending;
  }

  get(key: string, make: () => Promise<Preview>): Preview | undefined {
    let entry = this.#cache.get(key);
    if (!entry) {
      const promise = make().then(
        (preview) => void this.#cache.set(key, { preview, promise }),
        (error) => {
          // If the queue was full, retry in the next run. Cache any other error for a while, so that it is reported.
          if (error instanceof GravureError && error.code === 'busy') this.#cache.delete(key);
          else this.#cache.set(key, { error, promise }, { ttl: RETRY_AFTER_MS });
        },
      );
      entry = { promise };
      this.#cache.set(key, entry);
    }
    if (entry.error) throw entry.error;
    if (!entry.preview) this.#pending.waitFor(entry.promise);
    return entry.preview;
  }
}
