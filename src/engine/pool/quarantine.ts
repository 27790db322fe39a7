// Temporarily blocks the jobs that crash workers, time out or run out of memory.
import { LRUCache } from 'lru-cache';
import { GravureError } from '../../errors.js';
import { digest } from '../../plan/key.js';
import type { Job } from './protocol.js';

const QUARANTINE_MS = 5 * 60_000;

export const decoderCrashError = (): GravureError =>
  new GravureError('bad_source', 'The source crashes the decoder, and is refused for a few minutes');

/** The workers exited before they could read the source, so it is not blamed. */
export const workerStartError = (): GravureError =>
  new GravureError(
    'unavailable',
    'The workers cannot start, and have printed the cause. Check that node_modules has all of gravure and its dependencies',
  );

/** Every worker that took the job was killed from outside, so the source is not blamed. */
export const repeatedKillError = (): GravureError =>
  new GravureError('unavailable', 'Every worker that ran this render was killed; the machine may be low on memory');

export const outOfMemoryError = (bytes: number): GravureError =>
  new GravureError('out_of_memory', `The render used more than ${Math.round(bytes / 1e6)} MB of memory (pool.memory)`);

const repeatedTimeoutError = ({ message }: GravureError): GravureError =>
  new GravureError('timeout', `${message} again, and is refused for a few minutes`, {
    retryAfter: QUARANTINE_MS / 1000,
  });

const keyOf = ({ source, task }: Job): string => digest([source.hash, task]);

/** Remembers the sources and jobs that kill workers, so that they cannot keep the pool restarting. */
export class Quarantine {
  /** The error to return, by source hash or by job key. */
  readonly #blocked = new LRUCache<string, GravureError>({ max: 1000, ttl: QUARANTINE_MS });
  /** The hashes of the sources that have rendered successfully. */
  readonly #knownGood = new LRUCache<string, true>({ max: 5000 });
  readonly #timedOut = new LRUCache<string, true>({ max: 1000, ttl: QUARANTINE_MS });

  /** Returns the error to reject the job with, if the job is quarantined. */
  rejection(job: Job): GravureError | undefined {
    return this.#blocked.size > 0 ? (this.#blocked.get(job.source.hash) ?? this.#blocked.get(keyOf(job))) : undefined;
  }

  /** Blocks the source, or only this job if its actions may be the cause. One URL must not block a valid image. */
  add(job: Job, error: GravureError): void {
    const { source, overlays, modules } = job;
    const mayBeActions = this.#knownGood.has(source.hash) || overlays.length > 0 || Object.keys(modules).length > 0;
    this.#blocked.set(mayBeActions || error.code !== 'bad_source' ? keyOf(job) : source.hash, error);
  }

  /** Records a timeout. The first may be due to a busy machine, so only the second blocks the job. */
  timedOut(job: Job, error: GravureError): void {
    if (this.#timedOut.has(keyOf(job))) this.add(job, repeatedTimeoutError(error));
    this.#timedOut.set(keyOf(job), true);
  }

  succeeded(job: Job): void {
    this.#knownGood.set(job.source.hash, true);
  }
}
