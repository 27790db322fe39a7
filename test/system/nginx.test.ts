import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { BLUE, decode, expectColour, GREEN, png, RED, solid, textured } from '../support/images.js';
import { nginx } from '../support/nginx.js';
import { clientOf, freePort, listen, run, serve } from '../support/processes.js';
import { eventually, folder, PROJECT, write } from '../support/site.js';
import { TROUBLE, trouble } from '../support/trouble.js';

const [red, green, blue] = await Promise.all([RED, GREEN, BLUE].map((colour) => png(solid(colour))));
const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">${'<rect/>'.repeat(99)}</svg>`;
const files = {
  'a.png': red,
  'a.fr.png': blue,
  'odd #?%é.png': red,
  'x.svg': svg,
  'film.mp4': Buffer.alloc(500_000, 7),
  'private/p.png': red,
  'config/hidden.png': red,
  'env/one.example/a.png': green,
};
const config = {
  server: { playground: true },
  languages: { supported: ['en', 'fr'], http_accept_language: true },
  plugins: { private: { module: join(PROJECT, 'examples/private.mjs'), token: 'pass' } },
  http: { accel_redirect: true, cors: ['https://a.example'] },
};
const node = await serve(folder(files), { config });
const edge = await nginx([node]);

describe('the cache', () => {
  test('has one entry for each format, whatever Accept header selects it', async () => {
    const seen = [];
    for (const accept of [
      'image/avif,image/webp,*/*',
      'image/webp,image/avif,image/png;q=0.8',
      'image/webp',
      'image/avif;q=0,image/webp;q=0.9',
      '*/*',
      'image/webp;q=0',
    ]) {
      const { headers } = await edge.get('/a.png?resize=20&format=auto', { accept });
      seen.push(`${headers.get('content-type').slice(6)} ${headers.get('x-cache-status')}`);
      expect(headers.get('vary')).toMatch(/Accept(,|$)/);
    }
    expect(seen).toEqual(['avif MISS', 'avif HIT', 'webp MISS', 'webp HIT', 'png MISS', 'png HIT']);
  });

  test('keeps hosts, languages and origins apart', async () => {
    for (const _ of [1, 2]) {
      for (const [headers, colour] of [
        [{}, RED],
        [{ host: 'one.example' }, GREEN],
        [{ 'accept-language': 'fr' }, BLUE],
        [{ 'x-forwarded-host': 'one.example' }, RED],
      ])
        expectColour((await edge.image('/a.png?resize=21', headers)).at(1, 1), colour);
      expect(
        await edge.header('/a.png?resize=21', 'access-control-allow-origin', { origin: 'https://a.example' }),
      ).toBe('https://a.example');
    }
  });

  test('passes only one of many concurrent misses to the origin', async () => {
    let asked = 0;
    const upstream = await listen((_, response) => {
      asked++;
      setTimeout(() => response.writeHead(200, { 'cache-control': 'max-age=60' }).end(), 50);
    });
    const { cached } = await nginx([upstream]);
    const states = await Promise.all(Array.from({ length: 30 }, () => cached('/a.png')));
    expect([states.filter((state) => state !== 'HIT'), asked]).toEqual([['MISS'], 1]);
  });

  test('does not make requests for one error wait for each other', async () => {
    // The upstream responds only after it has received all the requests.
    const held = [];
    const upstream = await listen((_, response) => {
      if (held.push(response) === 20) for (const each of held) each.writeHead(404).end();
    });
    const { status } = await nginx([upstream]);
    const statuses = Promise.all(Array.from({ length: 20 }, () => status('/none.png')));
    await eventually(() => expect(held).toHaveLength(20), 20_000);
    expect(new Set(await statuses)).toEqual(new Set([404]));
  });

  test('is split by language only where the response varies on it', async () => {
    const states = async (url) => {
      const seen = [];
      for (const language of ['en', 'fr', 'fr']) seen.push(await edge.cached(url, { 'accept-language': language }));
      return seen;
    };
    expect(await states('/en/a.png?resize=22')).toEqual(['MISS', 'HIT', 'HIT']);
    expect(await states('/a.png?resize=22&format=auto')).toEqual(['MISS', 'MISS', 'HIT']);
  });

  test('stops serving a deleted file and an expired URL, also during a later outage', async () => {
    const env = { GRAVURE_SECRET: 's' };
    const own = await serve(folder({ 'a.png': red, 'b.png': red }), { env, config: { http: { max_age: 1 } } });
    const { status } = await nginx([own]);
    const expiring = (await run(['sign', '/b.png?resize=9', '--expires', '4s'], { env })).out.trim();
    expect([await status('/a.png'), await status(expiring)]).toEqual([200, 200]);
    rmSync(join(own.root, 'a.png'));
    await eventually(async () => expect([await status('/a.png'), await status(expiring)]).toEqual([404, 403]));
    await own.stop();
    expect([await status('/a.png'), await status(expiring)]).toEqual([404, 502]);
  });

  test('has a log format without signatures', async () => {
    const log = join(folder(), 'log');
    const { status } = await nginx([node], {
      edit: (text) => text.replace('access_log off', `access_log ${log} gravure`),
    });
    await status('/a.png?resize=9&sig=5ec2e7');
    await eventually(() => expect(readFileSync(log, 'utf8')).toContain('"GET /a.png HTTP/1.1" 200'));
    expect(readFileSync(log, 'utf8')).not.toContain('5ec2e7');
  });

  test('stores no private response, no error and no range', async () => {
    expect([
      await edge.status('/private/p.png', { authorization: 'Bearer pass' }),
      await edge.status('/private/p.png'),
    ]).toEqual([200, 401]);
    expect([await edge.cached('/a.png?resize=x'), await edge.cached('/a.png?resize=x')]).toEqual(['MISS', 'MISS']);
    expect(await edge.header('/film.mp4', 'content-range', { range: 'bytes=9-19' })).toBe('bytes 9-19/500000');
    expect(await edge.bytes('/film.mp4')).toHaveLength(500_000);
  });

  test('stores nothing that depends on a cookie, and reuses its connection', async () => {
    const sockets = new Set();
    const upstream = await listen(({ url, headers, socket }, response) => {
      sockets.add(socket);
      const said =
        url === '/private'
          ? { 'cache-control': 'private, max-age=60' }
          : { 'cache-control': 'max-age=60', vary: 'Accept, Cookie' };
      response.writeHead(200, said).end(headers.cookie);
    });
    const { bytes } = await nginx([upstream]);
    for (const url of ['/private', '/varies'])
      for (const cookie of ['a', 'b']) expect(String(await bytes(url, { cookie }))).toBe(cookie);
    expect(sockets.size).toBe(1);
  });

  test('shows a change, and serves stale images while Gravure is down', async () => {
    const own = await serve(folder({ 'a.png': red }), { config: { http: { max_age: 1 } } });
    const { cached, image } = await nginx([own]);
    await cached('/a.png?resize=9');
    write(own.root, { 'a.png': blue });
    await eventually(async () => expectColour((await image('/a.png?resize=9')).at(1, 1), BLUE));
    await own.stop();
    await eventually(async () => expect(await cached('/a.png?resize=9')).toBe('STALE'));
    expectColour((await image('/a.png?resize=9')).at(1, 1), BLUE);
  });
});

