// The disk tier.
import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { codeOf, messageOf } from '../errors.js';
import type { Logger } from '../log.js';
import type { Naming } from './labels.js';
import { labelsIn, pathIn, SUM_BYTES, sweep } from './sweep.js';
import { type Entry, type Tier, verified } from './tier.js';

/** The version of the layout. Another layout gets another folder, so that releases can share a cache. */
const FORMAT = 'v1';
const MAX_WRITES = 256;
const TOUCH_EVERY_MS = 10_000;
/** Bounds the `.sum` file of a content that has very many names. */
const MAX_LABELS = 2000;
const LABEL_EVERY_MS = 60_000;
const DELETION_SHOWS_MS = 60_000;
const PROBE_BYTES = { least: 4096, most: 8e6 };

export const derivativesIn = (cache: string): string => join(cache, FORMAT);
export const remoteCopiesIn = (cache: string): string => join(cache, `remote-${FORMAT}`);

/**
 * An entry is two files: the bare body, which nginx can send as it is, and a `.sum` with its checksum, type and labels.
 * There is no index and no lock: the modification time is the last use, and a pair that does not match is a miss.
 */
export class DiskTier implements Tier {
  readonly folder: string;
  /** An estimate, made exact by each sweep. */
  bytes = 0;
  readonly #limit: number;
  readonly #log: Logger;
  readonly #writes = new Map<string, Promise<void>>();
  readonly #touched = new LRUCache<string, true>({ maxSize: 20_000, sizeCalculation: () => 1, ttl: TOUCH_EVERY_MS });
  /** Keys with the names by which they were asked for, as far as those are known to be in their labels. */
  readonly #named = new LRUCache<string, true>({ maxSize: 20_000, sizeCalculation: () => 1, ttl: LABEL_EVERY_MS });
  #sinceSweep = Infinity;
  #sweeping?: Promise<void>;
  #existed = false;
  #wrote = false;
  #closed = false;
  #fault?: string;
  /** A disk that is nearly full takes a small file, so a check writes as much as the last entry that failed. */
  #probeBytes = PROBE_BYTES.least;
  #deletedAt = -Infinity;

  constructor(folder: string, limit: number, log: Logger) {
    this.folder = folder;
    this.#limit = limit;
    this.#log = log;
  }

