// Implements a volume for a remote base, using local copies of its files.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { DiskTier } from '../../../cache/disk.js';
import { entryOf } from '../../../cache/tier.js';
import { GravureError } from '../../../errors.js';
import type { Logger } from '../../../log.js';
import type { PendingWork } from '../../../runtime/pending-work.js';
import type { Config } from '../../config/schema.js';
import { SourceFile } from '../file.js';
import { hashAsync } from '../hash.js';
import type { Listing, Volume } from '../volume.js';
import type { HostDriver } from './driver.js';
import type { RemoteCopy } from './fetcher.js';
import { Fetcher } from './fetcher.js';
import { RemoteRequests } from './requests.js';
import { RevalidatingCache } from './revalidating-cache.js';

export interface MirrorParts {
  driver: HostDriver;
  store: DiskTier;
  config: Config['remote'];
  pending: PendingWork;
  log: Logger;
}

/** The cache key of a remote file's `RemoteCopy` record. */
export const recordKey = (base: string, path: string): string =>
  createHash('sha256').update(`${base}\0${path}`).digest('hex');

/** Copies remote files into a size-limited folder, named by their hash, and revalidates them when they are stale. */
export class Mirror implements Volume {
  readonly base: string;
  readonly remote = true;

  readonly #parts: MirrorParts;
  readonly #copies: RevalidatingCache<RemoteCopy>;
  readonly #listings: RevalidatingCache<Listing>;
  readonly #files = new WeakMap<RemoteCopy, SourceFile>();
  readonly #requests: RemoteRequests;
  readonly #fetcher: Fetcher;

  constructor(base: string, parts: MirrorParts) {
    this.base = base;
    this.#parts = parts;
    this.#requests = new RemoteRequests(parts.config.timeout_seconds * 1000, parts.log);
    this.#fetcher = new Fetcher(base, parts.driver, parts.store, parts.config);
    const lifetime = parts.config.revalidate_seconds * 1000;
    this.#copies = new RevalidatingCache(200_000, lifetime, parts.pending, (path, previous) =>
      this.#revalidate(path, previous),
    );
    this.#listings = new RevalidatingCache(500, lifetime, parts.pending, (folder) =>
      this.#requests.run(
        async (signal) => (await parts.driver.list?.(folder, { signal })) ?? { files: [], folders: [] },
      ),
    );
  }

  get problem(): string | undefined {
    return this.#requests.problem;
  }

  file(path: string): SourceFile | undefined {
    const copy = this.#copies.get(path);
    const { hash, size = 0, modified = 0 } = copy;
    if (!hash) return undefined;
    const local = this.#parts.store.pathOf(hash);
    if (!existsSync(local)) {
      this.#copies.forget(path);
      return this.file(path);
    }
    this.#parts.store.touch(hash);
    const file = this.#files.get(copy) ?? new SourceFile(local, { size, modified, stamp: hash, hash });
    this.#files.set(copy, file);
    return file;
  }

  list(path: string): Listing | undefined {
    return this.#parts.driver.list && this.#listings.get(path);
  }

  async close(): Promise<void> {
    this.#requests.abortAll();
    await this.#parts.driver.close?.();
  }

  /** Checks a remote file for changes. Its record is also saved to disk, to survive a restart during an outage. */
  async #revalidate(path: string, known: RemoteCopy | undefined): Promise<RemoteCopy> {
    const { store } = this.#parts;
    const key = recordKey(this.base, path);
    const previous = known ?? (await this.#restore(key));
    const copy = await this.#requests
      .run((...call) => this.#fetcher.fetch(path, previous, ...call))
      .catch((error) => {
        if (previous && error instanceof GravureError && error.code === 'unavailable') return previous;
        throw error;
      });
    if (previous && copy.hash === previous.hash && copy.version === previous.version) return previous;
    void store.set(key, entryOf(Buffer.from(JSON.stringify(copy)), 'application/json'));
    return copy;
  }

  /** Reads a record from disk. Returns `undefined` if the local copy is missing or does not match its hash. */
  async #restore(key: string): Promise<RemoteCopy | undefined> {
    const record = await this.#parts.store.get(key);
    const copy: RemoteCopy | undefined = record && JSON.parse(record.body.toString());
    if (!copy?.hash) return copy;
    const hash = await hashAsync(this.#parts.store.pathOf(copy.hash), copy.size ?? 0).catch(() => undefined);
    return hash === copy.hash ? copy : undefined;
  }
}
