// Holds the files, caches and remote stores that the sites of an installation share.
import { rm } from 'node:fs/promises';
import { Cache } from '../../cache/cache.js';
import { DiskTier, derivativesIn, remoteCopiesIn } from '../../cache/disk.js';
import { MemoryTier } from '../../cache/memory.js';
import { SharedTier } from '../../cache/shared.js';
import type { Logger } from '../../log.js';
import { digest } from '../../plan/key.js';
import { PendingWork } from '../../runtime/pending-work.js';
import type { SiteConfig } from '../config/installation.js';
import type { Config } from '../config/schema.js';
import { type ActivePlugin, asPlugin } from '../plugins/load.js';
import type { SourceFile } from './file.js';
import { LocalFiles } from './local.js';
import type { HostDriver } from './remote/driver.js';
import { httpDriver } from './remote/http.js';
import { Mirror } from './remote/mirror.js';
import { s3Driver } from './remote/s3.js';
import type { Root } from './root.js';
import { parseAddress, type Volumes } from './streams.js';

function getOrCreate<T>(instances: Map<string, T>, key: string, make: () => T): T {
  const value = instances.get(key) ?? make();
  instances.set(key, value);
  return value;
}

/** Creates caches and volumes on demand. Sites with the same settings share the same instances. */
export class Storage {
  readonly pending = new PendingWork();
  readonly root: Root;
  readonly memory: MemoryTier;
  readonly #log: Logger;
  readonly #local = new LocalFiles();
  readonly #disks = new Map<string, DiskTier>();
  readonly #shared = new Map<string, SharedTier>();
  readonly #caches = new Map<string, Cache>();
  readonly #mirrors = new Map<string, Mirror>();

  constructor(root: Root, memoryBytes: number, log: Logger) {
    this.root = root;
    this.memory = new MemoryTier(memoryBytes);
    this.#log = log;
  }

  get diskBytes(): number {
    return [...this.#disks.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  cacheFor({ cache, s3 }: Config, folder: string): Cache {
    const { shared: address, shared_timeout: timeout } = cache;
    const bucket = digest([address, s3]);
    const shared = address
      ? getOrCreate(this.#shared, bucket, () => new SharedTier(address, s3, timeout, this.#log))
      : undefined;
    return getOrCreate(
      this.#caches,
      folder + bucket,
      () => new Cache(this.memory, this.#disk(derivativesIn(folder), cache.disk), shared),
    );
  }

  volumesFor({ config }: SiteConfig, folder: string, plugins: readonly ActivePlugin[]): Volumes {
    const remote = (address: string): Mirror | undefined => {
      const scheme = parseAddress(address)?.scheme ?? '';
      const owner = plugins.find(({ plugin }) => plugin.storage && Object.hasOwn(plugin.storage, scheme));
      const createDriver = (): HostDriver | undefined => {
        if (owner) return asPlugin(owner, () => owner.plugin.storage?.[scheme]?.(address, owner.settings));
        if (scheme === 's3') return s3Driver(address, config.s3);
        return scheme === 'http' || scheme === 'https' ? httpDriver(address) : undefined;
      };
      // Two sites may use the same address for different servers, and must not see each other's files.
      const identity = digest([
        address,
        scheme === 's3' && [config.s3.endpoint, config.s3.access_key_id],
        owner?.settings,
      ]);
      const known = this.#mirrors.get(folder + identity);
      const driver = known ? undefined : createDriver();
      if (!driver) return known;
      const store = this.#disk(remoteCopiesIn(folder), config.remote.disk);
      const parts = { driver, store, config: config.remote, pending: this.pending, log: this.#log };
      return getOrCreate(this.#mirrors, folder + identity, () => new Mirror(identity, parts));
    };
    return { local: (path) => this.#local.volume(path, (folder) => this.root.currentPath(folder)), remote };
  }

  /** Forgets a file whose content no longer matches its hash. A remote file is then fetched again. */
  async forget(file: SourceFile): Promise<void> {
    if (file.remote) await rm(file.path, { force: true });
    else this.#local.forget(file);
  }

  async open(): Promise<void> {
    await Promise.all([...this.#disks.values()].map((disk) => disk.open()));
  }

  /** Returns the current problems, as messages that are safe to show publicly. */
  async problems(): Promise<string[]> {
    await Promise.all([...this.#disks.values()].map((disk) => disk.check()));
    const all = [this.root, ...this.#disks.values(), ...this.#shared.values(), ...this.#mirrors.values()];
    return [...new Set(all.flatMap(({ problem }) => problem ?? []))];
  }

  async close(): Promise<void> {
    await Promise.all(
      [...this.#disks.values(), ...this.#shared.values(), ...this.#mirrors.values()].map((each) => each.close()),
    );
  }

  #disk(folder: string, limit: number): DiskTier {
    return getOrCreate(this.#disks, folder, () => new DiskTier(folder, limit, this.#log));
  }
}
