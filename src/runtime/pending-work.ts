// Lets synchronous code use what arrives later, by running it again.
import { GravureError } from '../errors.js';

const MAX_ROUNDS = 64;

type Outcomes = Map<string, { value: unknown } | { error: unknown } | 'pending'>;

/** Set while synchronous code runs for a request. It has the outcomes of the work that earlier runs deferred. */
let serving: { pending: PendingWork; outcomes: Outcomes } | undefined;

/** Whether the running code answers a request, and so must defer any work that grows with its input. */
export const mustNotBlock = (): boolean => serving !== undefined;

/**
 * Starts the work and throws, as React's Suspense does. The caller is run again when the work is done, and then gets its
 * result. Call it only if `mustNotBlock()` is true.
 */
export function deferred<T>(key: string, start: (pending: PendingWork) => Promise<T>): T {
  if (!serving) throw new Error('Only a request can defer work');
  const { pending, outcomes } = serving;
  const outcome = outcomes.get(key);
  if (typeof outcome === 'object' && 'error' in outcome) throw outcome.error;
  if (typeof outcome === 'object') return outcome.value as T;
  if (!outcome) {
    outcomes.set(key, 'pending');
    pending.note(
      start(pending).then(
        (value) => outcomes.set(key, { value }),
        (error) => outcomes.set(key, { error }),
      ),
    );
  }
  throw new GravureError('not_ready', 'The work for this request is not done yet');
}

/**
 * Lets synchronous code use what arrives later: remote files, pixels for placeholders, and deferred work.
 * The code notes what it lacks, and `ready` runs it again once that has arrived.
 */
export class PendingWork {
  /** When the current `ready` began; outside one, never. */
  since = Infinity;
  #noted?: Set<Promise<unknown>>;

  /** Whether `ready` is running the current code. */
  get active(): boolean {
    return this.#noted !== undefined;
  }

  note(arrival: Promise<unknown>): void {
    arrival.catch(() => undefined);
    this.#noted?.add(arrival);
  }

  ready<T>(run: () => T): Promise<T> {
    return this.#repeat(run, undefined, (round) => round());
  }

  /** `ready` for a request: long work is deferred. `schedule` says when each run takes place. */
  serve<T>(run: () => T, schedule: Schedule = (round) => round()): Promise<T> {
    return this.#repeat(run, new Map(), schedule);
  }

  async #repeat<T>(run: () => T, outcomes: Outcomes | undefined, schedule: Schedule): Promise<T> {
    const since = performance.now();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const noted = new Set<Promise<unknown>>();
      const result = await schedule(() => {
        const outer = [this.#noted, this.since, serving] as const;
        [this.#noted, this.since, serving] = [noted, since, outcomes && { pending: this, outcomes }];
        try {
          return run();
        } catch (error) {
          if (noted.size === 0) throw error;
          return undefined;
        } finally {
          [this.#noted, this.since, serving] = outer;
        }
      });
      if (noted.size === 0) return result as T;
      await Promise.allSettled(noted);
    }
    throw new GravureError('unavailable', 'Remote files kept changing or arriving late');
  }
}

type Schedule = <R>(round: () => R) => R | Promise<R>;

/** Runs every look-up before it fails, so that all that is lacking is fetched at once. */
export function lookUpAll<T, R>(items: readonly T[], lookUp: (item: T) => R): R[] {
  const errors: unknown[] = [];
  const results = items.flatMap((item) => {
    try {
      return [lookUp(item)];
    } catch (error) {
      errors.push(error);
      return [];
    }
  });
  if (errors.length > 0) throw errors[0];
  return results;
}