test.each([
  '/absent.png',
  '/config/hidden.png',
  '/_gravure/metrics',
  '/%5Fgravure/metrics',
  '/_gravure/x//../../metrics',
  '/a%2Fb%2Fc/../_gravure/metrics',
  '/_gravure/health',
  '/_gravure/',
  '/_gravure/playground/style.css',
  '/_gravure/info/a.png',
  '/_gravure_files/root/config/hidden.png',
])('%s gets the same 404 as a missing file', async (url) => {
  const [response, absent] = [await edge.get(url), await node.get('/absent.png')];
  expect([response.status, await response.text()]).toEqual([404, await absent.text()]);
  expect(response.headers.get('content-type')).toBe('application/json');
});

describe('a node that shuts down', () => {
  /** Blocks the only worker of the node that nginx chooses, queues a second request there, and stops that node. */
  async function askWhileStopping(count) {
    const config = { ...TROUBLE, pool: { workers: 1 } };
    const nodes = await Promise.all(Array.from({ length: count }, () => serve(node.root, { config })));
    const [front, held] = [await nginx(nodes), trouble('hold')];
    const running = front.status(`/a.png?${held.query}`);
    await held.begun();
    const busy = (await Promise.all(nodes.map(({ health }) => health()))).findIndex((health) => health.busy === 1);
    const queued = front.get('/a.png?resize=23');
    await eventually(async () => expect((await nodes[busy].health()).queue).toBe(1));
    const exited = nodes[busy].stop();
    const response = await queued;
    held.release();
    expect([await running, await exited]).toEqual([200, 0]);
    return { front, response };
  }

  test('has its queued requests served by another node, and nginx caches the response', async () => {
    const { front, response } = await askWhileStopping(2);
    expect([response.status, response.headers.get('content-type'), response.headers.get('cache-control')]).toEqual([
      200,
      'image/png',
      'public, max-age=60',
    ]);
    expect((await decode(Buffer.from(await response.arrayBuffer()))).width).toBe(23);
    expect([response.headers.get('retry-after'), await front.cached('/a.png?resize=23')]).toEqual([null, 'HIT']);
  });

  test('returns a 503 if there is no other node', async () => {
    const { response } = await askWhileStopping(1);
    expect([response.status, response.headers.get('retry-after'), (await response.json()).error]).toEqual([
      503,
      '1',
      'unavailable',
    ]);
  });
});

