import { request } from 'node:http';
import { describe, expect, test } from 'vitest';
import { SharedTier } from '../../src/cache/shared.js';
import { entryOf } from '../../src/cache/tier.js';
import { s3Driver } from '../../src/site/storage/remote/s3.js';
import { later } from '../support/cleanup.js';
import { BLUE, expectColour, jpeg, png, RED, solid, textured } from '../support/images.js';
import { nginx } from '../support/nginx.js';
import { listen, serve } from '../support/processes.js';
import { radosgw } from '../support/radosgw.js';
import { candidates, eventually, find, folder, site } from '../support/site.js';
import { driverSuite, keyOf, QUIET, tierSuite } from '../support/suites.js';

const s3 = await radosgw();
const [red, blue] = await Promise.all([RED, BLUE].map((colour) => png(solid(colour))));
const streamsOver = ({ address }) => ({ schemes: { user: { prefixes: { far: [`${address}/media`] } } } });
const over = (bucket, config = s3.config) =>
  site({}, { config: { s3: config, streams: streamsOver(bucket), remote: { revalidate_seconds: 0.2 } } });

describe('the shared tier', async () => {
  const bucket = await s3.bucket();
  const make = () => {
    const tier = new SharedTier(`${bucket.address}/c`, s3.config, 20, QUIET);
    later(() => tier.close());
    return tier;
  };
  tierSuite(make);

  test('grants a claim to only one of the nodes that ask concurrently, until the claim ends', async () => {
    const [tiers, key] = [[make(), make(), make()], keyOf('claimed')];
    const granted = await Promise.all(tiers.map((tier) => tier.claim(key, 3000)));
    expect(granted.filter(Boolean)).toHaveLength(1);
    const other = tiers[granted.indexOf(false)];
    expect(await other.claim(key, 3000)).toBe(false);
    await eventually(async () => expect(await other.claim(key, 3000)).toBe(true));
  });

  test('lets a fleet make a final only once, and a new node serves it immediately', async () => {
    const root = folder({ 'a.jpg': await jpeg(textured(600, 400)) });
    const config = {
      s3: s3.config,
      cache: { shared: `${bucket.address}/finals`, shared_timeout: 20 },
      images: { refine: true },
    };
    const nodes = [1, 2, 3].map(() => site({}, { root, config }));
    const renders = () => Promise.all(nodes.map((node) => node.header('/a.jpg?resize=400', 'x-gravure-render')));
    await eventually(async () => expect(await renders()).toEqual(['final', 'final', 'final']), 60_000);
    const made = await Promise.all(
      nodes.map(async ({ bytes }) => /^gravure_finals_total (\d+)/m.exec(await bytes('/_gravure/metrics'))[1]),
    );
    expect(made.sort()).toEqual(['0', '0', '1']);
    const { headers } = await site({}, { root, config }).get('/a.jpg?resize=400');
    expect([headers.get('x-gravure-render'), headers.get('x-gravure-cache')]).toEqual(['final', 'shared']);
  });

  test('treats a corrupted object as a miss', async () => {
    const [tier, key] = [make(), keyOf('swapped')];
    await tier.set(key, { ...entryOf(red, 'image/png'), body: blue });
    expect(await tier.get(key)).toBeUndefined();
  });
});

describe('the S3 driver', () => {
  driverSuite(async () => {
    const { address, put } = await s3.bucket();
    const driver = s3Driver(`${address}/in/side`, s3.config);
    later(() => driver.close());
    return { driver, put: (path, content) => put(`in/side/${path}`, content) };
  });

  test('lists past the first page of 1,000 keys, with odd names intact', async () => {
    const { address, put } = await s3.bucket({ 'a b+é/sub dir+/x.jpg': 'x' });
    const names = Array.from({ length: 1020 }, (_, index) => `${index} +%.jpg`);
    for (let at = 0; at < names.length; at += 20)
      await Promise.all(names.slice(at, at + 20).map((name) => put(`a b+é/${name}`, 'x')));
    const driver = s3Driver(address, s3.config);
    later(() => driver.close());
    expect(await driver.list('a b+é', { signal: AbortSignal.timeout(60_000) })).toEqual({
      files: names.sort(),
      folders: ['sub dir+'],
    });
  });
});

