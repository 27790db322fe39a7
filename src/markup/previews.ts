// Keeps the previews that placeholders show.
import { LRUCache } from 'lru-cache';
import { GravureError } from '../errors.js';
import type { Preview } from '../plan/types.js';
import type { PendingWork } from '../runtime/pending-work.js';

const RETRY_AFTER_MS = 5000;

/** Previews for markup, which cannot wait. Inside `ready` the markup is made again once they are there. */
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
          // A full queue is tried again in the next round; any other fault is reported for a while.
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
