// What all tiers have in common: the entry and its checksum.
import { createHash } from 'node:crypto';
import { inSlice } from '../runtime/slices.js';

export interface Entry {
  /** Those of the sources that it was made from, for the disk tier to note. */
  labels?: readonly string[];
  body: Buffer;
  mime: string;
  /** SHA-256 of the body. It is checked on every read from outside the process, and is the ETag. */
  sum: string;
}

/** A place that keeps entries by key. It never throws: a fault is a miss, and shows in `problem`. */
export interface Tier {
  get(key: string): Promise<Entry | undefined>;
  set(key: string, entry: Entry): Promise<void>;
  readonly problem?: string;
}

/** A tier that several nodes share. */
export interface SharedStore extends Tier {
  /** Whether this node is the one to make the entry, within so many milliseconds. It is, if the tier cannot tell. */
  claim(key: string, ms: number): Promise<boolean>;
}

const HASHED_AT_ONCE = 2 << 20;

export function entryOf(body: Buffer, mime: string): Entry {
  return { body, mime, sum: createHash('sha256').update(body).digest('hex') };
}

/** `entryOf` for a body of any size: a large one is hashed between requests. */
export async function entryInSlices(body: Buffer, mime: string): Promise<Entry> {
  if (body.length <= HASHED_AT_ONCE) return entryOf(body, mime);
  const hash = createHash('sha256');
  for (let at = 0; at < body.length; at += HASHED_AT_ONCE) {
    await inSlice(() => hash.update(body.subarray(at, at + HASHED_AT_ONCE)));
  }
  return { body, mime, sum: hash.digest('hex') };
}

/** The entry, if its bytes are the ones that were stored. */
export async function verified(body: Buffer, mime = '', sum = ''): Promise<Entry | undefined> {
  const entry = await entryInSlices(body, mime);
  return entry.sum === sum && /^[\w.+-]+\/[\w.+-]+$/.test(entry.mime) ? entry : undefined;
}
