// Stores a reduction of each slow-to-decode source in the disk cache, so that further sizes render faster.
import { LRUCache } from 'lru-cache';
import type { DiskTier } from '../cache/disk.js';
import type { EntryName } from '../cache/labels.js';
import { entryInSlices } from '../cache/tier.js';
import { bytesOfBuffer } from '../formats/bytes.js';
import { probe } from '../formats/probe.js';
import { cacheKey } from '../plan/key.js';
import { storedTaskFor } from '../plan/route.js';
import type { Pool } from './pool/pool.js';
import type { Input, Job } from './pool/protocol.js';

/** A reduction is rendered only when the pool is idle. That is polled every `ms`, at most `tries` times. */
const IDLE_POLL = { ms: 100, tries: 50 };

export const inputOfBytes = (body: Buffer, hash: string): Input => ({
  from: body,
  hash,
  size: body.length,
  metadata: probe(bytesOfBuffer(body)),
});

interface StoreOptions {
  disk: DiskTier;
  deadlineMs: number;
  naming: EntryName;
}

export class StoredReductions {
  readonly #pool: Pool;
  /** The keys of the reductions that were scheduled in the last minute, so that none is scheduled twice. */
  readonly #scheduled = new LRUCache<string, true>({ maxSize: 1000, sizeCalculation: () => 1, ttl: 60_000 });

  constructor(pool: Pool) {
    this.#pool = pool;
  }

  /** Runs a job, using the stored reduction if it suits the task. A missing reduction is rendered after the job. */
  async run<T>(job: Job, { disk, deadlineMs, naming }: StoreOptions, run: (job: Job) => Promise<T>): Promise<T> {
    const { source } = job;
    const task = disk.isOn && source.metadata ? storedTaskFor(job.task, source.metadata) : undefined;
    if (!task) return run(job);
    const key = cacheKey(source.hash, task);
    const entry = await disk.get(key);
    if (entry) return run({ ...job, stored: inputOfBytes(entry.body, entry.sum) });
    const result = await run(job);
    if (!this.#scheduled.has(key)) {
      this.#scheduled.set(key, true);
      this.#whenIdle(async () => {
        const { body, mime } = await this.#pool.run(
          { ...job, task, overlays: [], modules: {} },
          deadlineMs,
          () => true,
        );
        await disk.set(key, { ...(await entryInSlices(body, mime)), labels: naming.labels() });
      });
    }
    return result;
  }

  #whenIdle(work: () => Promise<void>, tries = IDLE_POLL.tries): void {
    setTimeout(() => {
      if (this.#pool.closed || tries === 0) return;
      if (this.#pool.busy > 0 || this.#pool.depth > 0) this.#whenIdle(work, tries - 1);
      // Errors are ignored: no request waits for this work, and the next request will hit the same error itself.
      else work().catch(() => undefined);
    }, IDLE_POLL.ms).unref();
  }
}
