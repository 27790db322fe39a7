// One state of one file, with its hash and its header's metadata.
import { closeSync, openSync, readFileSync, type Stats } from 'node:fs';
import { codeOf, GravureError } from '../../errors.js';
import { bytesOfFile, OverBudget, withBudget } from '../../formats/bytes.js';
import type { ImageMetadata } from '../../formats/format.js';
import { probe } from '../../formats/probe.js';
import { parseOffThread } from '../../runtime/offload.js';
import { deferred, mustNotBlock } from '../../runtime/pending-work.js';
import { hashNow, hashSoon } from './hash.js';

/** The change time is in it because a copy can keep the size and the modification time. */
export const stampOf = ({ ino, size, mtimeMs, ctimeMs }: Stats): string => `${ino}-${size}-${mtimeMs}-${ctimeMs}`;

export const sourceChanged = (): GravureError =>
  new GravureError('source_changed', 'The source changed while it was read');

export function unreadable(error: unknown): unknown {
  const code = codeOf(error);
  if (code === 'ENOENT') return sourceChanged();
  if (code === 'EACCES' || code === 'EPERM') return new GravureError('bad_source', 'The source may not be read');
  return error;
}

/** Hashing this much takes less time than handing it over would. */
const HASHED_AT_ONCE = 256_000;

function withDescriptor<T>(path: string, use: (descriptor: number) => T): T {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    return use(descriptor);
  } catch (error) {
    throw unreadable(error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The metadata of a file, or why it has none. */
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

/** One state of one file. What is learnt about it is kept; a changed file is a new `SourceFile`. */
export class SourceFile {
  /** The real, absolute path; for a remote file, that of its local copy. */
  readonly path: string;
  readonly size: number;
  readonly modified: number;
  readonly stamp: string;
  /** It was last written so long before it was stamped that any later write changes the stamp. */
  readonly settled: boolean;
  readonly remote: boolean;
  #hash?: string;
  #hashing?: Promise<string>;
  #metadata?: ImageMetadata | string;

  constructor(
    path: string,
    about: { size: number; modified: number; stamp: string; settled?: boolean; hash?: string },
  ) {
    this.path = path;
    this.size = about.size;
    this.modified = about.modified;
    this.stamp = about.stamp;
    this.settled = about.settled ?? false;
    this.remote = about.hash !== undefined;
    this.#hash = about.hash;
  }

  /** SHA-256 of the bytes. Outside a request it blocks, unless `prepare` has run. */
  get hash(): string {
    const later = (): Promise<string> => this.prepare().then(() => this.hash);
    const isLong = this.size > HASHED_AT_ONCE;
    this.#hash ??= isLong && mustNotBlock() ? deferred(`hash ${this.id}`, later) : withDescriptor(this.path, hashNow);
    return this.#hash;
  }

  /** Tells this state of this file from any other. */
  get id(): string {
    return `${this.path} ${this.stamp}`;
  }

  /** Hashes the file without holding up other requests. */
  async prepare(): Promise<void> {
    if (this.#hash) return;
    this.#hashing ??= hashSoon(this.path, this.size).catch((error) => {
      this.#hashing = undefined;
      throw unreadable(error);
    });
    this.#hash ??= await this.#hashing;
  }

  /** What the header says. Throws if the file is no image. */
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
