// Answers from what a remote store last said, and asks again when that is old.
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { GravureError } from '../../../errors.js';
import type { PendingWork } from '../../../runtime/pending-work.js';

/** How long a request waits for news of something that is known already, before it makes do with that. */
const GRACE_MS = 500;

interface Known<T> {
  value?: T;
  error?: unknown;
  checked: number;
  asking?: { since: number; done: Promise<void> };
}

/** Answers at once with what was last heard from a remote place, and asks again when that is old. */
export class RevalidatingCache<T extends object> {
  readonly #known: LRUCache<string, Known<T>>;
  readonly #pending: PendingWork;
  readonly #lifetime: number;
  readonly #ask: (key: string, before: T | undefined) => Promise<T>;

  constructor(
    count: number,
    lifetimeMs: number,
    pending: PendingWork,
    ask: (key: string, before: T | undefined) => Promise<T>,
  ) {
    this.#known = new LRUCache({ maxSize: count, sizeCalculation: () => 1 });
    this.#lifetime = lifetimeMs;
    this.#pending = pending;
    this.#ask = ask;
  }

  get(key: string): T {
    const now = performance.now();
    const known = this.#known.get(key) ?? { checked: -Infinity };
    // What arrived during this very `ready` counts, however short the lifetime; else it might never end.
    if (now - known.checked > this.#lifetime && known.checked < this.#pending.since) {
      this.#known.set(key, known);
      known.asking ??= { since: now, done: this.#refresh(key, known) };
      const { since, done } = known.asking;
      const patience = Math.min(since, this.#pending.since) + GRACE_MS - now;
      if (!known.value || (this.#pending.active && patience > 1)) {
        this.#pending.note(known.value ? Promise.race([done, sleep(patience, undefined, { ref: false })]) : done);
        throw new GravureError(
          'not_ready',
          'A remote file has not arrived yet; run this inside `await gravure.ready(…)`',
        );
      }
    }
    if (!known.value) throw known.error;
    return known.value;
  }

  forget(key: string): void {
    this.#known.delete(key);
  }

  async #refresh(key: string, known: Known<T>): Promise<void> {
    try {
      known.value = await this.#ask(key, known.value);
    } catch (error) {
      // An outage leaves what is known in use. A definite answer, such as a file past the limit, replaces it.
      if (!(error instanceof GravureError && error.code === 'unavailable')) known.value = undefined;
      known.error = error;
    }
    known.checked = performance.now();
    known.asking = undefined;
  }
}
