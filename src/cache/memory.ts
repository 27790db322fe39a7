// The memory tier.
import { LRUCache } from 'lru-cache';
import type { Entry, Tier } from './tier.js';

/** The key, the entry's objects and the map's own. */
const OVERHEAD = 600;
/** The readers of a body that is larger than this share it, even if the tier has no room for it. */
export const SHARED_FROM = 1e6;

/** An entry that does not keep its body alive. A reader holds only a view of the buffer, so the reference is to that. */
interface WeakEntry extends Omit<Entry, 'body'> {
  buffer: WeakRef<ArrayBufferLike>;
  offset: number;
  length: number;
}

export class MemoryTier implements Tier {
  readonly #entries: LRUCache<string, Entry>;
  /** Large bodies, for as long as something else holds them, such as a slow reader. */
  readonly #held = new LRUCache<string, WeakEntry>({ maxSize: 10_000, sizeCalculation: () => 1 });

  constructor(bytes: number) {
    this.#entries = new LRUCache({
      maxSize: Math.max(1, bytes),
      // One large image must not push out hundreds of thumbnails.
      maxEntrySize: Math.max(1, Math.floor(bytes / 4)),
      sizeCalculation: ({ body }) => body.length + OVERHEAD,
    });
  }

  get bytes(): number {
    return this.#entries.calculatedSize;
  }

  lookUp(key: string): Entry | undefined {
    return this.#entries.get(key) ?? this.#stillHeld(key);
  }

  async get(key: string): Promise<Entry | undefined> {
    return this.lookUp(key);
  }

  async set(key: string, entry: Entry): Promise<void> {
    this.keep(key, entry);
  }

  /** Gives the entry as it is kept, which is the one to hand to readers. */
  keep(key: string, entry: Entry): Entry {
    // A slice of a larger buffer would keep all of that alive, uncounted.
    const isSlice = entry.body.buffer.byteLength > entry.body.length + OVERHEAD;
    const kept = isSlice ? { ...entry, body: Buffer.from(new Uint8Array(entry.body).buffer) } : entry;
    this.#entries.set(key, kept);
    const { body, mime, sum } = kept;
    if (body.length > SHARED_FROM)
      this.#held.set(key, {
        mime,
        sum,
        buffer: new WeakRef(body.buffer),
        offset: body.byteOffset,
        length: body.length,
      });
    return kept;
  }

  forget(key: string): void {
    this.#entries.delete(key);
    this.#held.delete(key);
  }

  #stillHeld(key: string): Entry | undefined {
    const held = this.#held.get(key);
    const buffer = held?.buffer.deref();
    return held && buffer && { mime: held.mime, sum: held.sum, body: Buffer.from(buffer, held.offset, held.length) };
  }
}
