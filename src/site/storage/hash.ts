// SHA-256 of a file, in chunks.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import PQueue from 'p-queue';
import { inSlice } from '../../runtime/slices.js';

const CHUNK = 1 << 20;
/** Larger files have a queue of their own, so that a video does not hold up the photos. */
const LARGE_BYTES = 16e6;

/** Up to here, handing each chunk to another thread and back takes longer than the hashing. */
const ONE_TURN_BYTES = 4e6;

/** A fresh megabyte for each file would cost about as much, in page faults and collections, as hashing it. */
const spareChunks: Buffer[] = [];
const takeChunk = (): Buffer => spareChunks.pop() ?? Buffer.allocUnsafeSlow(CHUNK);

/** Of many files hashed side by side, none would be done until all are, and the workers would stand idle. */
const turns = new PQueue({ concurrency: 1 });
const largeTurns = new PQueue({ concurrency: 2 });

function giveBack(chunk: Buffer): void {
  if (spareChunks.length <= turns.concurrency) spareChunks.push(chunk);
}

export function hashNow(descriptor: number): string {
  const [hash, chunk] = [createHash('sha256'), takeChunk()];
  for (let read = 1; read > 0; hash.update(chunk.subarray(0, read))) read = readSync(descriptor, chunk);
  giveBack(chunk);
  return hash.digest('hex');
}

async function hashInChunks(path: string): Promise<string> {
  const handle = await open(path);
  const [hash, chunk] = [createHash('sha256'), takeChunk()];
  try {
    for (let read = 1; read > 0; hash.update(chunk.subarray(0, read))) read = (await handle.read(chunk)).bytesRead;
    return hash.digest('hex');
  } finally {
    giveBack(chunk);
    handle.close().catch(() => undefined);
  }
}

function hashFile(path: string): string {
  const descriptor = openSync(path, 'r');
  try {
    return hashNow(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Without holding up other requests for more than a few milliseconds. */
export function hashSoon(path: string, size: number): Promise<string> {
  if (size <= ONE_TURN_BYTES) return inSlice(() => hashFile(path));
  return (size > LARGE_BYTES ? largeTurns : turns).add(() => hashInChunks(path));
}
