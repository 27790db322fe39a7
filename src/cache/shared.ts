// The tier in an S3 bucket that several nodes share.
import { randomUUID } from 'node:crypto';
import { codeOf, messageOf } from '../errors.js';
import type { Logger } from '../log.js';
import type { S3Settings } from './s3.js';
import { type Bucket, nameOf, openBucket, statusOf } from './s3.js';
import { type Entry, type SharedStore, verified } from './tier.js';

const FORMAT = 'v1';
const REST_MS = 5000;
const WRITE_TIMEOUT_MS = 10_000;
const MAX_WRITES = 64;

type Direction = 'read' | 'write';

/** Without the right to list the bucket, an absent key is AccessDenied. */
function orAbsent(error: unknown): undefined {
  if (nameOf(error) === 'NoSuchKey' || nameOf(error) === 'AccessDenied') return undefined;
  throw error;
}

/** Derivatives in a bucket that several nodes share. After a fault, reads or writes are left alone for a while. */
export class SharedTier implements SharedStore {
  readonly #bucket: Promise<Bucket>;
  readonly #node = randomUUID();
  readonly #timeout: number;
  readonly #log: Logger;
  readonly #writes = new Set<Promise<void>>();
  readonly #faults = new Map<Direction, { problem: string; restUntil: number }>();

  constructor(address: string, s3: S3Settings, timeoutSeconds: number, log: Logger) {
    this.#bucket = openBucket(address, s3, 2);
    this.#timeout = timeoutSeconds * 1000;
    this.#log = log;
  }

  get problem(): string | undefined {
    return (this.#faults.get('read') ?? this.#faults.get('write'))?.problem;
  }

  get(key: string): Promise<Entry | undefined> {
    return this.#attempt('read', key, this.#timeout, async ({ sdk, client }, object, abortSignal) => {
      const found = await client.send(new sdk.GetObjectCommand(object), { abortSignal }).catch(orAbsent);
      const bytes = await found?.Body?.transformToByteArray();
      // An ETag is no content hash under encryption or after a multipart upload, so the checksum is our own.
      return (
        bytes &&
        verified(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), found?.ContentType, found?.Metadata?.sum)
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

  /** A claim is a small object beside the entry. Of the nodes that write one at the same time, the bucket lets one. */
  async claim(key: string, ms: number): Promise<boolean> {
    const isOurs = await this.#attempt(
      'write',
      `${key}.claim`,
      WRITE_TIMEOUT_MS,
      async ({ sdk, client }, object, abortSignal) => {
        const held = await client.send(new sdk.GetObjectCommand(object), { abortSignal }).catch(orAbsent);
        const [node, until] = (await held?.Body?.transformToString())?.split(' ') ?? [];
        if (node !== this.#node && Number(until) > Date.now()) return false;
        // Ceph matches an ETag only without its quotes.
        const unchanged = held ? { IfMatch: held.ETag?.replaceAll('"', '') } : { IfNoneMatch: '*' };
        const command = new sdk.PutObjectCommand({ ...object, ...unchanged, Body: `${this.#node} ${Date.now() + ms}` });
        // A server that lacks conditional writes fails in another way, and may still take entries.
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
    // A bucket that cannot be read is not written to either. One that refuses writes is still read.
    const rests = (each: Direction): boolean => performance.now() < (this.#faults.get(each)?.restUntil ?? 0);
    if (rests('read') || rests(direction)) return undefined;
    try {
      const bucket = await this.#bucket;
      const object = { Bucket: bucket.name, Key: `${bucket.prefix}${FORMAT}/${key.slice(0, 2)}/${key}` };
      const result = await call(bucket, object, AbortSignal.timeout(timeout));
      this.#faults.delete(direction);
      return result;
    } catch (error) {
      if (!this.problem) this.#log.error({ cause: messageOf(error) }, 'the shared cache tier fails');
      const fails = direction === 'read' ? 'fails' : 'cannot be written';
      const problem = `The shared cache tier ${fails} (${codeOf(error) ?? nameOf(error)})`;
      this.#faults.set(direction, { problem, restUntil: performance.now() + REST_MS });
      return undefined;
    }
  }
}