test('the files of streams stay reachable, and SVG is compressed', async () => {
  expect(await edge.status('/_gravure/media/system/images/watermark.png')).toBe(200);
  expect(String(gunzipSync(await edge.bytes('/x.svg', { 'accept-encoding': 'gzip' })))).toBe(svg);
});

test('the rate limit lets three pages of a hundred images through, and stops a flood', async () => {
  const ask = async () => (await edge.get('/a.png', {}, { localAddress: '127.0.0.2' })).status;
  const burst = async (count) => new Set(await Promise.all(Array.from({ length: count }, ask)));
  expect(await burst(300)).toEqual(new Set([200]));
  await eventually(async () => expect(await burst(300)).toContain(429));
  expect(await edge.status('/a.png')).toBe(200);
});

describe('with X-Accel-Redirect', async () => {
  const own = await serve(node.root, { config: { ...config, cache: { memory: 0 } } });
  const sending = await nginx([own], {
    site: `set $gravure_root ${own.root}; set $gravure_cache ${own.cache}; include gravure/accel.conf;`,
  });
  // An ETag with a dash comes from nginx, because Gravure's ETags have none.
  const BY_NGINX = /^"[\da-f]+-[\da-f]+"$/;

  test('nginx sends originals itself, with the headers that protect them', async () => {
    expect(await sending.bytes(`/${encodeURIComponent('odd #?%é.png')}`)).toEqual(red);
    expect(Object.fromEntries((await sending.get('/x.svg')).headers)).toMatchObject({
      etag: expect.stringMatching(BY_NGINX),
      'content-type': 'image/svg+xml',
      'cache-control': 'public, max-age=60',
      'content-security-policy': expect.stringContaining('sandbox'),
      'x-content-type-options': 'nosniff',
    });
    expect(await sending.header('/film.mp4', 'content-range', { range: 'bytes=9-19' })).toBe('bytes 9-19/500000');
  });

  test('nginx sends disk hits itself', async () => {
    const made = await own.bytes('/a.png?resize=22&format=webp');
    const { headers } = await sending.get('/a.png?resize=22&format=webp');
    expect(['x-gravure-cache', 'content-type', 'etag'].map((name) => headers.get(name))).toEqual([
      'disk',
      'image/webp',
      expect.stringMatching(BY_NGINX),
    ]);
    expect(await sending.bytes('/a.png?resize=22&format=webp')).toEqual(made);
  });

  test('a client can neither turn it on nor request an internal path', async () => {
    expect(await edge.bytes('/a.png?n=1', { 'x-gravure-accel': '1' })).toEqual(red);
    const response = await sending.get('/_gravure_files/root/config/hidden.png');
    expect([response.status, (await response.json()).error]).toEqual([404, 'not_found']);
  });
});

test('a built site is served with its compressed files, and without its manifest', async () => {
  const [out, port] = [folder(), await freePort()];
  await run(['build', '--out', out], { cwd: folder({ 'x.svg': svg, 'index.md': '![](x.svg)' }) });
  await nginx([node], { http: `server { listen 127.0.0.1:${port}; root ${out}; include gravure/built-site.conf; }` });
  const { bytes, header, status } = clientOf(port);
  const url = `/_media/${readdirSync(join(out, '_media')).find((name) => name.endsWith('.svg'))}`;
  expect(String(gunzipSync(await bytes('/', { 'accept-encoding': 'gzip' })))).toContain(url);
  expect([await header(url, 'cache-control'), await header(url, 'content-security-policy')].join()).toMatch(
    /immutable,sandbox/,
  );
  expect(await status('/.gravure-build-v1')).toBe(404);
});

test('with images.refine a client ends up with the final, which nginx then caches', async () => {
  const photo = await png(textured(400, 300));
  const refining = await serve(folder({ 'a.png': photo }), {
    config: { images: { refine: true }, http: { max_age: 1 } },
  });
  const front = await nginx([refining]);
  // For the second query, the final has the same bytes as the draft.
  for (const query of ['resize=300&format=webp', 'resize=300&palette=4']) {
    const { url } = await refining.json(`/_gravure/info/a.png?${query}`);
    const stateOf = async () => {
      const { headers } = await front.get(url);
      return ['x-gravure-render', 'cache-control', 'x-cache-status'].map((name) => headers.get(name));
    };
    expect(await stateOf()).toEqual(['draft', 'public, max-age=1', 'MISS']);
    await eventually(
      async () => expect(await stateOf()).toEqual(['final', 'public, max-age=31536000, immutable', 'HIT']),
      30_000,
    );
    expect((await front.bytes(url)).equals(await refining.bytes(url))).toBe(true);
  }
});
