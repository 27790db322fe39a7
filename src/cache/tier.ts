// The interface of a cache tier, and cache entries with their checksums.
import { createHash } from 'node:crypto';
import { inSlice } from '../runtime/slices.js';

export interface Entry {
  /** The labels of the entry's sources. Only the disk tier stores them. */
  labels?: readonly string[];
  body: Buffer;
  mime: string;
  /** SHA-256 of the body. It is the ETag, and is verified on every read from the disk or shared tier. */
  sum: string;
}

/** Stores entries by key. A tier never throws: an error counts as a miss, and is reported in `problem`. */
export interface Tier {
  get(key: string): Promise<Entry | undefined>;
  set(key: string, entry: Entry): Promise<void>;
  readonly problem?: string;
}

/** A tier that several nodes share. */
export interface SharedStore extends Tier {
  /**
   * Claims the job of rendering an entry for `ms` milliseconds. Returns false if another node holds the claim, and true
   * otherwise, even if the tier cannot be reached.
   */
  claim(key: string, ms: number): Promise<boolean>;
}

const HASH_CHUNK_BYTES = 2 << 20;

export function entryOf(body: Buffer, mime: string): Entry {
  return { body, mime, sum: createHash('sha256').update(body).digest('hex') };
}

/** Like `entryOf`, but hashes a large body in time slices, so that other requests are not blocked. */
export async function entryInSlices(body: Buffer, mime: string): Promise<Entry> {
  if (body.length <= HASH_CHUNK_BYTES) return entryOf(body, mime);
  const hash = createHash('sha256');
  for (let at = 0; at < body.length; at += HASH_CHUNK_BYTES) {
    await inSlice(() => hash.update(body.subarray(at, at + HASH_CHUNK_BYTES)));
  }
  return { body, mime, sum: hash.digest('hex') };
}

/** Returns the entry if its body matches the stored checksum and its MIME type is well formed. */
export async function verifiedEntry(body: Buffer, mime = '', sum = ''): Promise<Entry | undefined> {
  const entry = await entryInSlices(body, mime);
  return entry.sum === sum && /^[\w.+-]+\/[\w.+-]+$/.test(entry.mime) ? entry : undefined;
}