  get problem(): string | undefined {
    const deleted = performance.now() - this.#deletedAt < DELETION_SHOWS_MS;
    return this.#fault ?? (deleted ? 'The cache folder was deleted, and has been made again' : undefined);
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
    // Most new keys are absent, and asking another thread would take longer than the look.
    if (!this.#isSealed(key)) return undefined;
    try {
      const [sum, mime, check] = (await readFile(`${path}.sum`, 'latin1')).trimEnd().split(' ');
      const entry = check === checkOf(mime) ? await verified(await readFile(path), mime, sum) : undefined;
      if (entry) this.#markUsed(key);
      else this.#log.warn({ key }, 'a damaged cache entry was ignored');
      return entry;
    } catch {
      return undefined;
    }
  }

  /** Whether it is there or on its way. It is not read. */
  has(key: string): boolean {
    return this.isOn && (this.#writes.has(key) || this.#isSealed(key));
  }

  /** Whether an entry of this size, which was set and should be here, is gone. */
  async hasLost(key: string, bytes: number): Promise<boolean> {
    await this.#writes.get(key);
    return this.#takes(bytes) && !this.#fault && !this.#isSealed(key);
  }

  /** Records a use that was answered from memory, so that the most wanted entries are not the first to go. */
  touch(key: string): void {
    if (this.#limit > 0 && !this.#touched.has(key)) this.#markUsed(key);
  }

  /** Adds the labels of a name that has come to an entry later: that of a copy, or of a file that was renamed. */
  label(key: string, { name, labels }: Naming): void {
    const id = `${key} ${name}`;
    if (this.#limit === 0 || this.#named.has(id) || this.#writes.size >= MAX_WRITES) return;
    this.#named.set(id, true);
    const path = `${this.pathOf(key)}.sum`;
    const add = async (): Promise<void> => {
      const text = await readFile(path, 'latin1');
      const known = labelsIn(text);
      const added = labels().filter((label) => !known.includes(label));
      if (added.length > 0 && known.length < MAX_LABELS)
        await this.#replace(path, `${[text.trimEnd(), ...added].join(' ')}\n`);
    };
    // An entry that is only in memory has no file to label.
    void this.#inTurn(key, () => add().catch(() => undefined));
  }

  /** The write counts as under way at once, and begins `after` that. */
  set(key: string, entry: Entry, after = Promise.resolve()): Promise<void> {
    if (!this.#takes(entry.body.length) || this.#writes.size >= MAX_WRITES) return Promise.resolve();
    return this.#inTurn(key, () => after.then(() => this.#write(key, entry)));
  }

  /** Stores a stream under its own hash, which is the result. Unlike `set`, it throws where that fails. */
  async setStream(
    chunks: AsyncIterable<Uint8Array>,
    mime: string,
    labels?: string[],
  ): Promise<{ sum: string; size: number }> {
    const [temporary, hash] = [this.#temporary(this.pathOf('0'.repeat(64))), createHash('sha256')];
    let size = 0;
    async function* counted(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        hash.update(chunk);
        size += chunk.length;
        yield chunk;
      }
    }
    try {
      await this.#makeFolders(temporary);
      await writeFile(temporary, counted());
      const sum = hash.digest('hex');
      await this.#makeFolders(this.pathOf(sum));
      await rename(temporary, this.pathOf(sum));
      await this.#seal(sum, sum, mime, size, labels);
      return { sum, size };
    } finally {
      await rm(temporary, { force: true }).catch(() => undefined);
    }
  }

  /** Makes the folder, and starts to tidy and measure it. Nothing waits for that. */
  async open(): Promise<void> {
    await this.check();
    this.#sweepIfDue();
  }

  /** Notices a deleted folder, and the end of a fault, also while nothing is being rendered. */
  async check(): Promise<void> {
    if (this.#limit === 0) return;
    const probe = this.#temporary(this.pathOf('0'.repeat(64)));
    await this.#attempt(async () => {
      await this.#makeFolders(probe);
      await writeFile(probe, Buffer.alloc(this.#probeBytes)).finally(() => rm(probe, { force: true }));
    });
  }

  /** Resolves when no write and no sweep is under way. */
  async idle(): Promise<void> {
    while (this.#writes.size > 0 || this.#sweeping) await Promise.all([...this.#writes.values(), this.#sweeping]);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.idle();
  }

  #isSealed(key: string): boolean {
    return existsSync(`${this.pathOf(key)}.sum`);
  }

  #takes(bytes: number): boolean {
    return bytes < this.#limit * 0.9;
  }

  /** The writes of one key follow each other, and the last one stands for all. */
  #inTurn(key: string, work: () => Promise<void>): Promise<void> {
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

  #temporary(path: string): string {
    return `${path}.${process.pid}.${randomBytes(4).toString('hex')}.tmp`;
  }

  async #makeFolders(path: string): Promise<void> {
    const existed = this.#existed;
    const cache = dirname(this.folder);
    // Only in a folder that is made here. One of the user's may hold files that belong in git.
    const isNew = !existsSync(cache);
    const first = await mkdir(this.folder, { recursive: true });
    if (isNew) await writeFile(join(cache, '.gitignore'), '*\n', { flag: 'wx' }).catch(() => undefined);
    if (first !== undefined && existed) {
      this.#deletedAt = performance.now();
      this.bytes = 0;
      this.#log.warn({}, 'the cache folder was deleted, and has been made again');
    }
    this.#existed = true;
    await mkdir(dirname(path), { recursive: true });
  }

  async #replace(path: string, data: Buffer | string): Promise<void> {
    const temporary = this.#temporary(path);
    try {
      await writeFile(temporary, data).catch(async (error) => {
        if (codeOf(error) !== 'ENOENT') throw error;
        await this.#makeFolders(path);
        await writeFile(temporary, data);
      });
      await rename(temporary, path);
    } catch (error) {
      await rm(temporary, { force: true }).catch(() => undefined);
      throw error;
    }
  }

  async #write(key: string, { body, mime, sum, labels }: Entry): Promise<void> {
    await this.#attempt(async () => {
      await this.#replace(this.pathOf(key), body);
      await this.#seal(key, sum, mime, body.length, labels);
    });
    this.#probeBytes = this.#fault ? Math.min(body.length, PROBE_BYTES.most) + PROBE_BYTES.least : PROBE_BYTES.least;
  }

  /** Completes an entry whose body is in its place. */
  async #seal(key: string, sum: string, mime: string, size: number, labels: readonly string[] = []): Promise<void> {
    await this.#replace(`${this.pathOf(key)}.sum`, `${[sum, mime, checkOf(mime), ...labels].join(' ')}\n`);
    this.#wrote = true;
    this.bytes += size + SUM_BYTES;
    this.#sinceSweep += size + SUM_BYTES;
    this.#sweepIfDue();
  }

  async #attempt(write: () => Promise<void>): Promise<void> {
    try {
      await write();
      if (this.#fault) this.#log.info({}, 'the cache folder can be written again');
      this.#fault = undefined;
    } catch (error) {
      const fault = `The cache folder cannot be written (${codeOf(error) ?? 'unknown cause'})`;
      if (fault !== this.#fault) this.#log.error({ cause: messageOf(error) }, 'the cache folder cannot be written');
      this.#fault = fault;
    }
  }

  /** Other processes may write here too, so the folder is measured after each tenth of the limit, not only when full. */
  #sweepIfDue(): void {
    const due = this.bytes > this.#limit || this.#sinceSweep > this.#limit / 10;
    if (!due || this.#sweeping || this.#limit === 0) return;
    this.#sinceSweep = 0;
    // Closing ends a long sweep early, unless this process wrote: many short commands must keep the bound too.
    this.#sweeping = sweep(this.folder, this.#limit, () => !this.#closed || this.#wrote).then(({ kept }) => {
      this.bytes = kept.bytes + this.#sinceSweep;
      this.#sweeping = undefined;
      this.#sweepIfDue();
    });
  }
}

/** Guards the type in a `.sum` file, which the body's checksum does not cover. */
function checkOf(mime = ''): string {
  return crc32(mime).toString(16);
}
