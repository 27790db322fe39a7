// The storage driver for an S3 bucket.
import { pipeline, type Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { type Bucket, nameOf, openBucket, statusOf } from '../../../cache/s3.js';
import type { Config } from '../../config/schema.js';
import type { Listing } from '../volume.js';
import type { StorageDriver } from './driver.js';
import { isCompression, RetryLater, unknownEncoding } from './driver.js';

const ATTEMPTS = 3;
const MAX_KEY_BYTES = 1024;

const DECOMPRESSORS: Record<string, (() => Transform) | undefined> = {
  gzip: createGunzip,
  'x-gzip': createGunzip,
  deflate: createInflate,
  br: createBrotliDecompress,
};

function decompress(body: Readable, encoding: string): Readable {
  const createDecompressor = DECOMPRESSORS[encoding];
  if (!createDecompressor) throw unknownEncoding(encoding);
  // The callback can ignore errors, because they also reach the reader of the returned stream.
  return pipeline(body, createDecompressor(), () => undefined);
}

export function s3Driver(address: string, config: Config['s3']): StorageDriver {
  let opened: Promise<Bucket> | undefined;
  const bucket = (): Promise<Bucket> => {
    opened ??= openBucket(address, config, ATTEMPTS);
    return opened;
  };

  return {
    async read(path, { version, signal }) {
      const { sdk, client, name, prefix } = await bucket();
      if (Buffer.byteLength(prefix + path) > MAX_KEY_BYTES) return 'absent';
      try {
        const command = new sdk.GetObjectCommand({ Bucket: name, Key: prefix + path, IfNoneMatch: version });
        const object = await client.send(command, { abortSignal: signal });
        const encodings = (object.ContentEncoding?.toLowerCase().match(/[^\s,]+/g) ?? []).filter(isCompression);
        return {
          body: encodings.reduceRight(decompress, object.Body as Readable),
          version: object.ETag,
          size: encodings.length === 0 ? object.ContentLength : undefined,
          modified: object.LastModified,
        };
      } catch (error) {
        if (statusOf(error) === 304) return 'unchanged';
        // Check the error name instead of the status. A missing bucket is also a 404, and a wrong access key also a
        // 403.
        if (nameOf(error) === 'NoSuchKey') return 'absent';
        if (nameOf(error) === 'AccessDenied') return 'denied';
        const retryAfter = Object(error).$response?.headers?.['retry-after'];
        throw retryAfter ? new RetryLater(statusOf(error), retryAfter) : error;
      }
    },

    async list(folder, { signal }) {
      const { sdk, client, name, prefix } = await bucket();
      const Prefix = prefix + (folder && `${folder}/`);
      const listing: Listing = { files: [], folders: [] };
      // Request URL-encoded keys, because XML cannot represent every character that a key may have.
      const request = { Bucket: name, Prefix, Delimiter: '/', EncodingType: 'url' } as const;
      for await (const page of sdk.paginateListObjectsV2({ client }, request, { abortSignal: signal })) {
        const decode = (key: string): string =>
          page.EncodingType ? decodeURIComponent(key.replaceAll('+', ' ')) : key;
        const inner = (key = ''): string => decode(key).slice(Prefix.length).replace(/\/$/, '');
        listing.files.push(...(page.Contents ?? []).map(({ Key }) => inner(Key)).filter(Boolean));
        listing.folders.push(...(page.CommonPrefixes ?? []).map((common) => inner(common.Prefix)).filter(Boolean));
      }
      return listing;
    },

    async close() {
      (await opened)?.client.destroy();
    },
  };
}
