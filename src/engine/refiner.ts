// Renders the finals of drafts that are requested repeatedly, one at a time, while the pool is idle.
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { type Entry, entryInSlices } from '../cache/tier.js';
import { GravureError, messageOf } from '../errors.js';
import type { Logger } from '../log.js';
import { costOf } from '../plan/cost.js';
import type { PendingWork } from '../runtime/pending-work.js';
import type { Config } from '../site/config/schema.js';
import { addressOf, deadlineMsOf, emitDerivativeSaved, jobOf, type Order } from './order.js';
import { Pool } from './pool/pool.js';

/**
 * The queue's limits, in entries and in bytes of the stills (video frames, PDF pages) that entries hold. The least
 * recently requested entry is evicted first.
 */
const QUEUE_LIMITS = { max: 1000, maxSize: 64e6 };
/** A final that has failed this many times is not queued again. */
const MAX_FAILURES = 2;
/** How often to check whether the pool has become idle. */
const POLL_INTERVAL_MS = 100;
/** The background worker is stopped after the queue has been empty for this long. */
const IDLE_TIMEOUT_MS = 5000;

export interface Refinement {
  final: Order;
  draft: { key: string; bytes: number };
}

export class Refiner {
  readonly totals = { made: 0, failed: 0, savedBytes: 0 };
  readonly #pool: Pool;
  readonly #config: Config['pool'];
  readonly #pending: PendingWork;
  readonly #log: Logger;
  readonly #queue = new LRUCache<string, Refinement>({
    ...QUEUE_LIMITS,
    sizeCalculation: ({ final: { source } }) => (typeof source.from === 'string' ? 1 : source.size),
  });
  readonly #failures = new LRUCache<string, number>({ maxSize: 10_000, sizeCalculation: () => 1 });
  /**
   * A separate pool with one worker at the lowest priority. No request waits for this worker, and its crashes do not
   * quarantine a source in the main pool.
   */
  #background?: Pool;
  #idleTimer?: NodeJS.Timeout;
  #working = false;
  #closed = false;

  constructor(pool: Pool, config: Config['pool'], pending: PendingWork, log: Logger) {
    [this.#pool, this.#config, this.#pending, this.#log] = [pool, config, pending, log];
  }

  /** The number of queued finals, including the one that is being rendered. */
  get waiting(): number {
    return this.#queue.size;
  }

  add(refinement: Refinement): void {
    const { key } = refinement.final;
    if (this.#closed || (this.#failures.get(key) ?? 0) >= MAX_FAILURES) return;
    this.#queue.set(key, refinement);
    if (!this.#working) void this.#processQueue();
  }

  /** Cancels the running render and clears the queue. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#queue.clear();
    await this.#stopWorker();
  }

  async #processQueue(): Promise<void> {
    this.#working = true;
    clearTimeout(this.#idleTimer);
    while (this.#queue.size > 0) {
      await sleep(POLL_INTERVAL_MS, undefined, { ref: false });
      for (let next = this.#next(); next && (await this.#tryRefine(next)); next = this.#next());
    }
    this.#idleTimer = setTimeout(() => void this.#stopWorker(), IDLE_TIMEOUT_MS).unref();
    this.#working = false;
  }

  /** The most recently requested entry, which is the most likely to be requested again. */
  #next(): Refinement | undefined {
    return this.#queue.values().next().value ?? undefined;
  }

  /** Processes one entry. Returns false, and keeps the entry, if the pool is busy or needs the memory. */
  async #tryRefine(refinement: Refinement): Promise<boolean> {
    const { source, task, key } = refinement.final;
    let isPreempted = false;
    const releaseMemory = this.#pool.reserveMemory(costOf(source.metadata, source.size, task).memory, () => {
      isPreempted = true;
      void this.#stopWorker();
    });
    if (!releaseMemory) return false;
    const isCancelled = (): boolean => isPreempted || this.#closed;
    await this.#refine(refinement, isCancelled).catch(
      (error) => isCancelled() || this.#recordFailure(refinement, error),
    );
    releaseMemory();
    if (!isPreempted) this.#queue.delete(key);
    return !isPreempted;
  }

  async #refine(refinement: Refinement, isCancelled: () => boolean): Promise<void> {
    const { final, draft } = refinement;
    const { cache } = final.chain.site;
    if (!(await this.#isCurrent(refinement)) || (await cache.find(final.key, final.naming))) return;
    // With a shared tier, only the node that claims the key renders the final.
    const isClaimed = (await cache.shared?.claim(final.key, deadlineMsOf(final))) ?? true;
    if (!isClaimed || isCancelled()) return;
    const entry = await this.#render(final);
    if (!(await this.#isCurrent(refinement)) || this.#closed) return;
    this.totals.made++;
    this.totals.savedBytes += Math.max(0, draft.bytes - entry.body.length);
    await cache.put(final.key, entry, final.naming);
    await emitDerivativeSaved(final, entry).catch((error) =>
      this.#log.warn({ cause: messageOf(error) }, 'a plugin failed'),
    );
  }

  async #render(final: Order): Promise<Entry> {
    this.#background ??= new Pool({ ...this.#config, workers: 1 }, this.#log, { background: true });
    const { body, mime } = await this.#background.run(jobOf(final), deadlineMsOf(final), () => true);
    return entryInSlices(body, mime);
  }

  /**
   * True if the source is unchanged and has not been purged. A purge runs in another process, so the only sign of it is
   * that the draft is gone from the disk.
   */
  async #isCurrent({ final: { chain }, draft }: Refinement): Promise<boolean> {
    const { cache, locator } = chain.site;
    if (await cache.disk.hasLost(draft.key, draft.bytes)) {
      // The draft may just have been evicted. If it stayed in memory, it would never get a final.
      cache.memory.forget(draft.key);
      return false;
    }
    const now = await this.#pending.serve(() => locator.read(chain.source)).catch(() => undefined);
    return chain.source.members.every(({ file }) => now?.members.some((member) => member.file.id === file.id));
  }

  #recordFailure({ final: { key, chain } }: Refinement, error: unknown): void {
    if (error instanceof GravureError && error.code === 'source_changed') return;
    this.#failures.set(key, (this.#failures.get(key) ?? 0) + 1);
    this.totals.failed++;
    this.#log.warn({ source: addressOf(chain), cause: messageOf(error) }, 'a final failed, and its draft stays');
  }

  async #stopWorker(): Promise<void> {
    const background = this.#background;
    this.#background = undefined;
    await background?.abort();
  }
}
