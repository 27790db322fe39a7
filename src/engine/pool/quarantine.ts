// Sets aside the jobs that end workers.
import { LRUCache } from 'lru-cache';
import { GravureError } from '../../errors.js';
import { digest } from '../../plan/key.js';
import type { Job } from './protocol.js';

const REMEMBER_MS = 5 * 60_000;

export const killsWorkers = (): GravureError =>
  new GravureError('bad_source', 'The source crashes the decoder, and is set aside for a few minutes');

/** The system, or someone, ended every worker that took the job. That says nothing about the source. */
export const keepsBeingKilled = (): GravureError =>
  new GravureError('unavailable', 'Each worker that took this render was killed; the machine may be short of memory');

export const outOfMemory = (bytes: number): GravureError =>
  new GravureError('out_of_memory', `The render took more than ${Math.round(bytes / 1e6)} MB of memory (pool.memory)`);

const keepsTimingOut = ({ message }: GravureError): GravureError =>
  new GravureError('timeout', `${message} again, and is refused for a few minutes`, { retryAfter: REMEMBER_MS / 1000 });

const keyOf = ({ source, task }: Job): string => digest([source.hash, task]);

/** Remembers what ends workers, so that it cannot keep the pool restarting. */
export class Quarantine {
  readonly #barred = new LRUCache<string, GravureError>({ max: 1000, ttl: REMEMBER_MS });
  readonly #proven = new LRUCache<string, true>({ max: 5000 });
  readonly #timedOut = new LRUCache<string, true>({ max: 1000, ttl: REMEMBER_MS });

  /** Why the job is refused, if it is. */
  refusal(job: Job): GravureError | undefined {
    return this.#barred.size > 0 ? (this.#barred.get(job.source.hash) ?? this.#barred.get(keyOf(job))) : undefined;
  }

  /** Where the actions may be to blame, only this job is barred: one URL must not lock a sound image for all. */
  add(job: Job, error: GravureError): void {
    const { source, overlays, modules } = job;
    const doubt = this.#proven.has(source.hash) || overlays.length > 0 || Object.keys(modules).length > 0;
    this.#barred.set(doubt || error.code !== 'bad_source' ? keyOf(job) : source.hash, error);
  }

  /** One timeout may be the fault of a busy machine. A second one bars the job. */
  timedOut(job: Job, error: GravureError): void {
    if (this.#timedOut.has(keyOf(job))) this.add(job, keepsTimingOut(error));
    this.#timedOut.set(keyOf(job), true);
  }

  succeeded(job: Job): void {
    this.#proven.set(job.source.hash, true);
  }
}