describe('a bucket as a source', () => {
  test('has sidecars, densities and listings, and shows a change', async () => {
    const bucket = await s3.bucket({
      'media/a@2x.png': red,
      'media/a.png.meta.yaml': 'alt_text: Far',
      'media/b.png': red,
    });
    const { gravure, image, status } = over(bucket);
    const img = find(await gravure.render('![](far/a.png)'));
    expect([img.alt, (await image(candidates(img.srcset)[1].url)).width]).toEqual(['Far', 60]);
    expect(await gravure.render('{{ media.images|keys|join(" ") }}', { as: 'twig', page: '/far' })).toBe('a.png b.png');
    expect(await status('/far/none.png')).toBe(404);
    await bucket.put('media/b.png', blue);
    await eventually(async () => expectColour((await image('/far/b.png?resize=9')).at(1, 1), BLUE));
  });

  test('derives the cache key from the content, whatever the ETag of a multipart upload is', async () => {
    const bucket = await s3.bucket({ 'media/whole.png': red });
    const object = { Bucket: bucket.name, Key: 'media/parts.png' };
    const { UploadId } = await s3.client.createMultipartUpload(object);
    const { ETag } = await s3.client.uploadPart({ ...object, UploadId, PartNumber: 1, Body: red });
    await s3.client.completeMultipartUpload({
      ...object,
      UploadId,
      MultipartUpload: { Parts: [{ ETag, PartNumber: 1 }] },
    });
    expect((await s3.client.headObject(object)).ETag).toMatch(/-1"$/);
    const { tier } = over(bucket);
    expect([await tier('/far/whole.png?resize=9'), await tier('/far/parts.png?resize=9')]).toEqual(['miss', 'memory']);
  });

  test('treats a 403 as a missing file if the key cannot list, but reports wrong keys and a missing bucket', async () => {
    const [bucket, reader] = [await s3.bucket({ 'media/a.png': red }), await s3.user('reader')];
    const Statement = [
      {
        Effect: 'Allow',
        Principal: { AWS: ['arn:aws:iam:::user/reader'] },
        Action: 's3:GetObject',
        Resource: `arn:aws:s3:::${bucket.name}/*`,
      },
    ];
    await s3.client.putBucketPolicy({
      Bucket: bucket.name,
      Policy: JSON.stringify({ Version: '2012-10-17', Statement }),
    });
    const { status } = over(bucket, reader);
    expect([await status('/far/a.png?resize=9'), await status('/far/none.png')]).toEqual([200, 404]);
    expect(await over(bucket, { ...reader, secret_access_key: 'wrong' }).status('/far/a.png')).toBe(503);
    expect(await over({ address: 's3://no-such-bucket' }).status('/far/a.png')).toBe(503);
  });

  test('tries again after a SlowDown', async () => {
    const [bucket, seen] = [await s3.bucket({ 'media/a.png': red }), new Set()];
    const { address: endpoint } = await listen((incoming, response) => {
      const { url: path, method, headers } = incoming;
      if (seen.has(path))
        request({ host: '127.0.0.1', port: s3.port, path, method, headers }, (upstream) =>
          upstream.pipe(response.writeHead(upstream.statusCode, upstream.headers)),
        ).end();
      else response.writeHead(503).end('<Error><Code>SlowDown</Code></Error>');
      seen.add(path);
    });
    expect(await over(bucket, { ...s3.config, endpoint }).status('/far/a.png?resize=9')).toBe(200);
  });
});

describe('three nodes behind nginx', async () => {
  // nginx picks a node by a hash of the path and the nodes' random ports. With few paths, a node could get none.
  const names = Array.from({ length: 48 }, (_, index) => `p${index}.jpg`);
  const photos = await Promise.all(
    names.map(async (name, index) => [`media/${name}`, await jpeg(textured(400 + index, 300))]),
  );
  const bucket = await s3.bucket(Object.fromEntries(photos));
  const root = folder({ 'local.png': red });
  const config = {
    s3: s3.config,
    streams: streamsOver(bucket),
    cache: { shared: `${bucket.address}/cache`, shared_timeout: 3 },
    pool: { workers: 1 },
  };
  const node = (options) => serve(root, { config, env: { AWS_EC2_METADATA_DISABLED: 'true' }, ...options });
  const nodes = [await node(), await node(), await node()];
  const edge = await nginx(nodes);
  const few = names.slice(0, 12);
  const urls = few.flatMap((name) => [100, 150].map((width) => `/far/${name}?resize=${width}`));
  const requestsOf = ({ logs }) => logs().filter(({ msg }) => msg === 'request');

  /** Keeps requesting new images until `during` finishes, and returns the statuses. */
  let serial = 0;
  async function underLoad(during) {
    const statuses = [];
    let going = true;
    const lanes = Array.from({ length: 6 }, async () => {
      while (going)
        statuses.push(
          await edge
            .status(`/far/${names[++serial % names.length]}?forceResize=${20 + (serial % 97)},${20 + (serial % 89)}`)
            .catch(String),
        );
    });
    const more = (wanted = statuses.length + 40) =>
      eventually(() => expect(statuses.length).toBeGreaterThan(wanted), 60_000);
    await more();
    await during(more).finally(() => {
      going = false;
    });
    await Promise.all(lanes);
    return [...new Set(statuses)];
  }

  test('render a derivative once in the whole fleet, with all sizes of a source on one node', async () => {
    // A unique parameter makes each request miss nginx's cache.
    await Promise.all([1, 2, 3].flatMap((round) => urls.map((url) => edge.image(`${url}&n=${round}`))));
    await eventually(() => expect(nodes.flatMap(requestsOf)).toHaveLength(3 * urls.length));
    expect(nodes.flatMap(requestsOf).filter(({ cache }) => cache === 'miss')).toHaveLength(urls.length);
    const sources = nodes.map((each) => new Set(requestsOf(each).map(({ url }) => url.split('?')[0])).size);
    expect([sources.reduce((a, b) => a + b), Math.max(...sources) < few.length]).toEqual([few.length, true]);
  });

  test('let a new node with an empty disk serve from the shared tier, without rendering', async () => {
    await eventually(async () => expect(await bucket.count('cache/')).toBe(urls.length));
    const fresh = await node();
    for (const url of urls) expect(await fresh.tier(url)).toBe('shared');
  });

  test('lose no request when one is killed under load', async () => {
    const seen = await underLoad(async (more) => {
      await nodes[0].stop('SIGKILL');
      await more();
    });
    expect(seen).toEqual([200]);
  });

  test('lose no request in a rolling restart', async () => {
    const seen = await underLoad(async (more) => {
      for (const { port, cache, stop } of nodes) {
        await stop();
        const fresh = await node({ port, cache });
        await eventually(() => expect(requestsOf(fresh).length).toBeGreaterThan(0), 30_000);
      }
      await more();
    });
    expect(seen).toEqual([200]);
  });

  test('serve cached images and render local ones while S3 is slow, and then down', async () => {
    const fleet = await Promise.all([node(), node(), node()]);
    const { image } = await nginx(fleet);
    await Promise.all(urls.map((url) => image(url)));
    for (const [signal, width] of Object.entries({ SIGSTOP: 31, SIGKILL: 32 })) {
      s3.gateway.child.kill(signal);
      await Promise.all(urls.map((url) => image(`${url}&n=${signal}`)));
      expect((await image(`/local.png?resize=${width}`)).width).toBe(width);
    }
    const reports = await Promise.all(fleet.map(({ health }) => health()));
    expect(reports.flatMap(({ problems }) => problems).join()).toContain('shared cache tier fails');
  });
});
