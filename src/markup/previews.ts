// Caches the previews that placeholders show.
import { LRUCache } from 'lru-cache';
import { GravureError } from '../errors.js';
import type { Preview } from '../plan/types.js';
import type { PendingWork } from '../runtime/pending-work.js';

const RETRY_AFTER_MS = 5000;

/**
 * Gives synchronous markup access to previews. `get` returns `undefined` until a preview has been rendered. Inside
 * `ready`, the markup is then generated again.
 */
export class Previews {
  readonly #pending: PendingWork;
  readonly #known = new LRUCache<string, { preview?: Preview; error?: unknown; arrival: Promise<void> }>({
    max: 20_000,
  });

  constructor(pending: PendingWork) {
    this.#pending = pending;
  }

  get(key: string, make: () => Promise<Preview>): Preview | undefined {
    let known = this.#known.get(key);
    if (!known) {
      const arrival = make().then(
        (preview) => void this.#known.set(key, { preview, arrival }),
        (error) => {
          // If the queue was full, retry in the next run. Cache any other error for a while, so that it is reported.
          if (error instanceof GravureError && error.code === 'busy') this.#known.delete(key);
          else this.#known.set(key, { error, arrival }, { ttl: RETRY_AFTER_MS });
        },
      );
      known = { arrival };
      this.#known.set(key, known);
    }
    if (known.error) throw known.error;
    if (!known.preview) this.#pending.note(known.arrival);
    return known.preview;
  }
}
