// The cache tier in memory.
import { LRUCache } from 'lru-cache';
import type { Entry, Tier } from './tier.js';

/** The estimated bytes per entry besides its body: the key, the entry's objects and the LRU's bookkeeping. */
const ENTRY_OVERHEAD_BYTES = 600;
/** Concurrent responses share one copy of a body larger than this, even if the tier has no room for it. */
export const SHARE_ABOVE_BYTES = 1e6;

/** An entry whose body can be garbage-collected. It refers to the `ArrayBuffer`, as readers hold only views of it. */
interface WeakEntry extends Omit<Entry, 'body'> {
  buffer: WeakRef<ArrayBufferLike>;
  offset: number;
  length: number;
}

export class MemoryTier implements Tier {
  readonly #entries: LRUCache<string, Entry>;
  /** Large bodies stay available here while something else, such as a slow response, still references them. */
  readonly #weakEntries = new LRUCache<string, WeakEntry>({ maxSize: 10_000, sizeCalculation: () => 1 });

  constructor(bytes: number) {
    this.#entries = new LRUCache({
      maxSize: Math.max(1, bytes),
      // One large image must not evict hundreds of thumbnails.
      maxEntrySize: Math.max(1, Math.floor(bytes / 4)),
      sizeCalculation: ({ body }) => body.length + ENTRY_OVERHEAD_BYTES,
    });
  }

  get bytes(): number {
    return this.#entries.calculatedSize;
  }

  lookUp(key: string): Entry | undefined {
    return this.#entries.get(key) ?? this.#lookUpWeak(key);
  }

  async get(key: string): Promise<Entry | undefined> {
    return this.lookUp(key);
  }

  async set(key: string, entry: Entry): Promise<void> {
    this.store(key, entry);
  }

  /** Stores an entry and returns the stored version, which may be a copy. Pass that version to readers. */
  store(key: string, entry: Entry): Entry {
    // Copy a slice of a larger buffer. Otherwise the whole buffer would stay in memory without being counted.
    const isSlice = entry.body.buffer.byteLength > entry.body.length + ENTRY_OVERHEAD_BYTES;
    const stored = isSlice ? { ...entry, body: Buffer.from(new Uint8Array(entry.body).buffer) } : entry;
    this.#entries.set(key, stored);
    const { body, mime, sum } = stored;
    if (body.length > SHARE_ABOVE_BYTES)
      this.#weakEntries.set(key, {
        mime,
        sum,
        buffer: new WeakRef(body.buffer),
        offset: body.byteOffset,
        length: body.length,
      });
    return stored;
  }

  forget(key: string): void {
    this.#entries.delete(key);
    this.#weakEntries.delete(key);
  }

  #lookUpWeak(key: string): Entry | undefined {
    const weak = this.#weakEntries.get(key);
    const buffer = weak?.buffer.deref();
    return weak && buffer && { mime: weak.mime, sum: weak.sum, body: Buffer.from(buffer, weak.offset, weak.length) };
  }
}
