// One version of a file, with its hash and its image metadata.
import { closeSync, openSync, readFileSync, type Stats } from 'node:fs';
import { codeOf, GravureError } from '../../errors.js';
import { bytesOfFile, OverBudget, withBudget } from '../../formats/bytes.js';
import type { ImageMetadata } from '../../formats/format.js';
import { probe } from '../../formats/probe.js';
import { parseOffThread } from '../../runtime/offload.js';
import { deferred, mustNotBlock } from '../../runtime/pending-work.js';
import { hashAsync, hashSync } from './hash.js';

/** Identifies a version of a file. Includes `ctime`, because a copy can preserve the size and modification time. */
export const stampOf = ({ ino, size, mtimeMs, ctimeMs }: Stats): string => `${ino}-${size}-${mtimeMs}-${ctimeMs}`;

export const sourceChanged = (): GravureError =>
  new GravureError('source_changed', 'The source changed while it was read');

/** Converts a file system error from reading a source into a `GravureError`. Returns other errors unchanged. */
export function toSourceError(error: unknown): unknown {
  const code = codeOf(error);
  if (code === 'ENOENT') return sourceChanged();
  if (code === 'EACCES' || code === 'EPERM') return new GravureError('bad_source', 'The source may not be read');
  return error;
}

/** Files up to this size are hashed synchronously, which is faster than deferring the work. */
const MAX_SYNC_HASH_BYTES = 256_000;

function withDescriptor<T>(path: string, use: (descriptor: number) => T): T {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    return use(descriptor);
  } catch (error) {
    throw toSourceError(error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Returns a file's image metadata, or an error message. With `budgeted`, a long probe throws `OverBudget`. */
export function probeFile(path: string, size: number, budgeted = false): ImageMetadata | string {
  return withDescriptor(path, (descriptor) => {
    try {
      const bytes = bytesOfFile(descriptor, size);
      return probe(budgeted ? withBudget(bytes) : bytes);
    } catch (error) {
      if (error instanceof GravureError) return error.message;
      throw error;
    }
  });
}

/** One version of a file. It caches the hash and metadata, so a changed file needs a new `SourceFile`. */
export class SourceFile {
  /** The real, absolute path. For a remote file, the path of its local copy. */
  readonly path: string;
  readonly size: number;
  readonly modified: number;
  readonly stamp: string;
  /** True if the last write was long enough before the `stat` call that any later write will change the stamp. */
  readonly settled: boolean;
  readonly remote: boolean;
  #hash?: string;
  #hashing?: Promise<string>;
  #metadata?: ImageMetadata | string;

  constructor(path: string, info: { size: number; modified: number; stamp: string; settled?: boolean; hash?: string }) {
    this.path = path;
    this.size = info.size;
    this.modified = info.modified;
    this.stamp = info.stamp;
    this.settled = info.settled ?? false;
    this.remote = info.hash !== undefined;
    this.#hash = info.hash;
  }

  /** SHA-256 of the content. Outside a request, reading it blocks unless `prepare` has finished. */
  get hash(): string {
    const hashLater = (): Promise<string> => this.prepare().then(() => this.hash);
    const isLarge = this.size > MAX_SYNC_HASH_BYTES;
    this.#hash ??=
      isLarge && mustNotBlock() ? deferred(`hash ${this.id}`, hashLater) : withDescriptor(this.path, hashSync);
    return this.#hash;
  }

  /** Uniquely identifies this version of this file. */
  get id(): string {
    return `${this.path} ${this.stamp}`;
  }

  /** Hashes the file without blocking other requests. */
  async prepare(): Promise<void> {
    if (this.#hash) return;
    this.#hashing ??= hashAsync(this.path, this.size).catch((error) => {
      this.#hashing = undefined;
      throw toSourceError(error);
    });
    this.#hash ??= await this.#hashing;
  }

  /** The metadata from the file's header. Throws if the file is not an image. */
  get metadata(): ImageMetadata {
    const metadata = this.#probed();
    if (typeof metadata === 'string') throw new GravureError('bad_source', metadata);
    return metadata;
  }

  get isImage(): boolean {
    return typeof this.#probed() !== 'string';
  }

  read(): Buffer {
    return withDescriptor(this.path, (descriptor) => readFileSync(descriptor));
  }

  head(length: number): Buffer {
    return withDescriptor(this.path, (descriptor) => bytesOfFile(descriptor, this.size).at(0, length));
  }

  #probed(): ImageMetadata | string {
    try {
      this.#metadata ??= probeFile(this.path, this.size, mustNotBlock());
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      this.#metadata = parseOffThread('probeFile', probeFile, [this.path, this.size], this.id);
    }
    return this.#metadata;
  }
}
