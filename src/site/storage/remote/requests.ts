// The requests to one remote store: how many at once, when one has been silent too long, and when to leave it alone.
import { setTimeout as sleep } from 'node:timers/promises';
import PQueue from 'p-queue';
import { GravureError, messageOf, shuttingDown } from '../../../errors.js';
import type { Logger } from '../../../log.js';
import { RetryLater } from './driver.js';

const AT_ONCE = 32;
const MAX_WAITING = 4096;
/** A request sits out a pause this short. During a longer one it is refused at once. */
const PATIENCE_MS = 2000;
const MAX_PAUSE_MS = 300_000;

/** `alive` says that the store has just sent something. */
export type Call<T> = (signal: AbortSignal, alive: () => void) => Promise<T>;

export class RemoteRequests {
  problem?: string;
  readonly #queue = new PQueue({ concurrency: AT_ONCE });
  /** The requests that wait or run. */
  readonly #open = new Set<AbortController>();
  readonly #silenceMs: number;
  readonly #log: Logger;
  #pausedUntil = 0;

  constructor(silenceMs: number, log: Logger) {
    this.#silenceMs = silenceMs;
    this.#log = log;
  }

  async run<T>(call: Call<T>): Promise<T> {
    if (this.#queue.size >= MAX_WAITING) throw new GravureError('unavailable', 'Too many remote files are awaited');
    const open = new AbortController();
    const attempt = (): Promise<T> => this.#attempt(call, open.signal);
    this.#open.add(open);
    try {
      const result = await this.#queue.add(() =>
        attempt().catch((error) => (error instanceof RetryLater ? attempt() : Promise.reject(error))),
      );
      this.problem = undefined;
      return result;
    } catch (error) {
      if (error instanceof GravureError) throw error;
      if (!this.problem) this.#log.error({ cause: messageOf(error) }, 'a remote source cannot be read');
      this.problem = 'A remote source cannot be read';
      const retryAfter = Math.ceil((this.#pausedUntil - performance.now()) / 1000);
      const message = 'The remote source cannot be read; the log has the cause';
      throw new GravureError('unavailable', message, retryAfter > 1 ? { retryAfter } : {});
    } finally {
      this.#open.delete(open);
    }
  }

  /** A slow store must not keep the process from ending. */
  abortAll(): void {
    for (const open of this.#open) open.abort(shuttingDown());
  }

  async #attempt<T>(call: Call<T>, aborted: AbortSignal): Promise<T> {
    const pause = this.#pausedUntil - performance.now();
    if (pause > PATIENCE_MS)
      throw new Error(`the server asked for a pause, of which ${Math.ceil(pause / 1000)} s are left`);
    if (pause > 0) await sleep(pause + 1);

    aborted.throwIfAborted();
    const controller = new AbortController();
    aborted.addEventListener('abort', () => controller.abort(aborted.reason));
    const silence = setTimeout(
      () => controller.abort(new Error('it was silent past remote.timeout_seconds')),
      this.#silenceMs,
    );
    try {
      // Not `await call(…)` alone: a plugin's driver may ignore the signal.
      return await new Promise<T>((resolve, reject) => {
        controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
        call(controller.signal, () => silence.refresh()).then(resolve, reject);
      });
    } catch (error) {
      if (error instanceof RetryLater) this.#pausedUntil = performance.now() + Math.min(error.ms, MAX_PAUSE_MS);
      controller.abort();
      throw error;
    } finally {
      clearTimeout(silence);
    }
  }
}
