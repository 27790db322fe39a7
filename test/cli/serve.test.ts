import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startupMessage } from '../../src/cli/startup-message.js';
import { createService } from '../../src/service.js';
import { jpeg, png, quadrants } from '../support/images.js';
import { listen, run, serve } from '../support/processes.js';
import { eventually, find, folder } from '../support/site.js';
import { TROUBLE, trouble } from '../support/trouble.js';

const photo = await jpeg(quadrants(600, 400));
const root = folder({ 'a.jpg': await jpeg(quadrants()) });

test('serve prints its layout and cache, adds a .gitignore to a new cache, and welcomes a local browser', async () => {
  const image = await png(quadrants(120, 80));
  const [root, cache] = [folder({ 'pages/p.png': image, 'trip/<b>.png': image }), join(folder(), 'made')];
  const taken = await serve(root, { cache });
  expect([taken.err(), await taken.status('/trip/%3Cb%3E.png')]).toEqual([
    expect.stringMatching(/Layout: Grav's.*layout: plain.*\n.*Cache: .*made/),
    404,
  ]);
  const own = folder();
  const server = await serve(root, { cache: own, config: { layout: 'plain' } });
  expect(await server.status('/trip/%3Cb%3E.png')).toBe(200);
  const page = String(await server.bytes('/', { accept: 'text/html' }));
  expect((await server.image(find(page).src)).size).toEqual([300, 200]);
  expect(page).toContain('--playground');
  for (const more of [{ host: 'img.example.com' }, { 'x-forwarded-for': '192.0.2.1' }])
    expect(await server.status('/', { accept: 'text/html', ...more })).toBe(404);
  expect([readFileSync(join(cache, '.gitignore'), 'utf8'), existsSync(join(own, '.gitignore'))]).toEqual([
    '*\n',
    false,
  ]);
});

test('serve logs JSON lines, to a folder if one is configured', async () => {
  const [server, logs] = [await serve(folder({ 'a.jpg': photo })), folder()];
  await server.status('/a.jpg?resize=9');
  await eventually(() => expect(server.logs().at(-1)).toMatchObject({ msg: 'request', status: 200, cache: 'miss' }));
  expect(server.err()).not.toContain('warning');
  void run(['serve', '--port', '0'], { env: { GRAVURE_LOG_PATH: logs } });
  await eventually(() => expect(readFileSync(join(logs, 'gravure.log'), 'utf8')).toContain('"listening"'));
});

test('serve frames repeated hits correctly on one connection, whatever is requested in between', async () => {
  const server = await serve(folder({ 'a.jpg': photo }));
  const body = await server.bytes('/a.jpg?resize=9');
  const etag = await server.header('/a.jpg?resize=9', 'etag');
  const ask = (method, more = '', version = '1.1') =>
    `${method} /a.jpg?resize=9 HTTP/${version}\r\nHost: x\r\n${more}\r\n`;
  for (const last of [ask('GET', 'Connection: close\r\n'), ask('GET', '', '1.0')]) {
    await server.tier('/a.jpg?resize=9');
    const socket = connect(server.port, '127.0.0.1');
    socket.write(ask('GET') + ask('HEAD') + ask('GET', `If-None-Match: ${etag}\r\n`) + ask('GET') + last);
    const responses = Buffer.concat(await socket.toArray())
      .toString('latin1')
      .split('HTTP/1.1 ')
      .slice(1);
    const seen = responses.map((response) => [
      response.slice(0, 3),
      response.slice(response.indexOf('\r\n\r\n') + 4).length,
    ]);
    expect(seen.join(' ')).toBe(`200,${body.length} 200,0 304,0 200,${body.length} 200,${body.length}`);
    expect(responses[0]).toMatch(/^date: .* GMT\r$/im);
    expect(responses[0]).toMatch(/^x-request-id: [\w-]+\r$/ims);
  }
});

test('SIGTERM turns readiness off, and lets the requests in flight finish', async () => {
  const [server, held] = [await serve(root, { config: { ...TROUBLE, server: { drain_seconds: 2 } } }), trouble('hold')];
  expect(await server.status('/_gravure/ready')).toBe(200);
  const response = server.image(`/a.jpg?${held.query}`);
  await held.begun();
  const exited = server.stop();
  await eventually(async () => expect(await server.status('/_gravure/ready')).toBe(503));
  expect(await server.status('/_gravure/health')).toBe(200);
  await eventually(() => expect(server.status('/_gravure/health')).rejects.toThrow());
  held.release();
  expect([(await response).width, await exited]).toEqual([120, 0]);
});

test('in a shutdown, queued requests get 503s while the running render finishes', async () => {
  const [server, held] = [await serve(root, { config: { ...TROUBLE, pool: { workers: 1 } } }), trouble('hold')];
  const running = server.image(`/a.jpg?${held.query}`);
  await held.begun();
  const queued = [10, 11, 12].map((width) => server.json(`/a.jpg?resize=${width}`));
  await eventually(async () => expect((await server.health()).queue).toBe(3));
  const exited = server.stop();
  for (const response of await Promise.all(queued))
    expect(response).toMatchObject({ status: 503, error: 'unavailable' });
  held.release();
  expect([(await running).width, await exited]).toEqual([120, 0]);
});

test('in a shutdown, a request that waits for something else gets a 503 too, and the process ends', async () => {
  let isAsked = false;
  const silent = await listen(() => (isAsked = true));
  const streams = { schemes: { far: { public: true, paths: [silent.address] } } };
  const server = await serve(root, {
    config: { streams, limits: { render_seconds: 1 }, remote: { timeout_seconds: 600 } },
  });
  const response = server.get('/_gravure/media/far/a.jpg');
  await eventually(() => expect(isAsked).toBe(true));
  const exited = server.stop();
  const { status, headers } = await response;
  expect([status, headers.get('retry-after'), await exited]).toEqual([503, '1', 0]);
});

test('a shutdown does not wait for a render that no client waits for', async () => {
  const [server, held, leaving] = [
    await serve(root, { config: { ...TROUBLE, limits: { render_seconds: 600 } } }),
    trouble('hold'),
    new AbortController(),
  ];
  server.get(`/a.jpg?${held.query}`, {}, { signal: leaving.signal }).catch(() => undefined);
  await held.begun();
  leaving.abort();
  expect(await server.stop()).toBe(0);
});

test.each([
  ['0.0.0.0', [], true],
  ['0.0.0.0', ['s'], false],
  ['127.0.0.1', [], false],
])('listening on %s with the secrets %j prints a warning: %s', (host, secret, warns) => {
  const service = createService({
    root: folder(),
    cache: folder(),
    config: { server: { host }, security: { secret } },
  });
  expect(startupMessage(service, '').includes('warning: listening on 0.0.0.0 without a secret')).toBe(warns);
});
