// Lets synchronous code use asynchronous results, by running the code again when they are ready.
import { GravureError } from '../errors.js';

/** The code is run at most this many times, in case it finds new pending work on every run. */
const MAX_ROUNDS = 64;

type Outcomes = Map<string, { value: unknown } | { error: unknown } | 'pending'>;

/** Set while synchronous code runs for a request. `outcomes` has the results of work that earlier runs deferred. */
let currentRequest: { pending: PendingWork; outcomes: Outcomes } | undefined;

/** True if the running code is handling a request. Such code must defer any work that grows with its input. */
export const mustNotBlock = (): boolean => currentRequest !== undefined;

/**
 * Starts the work and throws, as React's Suspense does. The caller is run again when the work is done, and then gets
 * its result. Call it only if `mustNotBlock()` is true.
 */
export function deferred<T>(key: string, start: (pending: PendingWork) => Promise<T>): T {
  if (!currentRequest) throw new Error('Only a request can defer work');
  const { pending, outcomes } = currentRequest;
  const outcome = outcomes.get(key);
  if (typeof outcome === 'object' && 'error' in outcome) throw outcome.error;
  if (typeof outcome === 'object') return outcome.value as T;
  if (!outcome) {
    outcomes.set(key, 'pending');
    pending.waitFor(
      start(pending).then(
        (value) => outcomes.set(key, { value }),
        (error) => outcomes.set(key, { error }),
      ),
    );
  }
  throw new GravureError('not_ready', 'The work for this request is not done yet');
}

/**
 * Lets synchronous code use asynchronous results: remote files, pixels for placeholders, and deferred work.
 * The code passes a promise to `waitFor` for each missing result. `ready` awaits those, and runs the code again.
 */
export class PendingWork {
  /** The time at which the current `ready` or `serve` call began, or `Infinity` outside such a call. */
  since = Infinity;
  #noted?: Set<Promise<unknown>>;

  /** True while `ready` or `serve` is running the current code. */
  get active(): boolean {
    return this.#noted !== undefined;
  }

  /** Registers work that the current run needs. The run is repeated when the promise settles. */
  waitFor(work: Promise<unknown>): void {
    work.catch(() => undefined);
    this.#noted?.add(work);
  }

  /** Runs `run` until it completes without pending work, and returns that result. */
  ready<T>(run: () => T): Promise<T> {
    return this.#repeat(run, undefined, (round) => round());
  }

  /** Like `ready`, but for a request, so long work is deferred. `schedule` decides when each run starts. */
  serve<T>(run: () => T, schedule: Schedule = (round) => round()): Promise<T> {
    return this.#repeat(run, new Map(), schedule);
  }

  async #repeat<T>(run: () => T, outcomes: Outcomes | undefined, schedule: Schedule): Promise<T> {
    const since = performance.now();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const noted = new Set<Promise<unknown>>();
      const result = await schedule(() => {
        const outer = [this.#noted, this.since, currentRequest] as const;
        [this.#noted, this.since, currentRequest] = [noted, since, outcomes && { pending: this, outcomes }];
        try {
          return run();
        } catch (error) {
          if (noted.size === 0) throw error;
          return undefined;
        } finally {
          [this.#noted, this.since, currentRequest] = outer;
        }
      });
      if (noted.size === 0) return result as T;
      await Promise.allSettled(noted);
    }
    throw new GravureError('unavailable', 'Remote files kept changing or loading too slowly');
  }
}

type Schedule = <R>(round: () => R) => R | Promise<R>;

/** Like `map`, but runs every lookup before it throws the first error, so that missing files load in parallel. */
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
