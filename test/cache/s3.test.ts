// How the S3 client is set up, against a mock server on loopback. The system tests use a real server.
import { gzipSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import { openBucket } from '../../src/cache/s3.js';
import { SharedTier } from '../../src/cache/shared.js';
import { entryOf } from '../../src/cache/tier.js';
import { s3Driver } from '../../src/site/storage/remote/s3.js';
import { listen } from '../support/processes.js';
import { keyOf, QUIET } from '../support/suites.js';

vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
afterEach(() => vi.stubEnv('AWS_REGION', undefined));
const keys = (endpoint, more) => ({ endpoint, access_key_id: 'id', secret_access_key: 'secret', ...more });
const refusal = (response, status, code, headers) =>
  response.writeHead(status, headers).end(`<Error><Code>${code}</Code></Error>`);
const read = async (config) => {
  const { body } = await s3Driver('s3://pictures/', config).read('a.txt', { signal: AbortSignal.timeout(20_000) });
  return (await body.toArray()).join('');
};

test('the region comes from AWS_REGION, a redirect to another is followed, and a compressed object is decompressed', async () => {
  const regions = [];
  const { address } = await listen(({ headers }, response) => {
    regions.push(headers.authorization.split('/')[2]);
    if (regions.at(-1) !== 'eu-north-1')
      refusal(response, 301, 'PermanentRedirect', { 'x-amz-bucket-region': 'eu-north-1' });
    else response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('text'));
  });
  vi.stubEnv('AWS_REGION', 'ap-south-1');
  expect([await read(keys(address)), regions]).toEqual(['text', ['ap-south-1', 'eu-north-1']]);
});

test('path style is on with an endpoint, unless it is turned off', async () => {
  const styleOf = async (more) =>
    (await openBucket('s3://b', keys('http://127.0.0.1:9', more), 1)).client.config.forcePathStyle;
  expect([await styleOf({}), await styleOf({ path_style: false })]).toEqual([true, false]);
});

test('a shared tier that refuses writes is still read, and reports the problem', async () => {
  const entry = entryOf(Buffer.from('image'), 'image/png');
  const { address } = await listen((request, response) => {
    request.resume();
    if (request.method === 'PUT') refusal(response, 403, 'AccessDenied');
    else response.writeHead(200, { 'content-type': entry.mime, 'x-amz-meta-sum': entry.sum }).end(entry.body);
  });
  const tier = new SharedTier('s3://cache', keys(address), 20, QUIET);
  await tier.set(keyOf(1), entry);
  expect([await tier.get(keyOf(2)), tier.problem]).toEqual([
    entry,
    expect.stringContaining('cannot be written (AccessDenied)'),
  ]);
  await tier.close();
});
