// Looks a key up through the tiers, and renders it once if none has it.
import type { DiskTier } from './disk.js';
import type { Naming } from './labels.js';
import type { MemoryTier } from './memory.js';
import type { Entry, SharedStore } from './tier.js';

/** The value of `X-Gravure-Cache`. */
export type CacheState = 'miss' | 'joined' | 'memory' | 'disk' | 'shared';

export interface Found {
  entry: Entry;
  state: CacheState;
}

/** Whether anyone still waits for the result. */
export type Wanted = () => boolean;

type Render = (wanted: Wanted) => Promise<Entry>;

const LULL_WITHIN_MS = 200;

/** Memory over disk over a shared tier, with one render for any number of requests for one key. */
export class Cache {
  readonly memory: MemoryTier;
  readonly disk: DiskTier;
  readonly shared: SharedStore | undefined;
  readonly #flights = new Map<string, { found: Promise<Found>; waiters: Wanted[] }>();
  readonly #reads = new Map<string, Promise<Found | undefined>>();
  #lull?: { begun: Promise<void>; begin(): void };

  constructor(memory: MemoryTier, disk: DiskTier, shared?: SharedStore) {
    this.memory = memory;
    this.disk = disk;
    this.shared = shared;
  }

  async get(key: string, render: Render, wanted: Wanted, naming?: Naming): Promise<Found> {
    const found = this.#inMemory(key) ?? (await this.#joinOrFetch(key, render, wanted, naming));
    if (naming && found.state !== 'miss') this.disk.label(key, naming);
    return found;
  }

  /** As `get`, but it renders nothing, and waits for no render. */
  async find(key: string, naming: Naming): Promise<Found | undefined> {
    const read = (): Promise<Found | undefined> => {
      const reading = this.#reads.get(key) ?? this.#read(key, naming).finally(() => this.#reads.delete(key));
      this.#reads.set(key, reading);
      return reading;
    };
    const found = this.#inMemory(key) ?? (await read());
    if (found) this.disk.label(key, naming);
    return found;
  }

  /** Whether it is in memory or on disk. */
  isNear(key: string): boolean {
    return this.memory.lookUp(key) !== undefined || this.disk.has(key);
  }

  /** Puts an entry that no request waits for into every tier. */
  async put(key: string, entry: Entry, naming: Naming): Promise<void> {
    await Promise.all([this.disk.set(key, { ...entry, labels: naming.labels() }), this.shared?.set(key, entry)]);
    this.memory.keep(key, entry);
  }

  #inMemory(key: string): Found | undefined {
    const entry = this.memory.lookUp(key);
    if (entry) this.disk.touch(key);
    return entry && { entry, state: 'memory' };
  }

  async #joinOrFetch(key: string, render: Render, wanted: Wanted, naming?: Naming): Promise<Found> {
    const flight = this.#flights.get(key);
    if (flight) {
      flight.waiters.push(wanted);
      const found = await flight.found;
      return found.state === 'miss' ? { ...found, state: 'joined' } : found;
    }
    const waiters = [wanted];
    const found = this.#fetch(key, () => render(() => waiters.some((isWanted) => isWanted())), naming);
    this.#flights.set(key, { found, waiters });
    return found.finally(() => {
      this.#flights.delete(key);
      if (this.#flights.size === 0) this.#lull?.begin();
    });
  }

  /** Writing takes a core from the renders that are under way, so it waits for their end, though not for long. */
  #nextLull(): Promise<void> {
    if (this.#lull) return this.#lull.begun;
    let begin = (): void => undefined;
    const begun = new Promise<void>((resolve) => {
      const timer = setTimeout(() => begin(), LULL_WITHIN_MS);
      begin = () => {
        clearTimeout(timer);
        this.#lull = undefined;
        setImmediate(resolve);
      };
    });
    this.#lull = { begun, begin };
    return begun;
  }

  /** The slower tiers are written behind the answer. */
  async #fetch(key: string, render: () => Promise<Entry>, naming?: Naming): Promise<Found> {
    const found = await this.#read(key, naming);
    if (found) return found;
    const entry = this.#keepNear(key, await render(), naming);
    void this.shared?.set(key, entry);
    return { entry, state: 'miss' };
  }

  async #read(key: string, naming?: Naming): Promise<Found | undefined> {
    const stored = await this.disk.get(key);
    if (stored) return { entry: this.memory.keep(key, stored), state: 'disk' };
    const shared = await this.shared?.get(key);
    return shared && { entry: this.#keepNear(key, shared, naming), state: 'shared' };
  }

  #keepNear(key: string, entry: Entry, naming?: Naming): Entry {
    const kept = this.memory.keep(key, entry);
    void this.disk.set(key, { ...kept, labels: naming?.labels() }, this.#nextLull());
    return kept;
  }
}
