import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { measure } from '../../../../src/cache/sweep.js';
import { httpDriver } from '../../../../src/site/storage/remote/http.js';
import { BLUE, expectColour, png, RED, solid } from '../../../support/images.js';
import { listen } from '../../../support/processes.js';
import { candidates, eventually, find, site } from '../../../support/site.js';
import { driverSuite } from '../../../support/suites.js';

const [red, blue] = await Promise.all([RED, BLUE].map((colour) => png(solid(colour))));

/** A web server with these files under `/base/`. A file that is a function writes its own response. */
async function origin(files = {}, otherwise = undefined) {
  const seen = [];
  const server = await listen((request, response) => {
    const file = files[decodeURIComponent(request.url.replace('/base/', ''))] ?? otherwise?.(request.url);
    if (typeof file === 'function') return file(response);
    const etag = file && `"${createHash('md5').update(file).digest('hex')}"`;
    const status = !file ? 404 : request.headers['if-none-match'] === etag ? 304 : 200;
    seen.push(`${status} ${request.url}`);
    response.writeHead(status, etag ? { etag } : {}).end(status === 200 ? file : undefined);
  });
  return { ...server, base: `${server.address}/base`, files, seen };
}

const over = ({ base }, remote = {}, options = {}) =>
  site(
    { 'local.png': red },
    { ...options, config: { remote, streams: { schemes: { user: { prefixes: { far: [base] } } } } } },
  );

describe('the HTTP driver', () => {
  driverSuite(async () => {
    const { base, files } = await origin();
    return { driver: httpDriver(base), put: (path, content) => Object.assign(files, { [path]: content }) };
  });

  test('keeps a body that is not read until after a garbage collection', async () => {
    setFlagsFromString('--expose-gc');
    const { body } = await httpDriver((await origin({ 'a.png': red })).base).read('a.png', {});
    for (const _ of [1, 2, 3, 4]) await sleep(20).then(runInNewContext('gc'));
    expect(Buffer.concat(await Readable.from(body).toArray())).toEqual(red);
  });
});

