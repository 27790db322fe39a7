// Computes the SHA-256 of a file, in chunks.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import PQueue from 'p-queue';
import { inSlice } from '../../runtime/slices.js';

const CHUNK_BYTES = 1 << 20;
/** Files above this size have their own queue, so that a video does not delay images. */
const LARGE_BYTES = 16e6;

/** Files up to this size are read synchronously, as a thread pool round trip per chunk takes longer than hashing. */
const MAX_SYNC_BYTES = 4e6;

/** Buffers are reused. Allocating 1 MB per file costs about as much in page faults and GC as hashing it. */
const spareChunks: Buffer[] = [];
const takeChunk = (): Buffer => spareChunks.pop() ?? Buffer.allocUnsafeSlow(CHUNK_BYTES);

/** Concurrency is low so that the first hashes finish early. Otherwise the workers would idle until all are done. */
const queue = new PQueue({ concurrency: 1 });
const largeQueue = new PQueue({ concurrency: 2 });

function releaseChunk(chunk: Buffer): void {
  if (spareChunks.length <= queue.concurrency) spareChunks.push(chunk);
}

export function hashSync(descriptor: number): string {
  const [hash, chunk] = [createHash('sha256'), takeChunk()];
  for (let read = 1; read > 0; hash.update(chunk.subarray(0, read))) read = readSync(descriptor, chunk);
  releaseChunk(chunk);
  return hash.digest('hex');
}

async function hashInChunks(path: string): Promise<string> {
  const handle = await open(path);
  const [hash, chunk] = [createHash('sha256'), takeChunk()];
  try {
    for (let read = 1; read > 0; hash.update(chunk.subarray(0, read))) read = (await handle.read(chunk)).bytesRead;
    return hash.digest('hex');
  } finally {
    releaseChunk(chunk);
    handle.close().catch(() => undefined);
  }
}

function hashFile(path: string): string {
  const descriptor = openSync(path, 'r');
  try {
    return hashSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Hashes a file without blocking other requests for more than a few milliseconds. */
export function hashAsync(path: string, size: number): Promise<string> {
  if (size <= MAX_SYNC_BYTES) return inSlice(() => hashFile(path));
  return (size > LARGE_BYTES ? largeQueue : queue).add(() => hashInChunks(path));
}
