import { renameSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { Hono } from 'hono';
import { describe, expect, test, vi } from 'vitest';
import { later } from '../support/cleanup.js';
import { BLUE, decode, expectColour, jpeg, png, quadrants, RED, solid } from '../support/images.js';
import { listen } from '../support/processes.js';
import { eventually, folder, site, write } from '../support/site.js';

const photo = await jpeg(quadrants());
const source = await png(quadrants(120, 80));
const film = Buffer.from(Array.from({ length: 700_000 }, (_, at) => at % 251));

/** Serves the files through a real socket, because only there do repeated hits take the fast path. */
async function served(files, options) {
  const installation = site(files, options);
  return { ...installation, ...(await listen(installation.gravure.handler)) };
}

const main = await served({
  'a.jpg': photo,
  'film.mp4': film,
  'notes.txt': 'héllo',
  'x.svg': '<svg width="2" height="2"/>',
});

describe('a response', () => {
  test.each(['/a.jpg', '/a.jpg?resize=31', '/film.mp4'])('to %s has its headers, also for HEAD', async (url) => {
    const body = await main.bytes(url);
    for (let repeat = 0; repeat < 3; repeat++) {
      const response = await main.get(url, {}, { method: 'HEAD' });
      expect(await response.text()).toBe('');
      expect(Object.fromEntries(response.headers)).toMatchObject({
        etag: expect.stringMatching(/^"\w+"$/),
        'content-length': String(body.length),
        'cache-control': 'public, max-age=60',
        'x-content-type-options': 'nosniff',
        'x-request-id': expect.any(String),
        'server-timing': expect.any(String),
      });
    }
  });

  test.each(['', '?enableProgressive', '?cache', '?foo=1', '?classes=wide'])(
    'is the original bytes for "%s"',
    async (query) => expect(await main.bytes(`/a.jpg${query}`)).toEqual(photo),
  );

  test.each(['/a.jpg', '/a.jpg?resize=32'])('to %s is 304 for its own ETag only', async (url) => {
    const etag = await main.header(url, 'etag');
    const asked = [etag, etag, `"other", W/${etag}`, '"other"'];
    for (const [index, tag] of asked.entries())
      expect(await main.status(url, { 'if-none-match': tag })).toBe(index < 3 ? 304 : 200);
  });

  test('is immutable only while its v is current', async () => {
    const url = main.gravure.media['a.jpg'].resize(33).url();
    expect(await main.header(url, 'cache-control')).toBe('public, max-age=31536000, immutable');
    expect(await main.header('/a.jpg?resize=33&v=000000000000', 'cache-control')).toBe('public, max-age=60');
  });

  test('echoes a valid request id, and replaces any other', async () => {
    expect(await main.header('/a.jpg', 'x-request-id', { 'x-request-id': 'abc-1' })).toBe('abc-1');
    expect(await main.header('/a.jpg', 'x-request-id', { 'x-request-id': '<b>' })).not.toContain('<');
  });

  test('to another method is 405', async () => {
    const response = await main.get('/a.jpg', {}, { method: 'DELETE' });
    expect([response.status, response.headers.get('allow')]).toEqual([405, 'GET, HEAD']);
  });

  test('for text names its charset, and for SVG forbids scripts', async () => {
    expect(await main.header('/notes.txt', 'content-type')).toBe('text/plain; charset=utf-8');
    expect(await main.header('/x.svg', 'content-security-policy')).toMatch(/^sandbox;/);
  });
});

describe('a range', () => {
  test.each([
    ['0-9', 0, 10],
    ['300000-', 300_000, 700_000],
    ['-5', 699_995, 700_000],
    ['699990-900000', 699_990, 700_000],
  ])('bytes=%s returns that part of the file', async (range, start, end) => {
    const response = await main.get('/film.mp4', { range: `bytes=${range}` });
    expect([response.status, response.headers.get('content-range')]).toEqual([206, `bytes ${start}-${end - 1}/700000`]);
    expect(Buffer.from(await response.arrayBuffer()).equals(film.subarray(start, end))).toBe(true);
  });

  test('past the end is 416, and one for another version returns the whole file', async () => {
    expect(await main.status('/film.mp4', { range: 'bytes=700000-' })).toBe(416);
    expect(await main.status('/film.mp4', { range: 'bytes=0-9', 'if-range': '"old"' })).toBe(200);
  });
});

describe('the key is the content', () => {
  test('a hundred requests at once cause one render', async () => {
    const tiers = await Promise.all(Array.from({ length: 100 }, () => main.tier('/a.jpg?resize=77&blur=2')));
    expect(tiers.filter((tier) => tier === 'miss')).toHaveLength(1);
    expect(tiers.filter((tier) => !['miss', 'joined', 'memory'].includes(tier))).toEqual([]);
  });

  test('a renamed or touched file hits, and so does a restarted server', async () => {
    const first = site({ 'a.jpg': photo });
    expect(await first.tier('/a.jpg?resize=40')).toBe('miss');
    renameSync(join(first.root, 'a.jpg'), join(first.root, 'b.jpg'));
    utimesSync(join(first.root, 'b.jpg'), 1, 1);
    expect(await first.tier('/b.jpg?resize=40')).toBe('memory');
    await first.gravure.close();
    expect(await site({}, { root: first.root, cache: first.cache }).tier('/b.jpg?resize=40')).toBe('disk');
  });

  test('a changed source, a new sidecar and a deletion each show within 2 s', async () => {
    const [red, blue] = await Promise.all(
      [RED, BLUE].map((tone) => solid(tone).png({ compressionLevel: 0 }).toBuffer()),
    );
    const { root, image, status } = await served({ 'c.png': red });
    const url = '/c.png?resize=10';
    for (const _ of [1, 2, 3]) await image(url);
    vi.useFakeTimers({ toFake: ['performance'] });
    later(() => vi.useRealTimers());
    vi.advanceTimersByTime(1e7);
    const twoSecondsAfter = async (change) => {
      await image(url);
      await image(url);
      change();
      vi.advanceTimersByTime(2000);
    };
    await twoSecondsAfter(() => write(root, { 'c.png': blue }));
    expectColour((await image(url)).at(1, 1), BLUE);
    await twoSecondsAfter(() => write(root, { 'c.png.meta.yaml': 'image: { filters: { default: [negate] } }' }));
    expectColour((await image(url)).at(1, 1), [215, 195, 35]);
    await twoSecondsAfter(() => rmSync(join(root, 'c.png')));
    expect(await status(url)).toBe(404);
  });
});

describe('missing, private and escaping paths get the same 404', async () => {
  const outside = folder({ 'secret.jpg': photo });
  const hidden = ['.hidden.jpg', '.git/a.jpg', 'config/a.jpg', 'env/other/a.jpg', 'templates/a.jpg', 'store/a.jpg'];
  const texts = {
    'a.jpg.meta.yaml': 'title: x',
    'index.md': '# x',
    'a.html.twig': 'x',
    'run.php': 'x',
    'key.pem': 'x',
  };
  const root = folder({ 'a.jpg': photo, ...texts, ...Object.fromEntries(hidden.map((name) => [name, photo])) });
  symlinkSync(join(outside, 'secret.jpg'), join(root, 'out.jpg'));
  symlinkSync(outside, join(root, 'away'));
  symlinkSync(join(root, 'config/a.jpg'), join(root, 'alias.jpg'));
  symlinkSync(join(root, 'key.pem'), join(root, 'key.txt'));
  symlinkSync(join(root, 'a.jpg'), join(root, 'same.jpg'));
  const { get, json, status } = await served({}, { root, cache: join(root, 'store') });
  const absent = await (await get('/absent.jpg')).text();
  const up = `${outside.split('/').at(-1)}/secret.jpg`;
  const paths = [...hidden, ...Object.keys(texts), 'out.jpg', 'away/secret.jpg', 'alias.jpg', 'key.txt', `../${up}`];

  test.each([
    ...paths,
    `%2e%2e/${up}`,
    `..%2f${up}`,
    `..%5c${up}`,
    `..\\${up}`,
    'a.jpg%00.jpg',
    '%E0%A4%A.jpg',
    'a.jpg/',
    'x/../a.jpg',
    '',
    '_gravure/',
    '_gravure/media/user/config/a.jpg',
  ])('/%s', async (path) => {
    for (const query of ['', '?resize=10', '?crop=9999,0,1,1']) {
      const response = await get(`/${path}${query}`);
      expect([response.status, await response.text()]).toEqual([404, absent]);
      expect(response.headers.get('cache-control')).toBe('no-store');
    }
  });

  test.each([...paths, 'user://config/a.jpg', `user://../${up}`, join(outside, 'secret.jpg')])(
    'and %s cannot be a watermark',
    async (path) => {
      const refusal = async (name) => JSON.stringify(await json(`/a.jpg?watermark=${name}`)).replace(name, '');
      expect(await refusal(path)).toBe(await refusal('absent.jpg'));
    },
  );

  test('a link inside the root is followed, and one that leaves it only with follow_symlinks', async () => {
    expect(await status('/same.jpg')).toBe(200);
    expect(await site({}, { root, config: { security: { follow_symlinks: true } } }).status('/out.jpg')).toBe(200);
  });
});

describe('a Grav folder', () => {
  const { status } = site({
    'config/system.yaml': 'pages:\n  theme: quill\ndebugger:\n  enabled: true\n',
    'pages/01.home/h.jpg': photo,
    'pages/02.gallery/default.md': '---\nslug: pictures\n---\n',
    'pages/02.gallery/03.sea/a.jpg': photo,
    'images/i.jpg': photo,
    'themes/quill/images/t.jpg': photo,
    'data/d.jpg': photo,
  });

  test.each([
    ['/pictures/sea/a.jpg', 200],
    ['/user/pages/02.gallery/03.sea/a.jpg', 200],
    ['/h.jpg', 200],
    ['/user/images/i.jpg?watermark=theme://images/t.jpg', 200],
    ['/user/themes/quill/images/t.jpg?watermark=page://01.home/h.jpg', 200],
    ['/gallery/sea/a.jpg', 404],
    ['/data/d.jpg', 404],
    ['/user/data/d.jpg', 404],
    ['/h.jpg?watermark=user://data/d.jpg', 400],
  ])('responds to %s with %i', async (url, wanted) => expect(await status(url)).toBe(wanted));
});

test('download names the result, needs no signature, and escapes the name', async () => {
  const { gravure, header } = site({ 'a.png': source, 'b.txt': 'x' }, { config: { security: { secret: 's' } } });
  const nameOf = (url) => header(url, 'content-disposition');
  expect(await nameOf('/a.png?download=1')).toBe('attachment; filename="a.png"');
  expect(await nameOf(`${gravure.media['a.png'].format('jpg').url()}&download=run.exe`)).toBe(
    'attachment; filename="run.jpg"',
  );
  expect(await nameOf(gravure.media['b.txt'].download('"ü/", v1.2').url())).toBe(
    `attachment; filename="____, v1.2.txt"; filename*=UTF-8''%22%C3%BC_%22%2C%20v1.2.txt`,
  );
});

test('the fallback gets the actions, and is the same for missing and private images', async () => {
  const files = { 'none.png': await png(solid(BLUE)), 'config/private.png': source, 'a.png': source };
  const { get, json, status } = site(files, { config: { images: { fallback: 'none.png' } } });
  const [absent, hidden] = await Promise.all(
    ['/no.png', '/config/private.png'].map((path) => get(`${path}?cropZoom=20,20`)),
  );
  const bytes = Buffer.from(await absent.arrayBuffer());
  expect([absent.status, hidden.status, bytes.equals(Buffer.from(await hidden.arrayBuffer()))]).toEqual([
    404,
    404,
    true,
  ]);
  expect((await decode(bytes)).size).toEqual([20, 20]);
  expect([await json('/no.pdf'), await status('/a.png')]).toMatchObject([{ status: 404, error: 'not_found' }, 200]);
  expect(await site({}, { config: { images: { fallback: 'none.png' } } }).json('/no.png')).toMatchObject({
    status: 404,
  });
});

describe('CORS', () => {
  test('is off unless configured, and then only for the origins listed', async () => {
    const allowed = (server, origin) => server.header('/a.jpg?resize=9', 'access-control-allow-origin', { origin });
    const open = await served({ 'a.jpg': photo }, { config: { http: { cors: ['https://a.example'] } } });
    expect(await allowed(main, 'https://a.example')).toBeNull();
    for (const _ of [1, 2, 3]) expect(await allowed(open, 'https://a.example')).toBe('https://a.example');
    expect(await allowed(open, 'https://b.example')).toBeNull();
    expect((await open.get('/a.jpg', { origin: 'https://a.example' }, { method: 'OPTIONS' })).status).toBe(204);
  });
});

describe('operations', () => {
  test('metrics count requests by status and tier, and each request is logged', async () => {
    const { tier, status, get, logs } = await served({ 'a.png': await png(quadrants()) });
    for (const _ of [1, 2, 3, 4]) await tier('/a.png?resize=20&sig=abc');
    await status('/absent.png');
    const lines = (await (await get('/_gravure/metrics')).text()).split('\n');
    expect(lines).toEqual(
      expect.arrayContaining([
        'gravure_requests_total{status="200",cache="miss"} 1',
        'gravure_requests_total{status="200",cache="memory"} 3',
        'gravure_requests_total{status="404",cache="none"} 1',
        'gravure_stage_seconds_count{stage="render"} 1',
        'gravure_worker_restarts_total{cause="died"} 0',
        'gravure_queue_depth 0',
        expect.stringMatching(/^gravure_cache_bytes\{tier="memory"\} [1-9]/),
      ]),
    );
    await eventually(() => expect(logs).toHaveLength(5));
    expect(logs[0]).toMatchObject({ url: '/a.png?resize=20&sig=-', status: 200, cache: 'miss' });
  });
});

describe('mounted under a prefix', () => {
  const { gravure } = site({ 'a.jpg': photo }, { config: { base_url: '/media', security: { secret: 's' } } });

  test('in Hono', async () => {
    const app = new Hono().route('/media', gravure.app).get('/', (context) => context.text('home'));
    expect((await app.request(gravure.media['a.jpg'].resize(20).url())).status).toBe(200);
    expect(await (await app.request('/')).text()).toBe('home');
  });

  test('in Express', async () => {
    const { image } = await listen(express().use('/media', gravure.handler));
    for (const _ of [1, 2, 3]) expect((await image(gravure.media['a.jpg'].resize(21).url())).width).toBe(21);
  });
});
