// Opens an S3 bucket, for the shared tier and for remote sources.
import type { S3Client } from '@aws-sdk/client-s3';
import { lazy } from '../runtime/lazy.js';

export interface S3Settings {
  endpoint?: string;
  region?: string;
  path_style?: boolean;
  access_key_id?: string;
  secret_access_key?: string;
}

type Sdk = typeof import('@aws-sdk/client-s3');

const loadSdk = lazy<Sdk>('@aws-sdk/client-s3');

export interface Bucket {
  sdk: Sdk;
  client: S3Client;
  name: string;
  /** The prefix of every object key. It is empty or ends with a slash. */
  prefix: string;
}

/** Creates a client for an `s3://bucket/prefix` address. The AWS SDK is large, so it is loaded on first use. */
export async function openBucket(address: string, config: S3Settings, attempts: number): Promise<Bucket> {
  const sdk = loadSdk();
  const [name = '', ...folders] = address.slice('s3://'.length).split('/').filter(Boolean);
  const { endpoint, region, access_key_id: accessKeyId, secret_access_key: secretAccessKey } = config;
  const client = new sdk.S3Client({
    region: region || process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || 'us-east-1',
    followRegionRedirects: true,
    endpoint,
    forcePathStyle: config.path_style ?? endpoint !== undefined,
    credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey } : undefined,
    maxAttempts: attempts,
    // Many S3-compatible servers reject the checksum trailers that the SDK otherwise adds.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
  return { sdk, client, name, prefix: folders.map((folder) => `${folder}/`).join('') };
}

/** The HTTP status of an error from the AWS SDK. */
export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

export const nameOf = (error: unknown): string => (error instanceof Error ? error.name : 'Error');
