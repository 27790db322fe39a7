// The cache tier in an S3 bucket, which several nodes share.
import { randomUUID } from 'node:crypto';
import { codeOf, messageOf } from '../errors.js';
import type { Logger } from '../log.js';
import type { S3Settings } from './s3.js';
import { type Bucket, nameOf, openBucket, statusOf } from './s3.js';
import { type Entry, type SharedStore, verifiedEntry } from './tier.js';

const FORMAT = 'v1';
const BACKOFF_MS = 5000;
const WRITE_TIMEOUT_MS = 10_000;
/** While this many writes are running, further writes are dropped. */
const MAX_WRITES = 64;

type Direction = 'read' | 'write';

/** Treats a missing key as a miss. Without permission to list the bucket, S3 reports a missing key as AccessDenied. */
function ignoreMissing(error: unknown): undefined {
  if (nameOf(error) === 'NoSuchKey' || nameOf(error) === 'AccessDenied') return undefined;
  throw error;
}

/** Stores derivatives in the bucket. After a read or write fails, such requests are skipped for `BACKOFF_MS`. */
export class SharedTier implements SharedStore {
  readonly #bucket: Promise<Bucket>;
  readonly #nodeId = randomUUID();
  readonly #timeout: number;
  readonly #log: Logger;
  readonly #writes = new Set<Promise<void>>();
  readonly #failures = new Map<Direction, { problem: string; pausedUntil: number }>();

  constructor(address: string, s3: S3Settings, timeoutSeconds: number, log: Logger) {
    this.#bucket = openBucket(address, s3, 2);
    this.#timeout = timeoutSeconds * 1000;
    this.#log = log;
  }

  get problem(): string | undefined {
    return (this.#failures.get('read') ?? this.#failures.get('write'))?.problem;
  }

  get(key: string): Promise<Entry | undefined> {
    return this.#attempt('read', key, this.#timeout, async ({ sdk, client }, object, abortSignal) => {
      const found = await client.send(new sdk.GetObjectCommand(object), { abortSignal }).catch(ignoreMissing);
      const bytes = await found?.Body?.transformToByteArray();
      // The ETag of an encrypted or multipart object is not a content hash, so verify the checksum in the metadata.
      return (
        bytes &&
        verifiedEntry(
          Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
          found?.ContentType,
          found?.Metadata?.sum,
        )
      );
    });
  }

  async set(key: string, { body, mime, sum }: Entry): Promise<void> {
    if (this.#writes.size >= MAX_WRITES) return;
    const write = this.#attempt('write', key, WRITE_TIMEOUT_MS, async ({ sdk, client }, object, abortSignal) => {
      const command = new sdk.PutObjectCommand({ ...object, Body: body, ContentType: mime, Metadata: { sum } });
      await client.send(command, { abortSignal });
    });
    this.#writes.add(write);
    await write;
    this.#writes.delete(write);
  }

  /** A claim is a small object next to the entry. It is written conditionally, so only one competing node succeeds. */
  async claim(key: string, ms: number): Promise<boolean> {
    const isOurs = await this.#attempt(
      'write',
      `${key}.claim`,
      WRITE_TIMEOUT_MS,
      async ({ sdk, client }, object, abortSignal) => {
        const existing = await client.send(new sdk.GetObjectCommand(object), { abortSignal }).catch(ignoreMissing);
        const [node, until] = (await existing?.Body?.transformToString())?.split(' ') ?? [];
        if (node !== this.#nodeId && Number(until) > Date.now()) return false;
        // Ceph matches an ETag only without its quotes.
        const unchanged = existing ? { IfMatch: existing.ETag?.replaceAll('"', '') } : { IfNoneMatch: '*' };
        const command = new sdk.PutObjectCommand({
          ...object,
          ...unchanged,
          Body: `${this.#nodeId} ${Date.now() + ms}`,
        });
        // 412 and 409 mean that another node won. A server without conditional writes fails with another status, and
        // may still accept entries.
        return client.send(command, { abortSignal }).then(
          () => true,
          (error) => statusOf(error) !== 412 && statusOf(error) !== 409,
        );
      },
    );
    return isOurs ?? true;
  }

  async close(): Promise<void> {
    await Promise.all(this.#writes);
    (await this.#bucket).client.destroy();
  }

  async #attempt<T>(
    direction: Direction,
    key: string,
    timeout: number,
    call: (bucket: Bucket, object: { Bucket: string; Key: string }, signal: AbortSignal) => Promise<T>,
  ): Promise<T | undefined> {
    // A read error pauses both reads and writes. A write error pauses only writes.
    const isPaused = (each: Direction): boolean => performance.now() < (this.#failures.get(each)?.pausedUntil ?? 0);
    if (isPaused('read') || isPaused(direction)) return undefined;
    try {
      const bucket = await this.#bucket;
      const object = { Bucket: bucket.name, Key: `${bucket.prefix}${FORMAT}/${key.slice(0, 2)}/${key}` };
      const result = await call(bucket, object, AbortSignal.timeout(timeout));
      this.#failures.delete(direction);
      return result;
    } catch (error) {
      if (!this.problem) this.#log.error({ cause: messageOf(error) }, 'the shared cache tier fails');
      const fails = direction === 'read' ? 'fails' : 'cannot be written';
      const problem = `The shared cache tier ${fails} (${codeOf(error) ?? nameOf(error)})`;
      this.#failures.set(direction, { problem, pausedUntil: performance.now() + BACKOFF_MS });
      return undefined;
    }
  }
}
