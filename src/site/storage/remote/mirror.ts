// A remote base as a volume, through local copies.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { DiskTier } from '../../../cache/disk.js';
import { entryOf } from '../../../cache/tier.js';
import { GravureError } from '../../../errors.js';
import type { Logger } from '../../../log.js';
import type { PendingWork } from '../../../runtime/pending-work.js';
import type { Config } from '../../config/schema.js';
import { SourceFile } from '../file.js';
import { hashSoon } from '../hash.js';
import type { Listing, Volume } from '../volume.js';
import type { HostDriver } from './driver.js';
import type { Copy } from './fetcher.js';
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

/** The key of the entry that says what is known of a remote file. */
export const recordKey = (base: string, path: string): string =>
  createHash('sha256').update(`${base}\0${path}`).digest('hex');

/** A remote base as a volume. Files are copied into a bounded folder under their own hash, and revalidated. */
export class Mirror implements Volume {
  readonly base: string;
  readonly remote = true;

  readonly #parts: MirrorParts;
  readonly #copies: RevalidatingCache<Copy>;
  readonly #listings: RevalidatingCache<Listing>;
  readonly #files = new WeakMap<Copy, SourceFile>();
  readonly #requests: RemoteRequests;
  readonly #fetcher: Fetcher;

  constructor(base: string, parts: MirrorParts) {
    this.base = base;
    this.#parts = parts;
    this.#requests = new RemoteRequests(parts.config.timeout_seconds * 1000, parts.log);
    this.#fetcher = new Fetcher(base, parts.driver, parts.store, parts.config);
    const lifetime = parts.config.revalidate_seconds * 1000;
    this.#copies = new RevalidatingCache(200_000, lifetime, parts.pending, (path, before) =>
      this.#revalidate(path, before),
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

  /** What is known is also on disk, so that a restart during an outage loses nothing. */
  async #revalidate(path: string, known: Copy | undefined): Promise<Copy> {
    const { store } = this.#parts;
    const key = recordKey(this.base, path);
    const before = known ?? (await this.#restore(key));
    const copy = await this.#requests
      .run((...call) => this.#fetcher.fetch(path, before, ...call))
      .catch((error) => {
        if (before && error instanceof GravureError && error.code === 'unavailable') return before;
        throw error;
      });
    if (before && copy.hash === before.hash && copy.version === before.version) return before;
    void store.set(key, entryOf(Buffer.from(JSON.stringify(copy)), 'application/json'));
    return copy;
  }

  async #restore(key: string): Promise<Copy | undefined> {
    const record = await this.#parts.store.get(key);
    const copy: Copy | undefined = record && JSON.parse(record.body.toString());
    if (!copy?.hash) return copy;
    const hash = await hashSoon(this.#parts.store.pathOf(copy.hash), copy.size ?? 0).catch(() => undefined);
    return hash === copy.hash ? copy : undefined;
  }
}
