// The cache tier on the local disk.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, rename, rm, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { Logger } from '../log.js';
import { FolderWriter, temporaryPath } from './folder-writer.js';
import type { EntryName } from './labels.js';
import { labelsIn, pathIn, SUM_BYTES, sweep } from './sweep.js';
import { type Entry, type Tier, verifiedEntry } from './tier.js';

/** The version of the folder layout. Each layout has its own subfolder, so that releases can share a cache folder. */
const FORMAT = 'v1';
/** While this many keys have a pending write, further writes are dropped. */
const MAX_WRITES = 256;
/** Memory hits update an entry's modification time at most this often. */
const TOUCH_EVERY_MS = 10_000;
/** Limits the size of a `.sum` file if the same content is requested under very many names. */
const MAX_LABELS = 2000;
/** An entry's labels are checked at most this often for each name. */
const LABEL_EVERY_MS = 60_000;
/** The size range of the test file that `check` writes. */
const PROBE_BYTES = { min: 4096, max: 8e6 };

export const derivativesIn = (cache: string): string => join(cache, FORMAT);
export const remoteCopiesIn = (cache: string): string => join(cache, `remote-${FORMAT}`);

/**
 * Each entry is two files: the body, which nginx can send as is, and a `.sum` file with its checksum, MIME type and
 * labels. There is no index and no lock. The body's modification time records its last use, and an entry whose two
 * files do not match is a cache miss.
 */
export class DiskTier implements Tier {
  readonly folder: string;
  /** The estimated total size of the entries. Each sweep corrects it. */
  bytes = 0;
  readonly #limit: number;
  readonly #log: Logger;
  readonly #writer: FolderWriter;
  readonly #writes = new Map<string, Promise<void>>();
  readonly #touched = new LRUCache<string, true>({ maxSize: 20_000, sizeCalculation: () => 1, ttl: TOUCH_EVERY_MS });
  /** Pairs of key and requested name whose labels were recently added to the `.sum` file. */
  readonly #labelled = new LRUCache<string, true>({ maxSize: 20_000, sizeCalculation: () => 1, ttl: LABEL_EVERY_MS });
  #bytesSinceSweep = Infinity;
  #sweeping?: Promise<void>;
  #hasWritten = false;
  #closed = false;
  /** A nearly full disk still accepts a small file, so `check` writes as many bytes as the last failed entry had. */
  #probeBytes = PROBE_BYTES.min;

