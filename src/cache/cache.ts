// Looks up a key in each cache tier, and renders the entry once if no tier has it.
import type { DiskTier } from './disk.js';
import type { EntryName } from './labels.js';
import type { MemoryTier } from './memory.js';
import type { Entry, SharedStore } from './tier.js';

/** The value of `X-Gravure-Cache`. */
export type CacheState = 'miss' | 'joined' | 'memory' | 'disk' | 'shared';

export interface Found {
  entry: Entry;
  state: CacheState;
}

/** Returns true while a request is still waiting for the result. */
export type IsWanted = () => boolean;

type Render = (wanted: IsWanted) => Promise<Entry>;

/** The longest time that a disk write waits for running renders to finish. */
const MAX_WRITE_DELAY_MS = 200;

/** Checks memory, then disk, then the shared tier. Concurrent requests for one key share one render. */
export class Cache {
  readonly memory: MemoryTier;
  readonly disk: DiskTier;
  readonly shared: SharedStore | undefined;
  readonly #inFlight = new Map<string, { found: Promise<Found>; waiters: IsWanted[] }>();
  readonly #reads = new Map<string, Promise<Found | undefined>>();
  #idle?: { reached: Promise<void>; signal(): void };

  constructor(memory: MemoryTier, disk: DiskTier, shared?: SharedStore) {
    this.memory = memory;
    this.disk = disk;
    this.shared = shared;
  }

  async get(key: string, render: Render, wanted: IsWanted, naming?: EntryName): Promise<Found> {
    const found = this.#inMemory(key) ?? (await this.#joinOrStart(key, render, wanted, naming));
    if (naming && found.state !== 'miss') this.disk.label(key, naming);
    return found;
  }

  /** Like `get`, but never starts a render or waits for one. */
  async find(key: string, naming: EntryName): Promise<Found | undefined> {
    const read = (): Promise<Found | undefined> => {
      const reading = this.#reads.get(key) ?? this.#read(key, naming).finally(() => this.#reads.delete(key));
      this.#reads.set(key, reading);
      return reading;
    };
    const found = this.#inMemory(key) ?? (await read());
    if (found) this.disk.label(key, naming);
    return found;
  }

  /** True if the entry is in memory or on the local disk. The shared tier is not checked. */
  hasLocally(key: string): boolean {
    return this.memory.lookUp(key) !== undefined || this.disk.has(key);
  }

  /** Stores an entry in every tier. Use it for background renders, because it waits for the writes. */
  async put(key: string, entry: Entry, naming: EntryName): Promise<void> {
    await Promise.all([this.disk.set(key, { ...entry, labels: naming.labels() }), this.shared?.set(key, entry)]);
    this.memory.store(key, entry);
  }

  #inMemory(key: string): Found | undefined {
    const entry = this.memory.lookUp(key);
    if (entry) this.disk.touch(key);
    return entry && { entry, state: 'memory' };
  }

  async #joinOrStart(key: string, render: Render, wanted: IsWanted, naming?: EntryName): Promise<Found> {
    const flight = this.#inFlight.get(key);
    if (flight) {
      flight.waiters.push(wanted);
      const found = await flight.found;
      return found.state === 'miss' ? { ...found, state: 'joined' } : found;
    }
    const waiters = [wanted];
    const found = this.#readOrRender(key, () => render(() => waiters.some((isWanted) => isWanted())), naming);
    this.#inFlight.set(key, { found, waiters });
    return found.finally(() => {
      this.#inFlight.delete(key);
      if (this.#inFlight.size === 0) this.#idle?.signal();
    });
  }

  /**
   * Resolves when no render is running, or after `MAX_WRITE_DELAY_MS`. Disk writes wait for this, because they would
   * take a CPU core from the renders.
   */
  #whenIdle(): Promise<void> {
    if (this.#idle) return this.#idle.reached;
    let signal = (): void => undefined;
    const reached = new Promise<void>((resolve) => {
      const timer = setTimeout(() => signal(), MAX_WRITE_DELAY_MS);
      signal = () => {
        clearTimeout(timer);
        this.#idle = undefined;
        setImmediate(resolve);
      };
    });
    this.#idle = { reached, signal };
    return reached;
  }

  /** Reads or renders the entry. The response does not wait for the writes to the disk and shared tiers. */
  async #readOrRender(key: string, render: () => Promise<Entry>, naming?: EntryName): Promise<Found> {
    const found = await this.#read(key, naming);
    if (found) return found;
    const entry = this.#storeLocally(key, await render(), naming);
    void this.shared?.set(key, entry);
    return { entry, state: 'miss' };
  }

  async #read(key: string, naming?: EntryName): Promise<Found | undefined> {
    const stored = await this.disk.get(key);
    if (stored) return { entry: this.memory.store(key, stored), state: 'disk' };
    const shared = await this.shared?.get(key);
    return shared && { entry: this.#storeLocally(key, shared, naming), state: 'shared' };
  }

  #storeLocally(key: string, entry: Entry, naming?: EntryName): Entry {
    const stored = this.memory.store(key, entry);
    void this.disk.set(key, { ...stored, labels: naming?.labels() }, this.#whenIdle());
    return stored;
  }
}
