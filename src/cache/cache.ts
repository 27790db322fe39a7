// Looks a key up through the tiers, and renders it once if none has it.
import type { DiskTier } from './disk.js';
import type { Naming } from './labels.js';
import type { MemoryTier } from './memory.js';
import type { Entry, Tier } from './tier.js';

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
  readonly shared: Tier | undefined;
  readonly #flights = new Map<string, { found: Promise<Found>; waiters: Wanted[] }>();

  #lull?: { begun: Promise<void>; begin(): void };

  constructor(memory: MemoryTier, disk: DiskTier, shared?: Tier) {
    this.memory = memory;
    this.disk = disk;
    this.shared = shared;
  }

  async get(key: string, render: Render, wanted: Wanted, naming?: Naming): Promise<Found> {
    const found = await this.#find(key, render, wanted, naming?.labels);
    if (naming && found.state !== 'miss') this.disk.label(key, naming);
    return found;
  }

  async #find(key: string, render: Render, wanted: Wanted, labels?: () => string[]): Promise<Found> {
    const entry = this.memory.lookUp(key);
    if (entry) {
      this.disk.touch(key);
      return { entry, state: 'memory' };
    }
    const flight = this.#flights.get(key);
    if (flight) {
      flight.waiters.push(wanted);
      const found = await flight.found;
      return found.state === 'miss' ? { ...found, state: 'joined' } : found;
    }
    const waiters = [wanted];
    const found = this.#fetch(key, () => render(() => waiters.some((isWanted) => isWanted())), labels);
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
  async #fetch(key: string, render: () => Promise<Entry>, labels?: () => string[]): Promise<Found> {
    const stored = await this.disk.get(key);
    const shared = stored ? undefined : await this.shared?.get(key);
    const entry = this.memory.keep(key, stored ?? shared ?? (await render()));
    if (!stored) void this.disk.set(key, { ...entry, labels: labels?.() }, this.#nextLull());
    if (!stored && !shared) void this.shared?.set(key, entry);
    return { entry, state: stored ? 'disk' : shared ? 'shared' : 'miss' };
  }
}