  constructor(folder: string, limit: number, log: Logger) {
    this.folder = folder;
    this.#limit = limit;
    this.#log = log;
    this.#writer = new FolderWriter(folder, log, () => {
      this.bytes = 0;
    });
  }

  get problem(): string | undefined {
    return this.#writer.problem;
  }

  get isOn(): boolean {
    return this.#limit > 0;
  }

  pathOf(key: string): string {
    return pathIn(this.folder, key);
  }

  async get(key: string): Promise<Entry | undefined> {
    if (this.#limit === 0) return undefined;
    await this.#writes.get(key);
    const path = this.pathOf(key);
    // Most new keys are missing, and a synchronous check is faster than a round trip to the thread pool.
    if (!this.#hasSumFile(key)) return undefined;
    try {
      const [sum, mime, check] = (await readFile(`${path}.sum`, 'latin1')).trimEnd().split(' ');
      const entry = check === mimeChecksum(mime) ? await verifiedEntry(await readFile(path), mime, sum) : undefined;
      if (entry) this.#markUsed(key);
      else this.#log.warn({ key }, 'a damaged cache entry was ignored');
      return entry;
    } catch {
      return undefined;
    }
  }

  /** True if the entry exists or is being written. Does not read or verify it. */
  has(key: string): boolean {
    return this.isOn && (this.#writes.has(key) || this.#hasSumFile(key));
  }

  /**
   * True if an entry that was passed to `set` has since been removed. False if it was too large to store, or if writes
   * are failing.
   */
  async hasLost(key: string, bytes: number): Promise<boolean> {
    await this.#writes.get(key);
    return this.#fits(bytes) && !this.#writer.isFailing && !this.#hasSumFile(key);
  }

  /** Records a hit in the memory tier, so that the most popular entries are not evicted from disk first. */
  touch(key: string): void {
    if (this.#limit > 0 && !this.#touched.has(key)) this.#markUsed(key);
  }

  /** Adds labels to an existing entry that is requested under a new name, as after its source is copied or renamed. */
  label(key: string, { name, labels }: EntryName): void {
    const id = `${key} ${name}`;
    if (this.#limit === 0 || this.#labelled.has(id) || this.#writes.size >= MAX_WRITES) return;
    this.#labelled.set(id, true);
    const path = `${this.pathOf(key)}.sum`;
    const add = async (): Promise<void> => {
      const text = await readFile(path, 'latin1');
      const known = labelsIn(text);
      const added = labels().filter((label) => !known.includes(label));
      if (added.length > 0 && known.length < MAX_LABELS)
        await this.#writer.writeAtomically(path, `${[text.trimEnd(), ...added].join(' ')}\n`);
    };
    // An entry that is only in memory has no file to label.
    void this.#enqueue(key, () => add().catch(() => undefined));
  }

  /** Queues a write that starts when `after` resolves. Until it is done, `has` is true and `get` waits for it. */
  set(key: string, entry: Entry, after = Promise.resolve()): Promise<void> {
    if (!this.#fits(entry.body.length) || this.#writes.size >= MAX_WRITES) return Promise.resolve();
    return this.#enqueue(key, () => after.then(() => this.#write(key, entry)));
  }

  /**
   * Stores a stream with its SHA-256 as the key, and returns that hash and the size. Unlike `set`, throws on failure.
   */
  async setStream(
    chunks: AsyncIterable<Uint8Array>,
    mime: string,
    labels?: string[],
  ): Promise<{ sum: string; size: number }> {
    const [temporary, hash] = [temporaryPath(this.pathOf('0'.repeat(64))), createHash('sha256')];
    let size = 0;
    async function* counted(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        hash.update(chunk);
        size += chunk.length;
        yield chunk;
      }
    }
    try {
      await this.#writer.makeFolders(temporary);
      await writeFile(temporary, counted());
      const sum = hash.digest('hex');
      await this.#writer.makeFolders(this.pathOf(sum));
      await rename(temporary, this.pathOf(sum));
      await this.#writeSumFile(sum, sum, mime, size, labels);
      return { sum, size };
    } finally {
      await rm(temporary, { force: true }).catch(() => undefined);
    }
  }

  /** Creates the folder, and starts a background sweep to clean and measure it. */
  async open(): Promise<void> {
    await this.check();
    this.#sweepIfDue();
  }

  /** Writes a test file, to detect a deleted folder or the end of a write error even while nothing is rendered. */
  async check(): Promise<void> {
    if (this.#limit === 0) return;
    const probe = temporaryPath(this.pathOf('0'.repeat(64)));
    await this.#writer.tryWrite(async () => {
      await this.#writer.makeFolders(probe);
      await writeFile(probe, Buffer.alloc(this.#probeBytes)).finally(() => rm(probe, { force: true }));
    });
  }

  /** Resolves when no write or sweep is running. */
  async idle(): Promise<void> {
    while (this.#writes.size > 0 || this.#sweeping) await Promise.all([...this.#writes.values(), this.#sweeping]);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.idle();
  }

  #hasSumFile(key: string): boolean {
    return existsSync(`${this.pathOf(key)}.sum`);
  }

  /** A sweep evicts down to 90% of the limit, so it would remove a larger entry. */
  #fits(bytes: number): boolean {
    return bytes < this.#limit * 0.9;
  }

  /** Runs the writes for one key in order. `#writes` holds only the last, which finishes after all the others. */
  #enqueue(key: string, work: () => Promise<void>): Promise<void> {
    const before = this.#writes.get(key) ?? Promise.resolve();
    const write = before.then(work).finally(() => this.#writes.get(key) === write && this.#writes.delete(key));
    this.#writes.set(key, write);
    return write;
  }

  #markUsed(key: string): void {
    this.#touched.set(key, true);
    const now = (performance.timeOrigin + performance.now()) / 1000;
    utimes(this.pathOf(key), now, now).catch(() => undefined);
  }

  async #write(key: string, { body, mime, sum, labels }: Entry): Promise<void> {
    await this.#writer.tryWrite(async () => {
      await this.#writer.writeAtomically(this.pathOf(key), body);
      await this.#writeSumFile(key, sum, mime, body.length, labels);
    });
    this.#probeBytes = this.#writer.isFailing
      ? Math.min(body.length, PROBE_BYTES.max) + PROBE_BYTES.min
      : PROBE_BYTES.min;
  }

  /** Writes the `.sum` file, which completes an entry. The body must already be in place. */
  async #writeSumFile(
    key: string,
    sum: string,
    mime: string,
    size: number,
    labels: readonly string[] = [],
  ): Promise<void> {
    await this.#writer.writeAtomically(
      `${this.pathOf(key)}.sum`,
      `${[sum, mime, mimeChecksum(mime), ...labels].join(' ')}\n`,
    );
    this.#hasWritten = true;
    this.bytes += size + SUM_BYTES;
    this.#bytesSinceSweep += size + SUM_BYTES;
    this.#sweepIfDue();
  }

  /**
   * Sweeps when the cache is full, and also after writing each tenth of the limit, as other processes may write too.
   */
  #sweepIfDue(): void {
    const due = this.bytes > this.#limit || this.#bytesSinceSweep > this.#limit / 10;
    if (!due || this.#sweeping || this.#limit === 0) return;
    this.#bytesSinceSweep = 0;
    // `close` stops a sweep early, unless this process wrote entries. Otherwise a series of short commands could grow
    // the cache past its limit.
    this.#sweeping = sweep(this.folder, this.#limit, () => !this.#closed || this.#hasWritten).then(({ kept }) => {
      this.bytes = kept.bytes + this.#bytesSinceSweep;
      this.#sweeping = undefined;
      this.#sweepIfDue();
    });
  }
}

/** A checksum of the MIME type in a `.sum` file, which the body's checksum does not cover. */
function mimeChecksum(mime = ''): string {
  return crc32(mime).toString(16);
}
