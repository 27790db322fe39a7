// Queues the requests to one remote store, with a concurrency limit, an idle timeout and support for `Retry-After`.
import { setTimeout as sleep } from 'node:timers/promises';
import PQueue from 'p-queue';
import { GravureError, messageOf, shuttingDown } from '../../../errors.js';
import type { Logger } from '../../../log.js';
import { RetryLater } from './driver.js';

const CONCURRENCY = 32;
const MAX_WAITING = 4096;
/** A request waits for a `Retry-After` pause up to this long. During a longer pause it fails immediately. */
const MAX_RETRY_WAIT_MS = 2000;
/** The upper limit for a `Retry-After` pause. */
const MAX_PAUSE_MS = 300_000;

/** One operation on the store. It calls `onActivity` whenever data arrives, which resets the idle timeout. */
export type RemoteCall<T> = (signal: AbortSignal, onActivity: () => void) => Promise<T>;

export class RemoteRequests {
  problem?: string;
  readonly #queue = new PQueue({ concurrency: CONCURRENCY });
  /** The queued and running requests. */
  readonly #active = new Set<AbortController>();
  readonly #idleTimeoutMs: number;
  readonly #log: Logger;
  #pausedUntil = 0;

  constructor(idleTimeoutMs: number, log: Logger) {
    this.#idleTimeoutMs = idleTimeoutMs;
    this.#log = log;
  }

  async run<T>(call: RemoteCall<T>): Promise<T> {
    if (this.#queue.size >= MAX_WAITING)
      throw new GravureError('unavailable', 'Too many requests for remote files are queued');
    const request = new AbortController();
    const attempt = (): Promise<T> => this.#attempt(call, request.signal);
    this.#active.add(request);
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
      this.#active.delete(request);
    }
  }

  /** Aborts every request, so that a slow store cannot delay shutdown. */
  abortAll(): void {
    for (const request of this.#active) request.abort(shuttingDown());
  }

  async #attempt<T>(call: RemoteCall<T>, aborted: AbortSignal): Promise<T> {
    const pause = this.#pausedUntil - performance.now();
    if (pause > MAX_RETRY_WAIT_MS) throw new Error(`the server's Retry-After has ${Math.ceil(pause / 1000)} s left`);
    if (pause > 0) await sleep(pause + 1);

    aborted.throwIfAborted();
    const controller = new AbortController();
    aborted.addEventListener('abort', () => controller.abort(aborted.reason));
    const idleTimer = setTimeout(
      () => controller.abort(new Error('the server sent nothing within remote.timeout_seconds')),
      this.#idleTimeoutMs,
    );
    try {
      // `await call(…)` is not enough, because a plugin's driver may ignore the signal.
      return await new Promise<T>((resolve, reject) => {
        controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
        call(controller.signal, () => idleTimer.refresh()).then(resolve, reject);
      });
    } catch (error) {
      if (error instanceof RetryLater) this.#pausedUntil = performance.now() + Math.min(error.ms, MAX_PAUSE_MS);
      controller.abort();
      throw error;
    } finally {
      clearTimeout(idleTimer);
    }
  }
}