describe('an HTTP base', () => {
  test('provides sources with their sidecars and densities, to requests and to markup', async () => {
    const { gravure, image, status } = over(await origin({ 'a@2x.png': red, 'a.png.meta.yaml': 'alt_text: Far' }));
    const img = find(await gravure.render('![](far/a.png)'));
    expect(img).toMatchObject({ alt: 'Far', width: '30' });
    expect((await image(candidates(img.srcset)[1].url)).width).toBe(60);
    expect(await status('/far/none.png')).toBe(404);
  });

  test('is revalidated by ETag, and a change shows', async () => {
    const far = await origin({ 'a.png': red });
    const { image } = over(far, { revalidate_seconds: 0.1 });
    await eventually(async () => {
      await image('/far/a.png?resize=9');
      expect(far.seen).toContain('304 /base/a.png');
    });
    expect(far.seen.filter((line) => line.startsWith('200'))).toHaveLength(1);
    far.files['a.png'] = blue;
    await eventually(async () => expectColour((await image('/far/a.png?resize=9')).at(1, 1), BLUE));
  });

  test('follows a redirect inside the base, and none that leaves it', async () => {
    const other = await origin({ 'a.png': red });
    const to = (location) => (response) => response.writeHead(302, { location }).end();
    const far = await origin({
      'a.png': red,
      'in.png': to('a.png'),
      'up.png': to('/secret.png'),
      'off.png': to(`${other.base}/a.png`),
    });
    const { status } = over(far);
    const urls = ['in.png', 'up.png', 'off.png', '..%2Fsecret.png', `${other.base}/a.png`];
    expect(await Promise.all(urls.map((url) => status(`/far/${url}`)))).toEqual([200, 503, 503, 404, 404]);
    expect([other.seen, far.seen.filter((line) => !line.includes('/base/'))]).toEqual([[], []]);
  });

  test('is limited in size and time, and a truncated response is not cached', async () => {
    const { json } = over(
      await origin({
        'big.png': Buffer.alloc(9000),
        'slow.png': () => undefined,
        'cut.png': (response) =>
          response.writeHead(200, { 'content-length': 999 }).write(red, () => response.destroy()),
      }),
      { file_bytes: 5000, timeout_seconds: 1 },
    );
    expect(await json('/far/big.png')).toMatchObject({
      status: 422,
      message: expect.stringContaining('remote.file_bytes'),
    });
    expect([(await json('/far/slow.png')).status, (await json('/far/cut.png')).status]).toEqual([503, 503]);
  });

  test('whose sidecar cannot be read withholds the image', async () => {
    const failing = (status) => (response) => response.writeHead(status).end();
    const { status } = over(
      await origin({ 'a.png': red, 'a.png.meta.yaml': failing(500), 'b.png': red, 'b.png.meta.yaml': failing(403) }),
    );
    expect([await status('/far/a.png'), await status('/far/b.png')]).toEqual([503, 422]);
  });

  const responding = (status, headers, body) => (response) => response.writeHead(status, headers).end(body);

  test.each([
    ['a 403 for YAML', (url) => (url.endsWith('.png') ? undefined : responding(403))],
    ['a 400', () => responding(400)],
    ['a page that repeats the path', (url) => responding(200, {}, `<!DOCTYPE html><h1>No ${url}`)],
    ['a redirect home', () => responding(302, { location: '/' })],
    [
      'a redirect to its own top',
      (url) => (url === '/base/' ? responding(200, {}, '<html>') : responding(301, { location: '/base/' })),
    ],
    ['a placeholder image', () => responding(200, {}, blue)],
  ])('that reports a missing file with %s is understood', async (_, otherwise) => {
    const { status, gravure } = over(
      await origin({ 'a.png': red, 'b.png': red, 'b.png.meta.yaml': responding(500) }, otherwise),
    );
    expect([await status('/far/a.png?resize=9'), await status('/far/none.png'), await status('/far/b.png')]).toEqual([
      200, 404, 503,
    ]);
    expect(find(await gravure.render('![](far/a.png)')).srcset).toBeUndefined();
  });

  test('that sends a page for a sidecar, and a 404 for a missing file, withholds the image', async () => {
    const { status } = over(await origin({ 'a.png': red, 'a.png.meta.yaml': '<html>Sign in' }));
    expect(await status('/far/a.png')).toBe(422);
  });

  test('may compress its responses, send them slowly, and store names in NFD', async () => {
    const compressed = (name, body) =>
      responding(200, { 'content-encoding': name, 'content-length': body.length }, body);
    const far = await origin({
      'gzip.png': compressed('gzip', gzipSync(red, { level: 0 })),
      'br.png': compressed('br', brotliCompressSync(red)),
      'odd.png': compressed('compress', red),
      ['été/é.png'.normalize('NFD')]: red,
      async 'slow.png'(response) {
        for (let at = 0; at < red.length; at += 16, await sleep(100)) response.write(red.subarray(at, at + 16));
        response.end();
      },
    });
    const { bytes, status } = over(far, { timeout_seconds: 0.8 });
    expect(red.length / 16).toBeGreaterThan(9);
    for (const name of ['gzip.png', 'br.png', 'été/é.png', 'slow.png'])
      expect(await bytes(`/far/${name}`)).toEqual(red);
    expect(await status('/far/odd.png')).toBe(503);
  });

  test('gets no requests for as long as its Retry-After says', async () => {
    let requests = 0;
    const far = await origin({
      'soon.png': (response) =>
        (requests++ === 0 ? responding(429, { 'retry-after': '1' }) : responding(200, {}, red))(response),
      'late.png': responding(503, { 'retry-after': '90' }),
    });
    const { status, header } = over(far);
    expect([await status('/far/soon.png'), requests]).toEqual([200, 2]);
    expect(Number(await header('/far/late.png', 'retry-after'))).toBeGreaterThan(60);
    expect([await status('/far/other.png'), far.seen.filter((line) => line.includes('other'))]).toEqual([503, []]);
  });

  test('that is down still serves what was fetched, also after a restart', async () => {
    const far = await origin({ 'a.png': red });
    const first = over(far);
    await first.image('/far/a.png?resize=9');
    await first.gravure.close();
    far.close();
    const { status, json } = over(far, {}, { cache: first.cache });
    const urls = ['/far/a.png?resize=10', '/local.png?resize=10', '/far/new.png'];
    expect(await Promise.all(urls.map((url) => status(url)))).toEqual([200, 200, 503]);
    expect((await json('/_gravure/health')).status).toBe('degraded');
  });

  test('is mirrored locally within a size limit', async () => {
    const names = Array.from({ length: 12 }, (_, index) => `${index}.png`);
    const far = await origin(
      Object.fromEntries(names.map((name) => [name, Buffer.concat([red, Buffer.alloc(20_000, name)])])),
    );
    const { image, cache, gravure } = over(far, { disk: 100_000 });
    for (const name of [...names, names[0]]) await image(`/far/${name}?resize=9`);
    await gravure.close();
    expect((await measure(join(cache, 'remote-v1'))).bytes).toBeLessThanOrEqual(100_000);
  });
});
