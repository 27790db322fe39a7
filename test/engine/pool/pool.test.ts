import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { BLUE, jpeg, quadrants, RED, solid, textured } from '../../support/images.js';
import { serve } from '../../support/processes.js';
import { eventually, folder } from '../../support/site.js';
import { isAlive, TROUBLE, trouble } from '../../support/trouble.js';

const root = folder({
  'a.jpg': await jpeg(quadrants()),
  'b.jpg': await jpeg(solid(RED)),
  'c.jpg': await jpeg(solid(BLUE)),
  'big.jpg': await jpeg(textured(1600, 1200)),
});
const start = (config = {}) => serve(root, { config: { ...TROUBLE, ...config } });

/** Makes the server see a machine with three cores, 8 GB and no container limits, whichever machine it runs on. */
const THREE_CORES = `
  const fs = require('node:fs'), { readFileSync } = fs;
  fs.readFileSync = (path, ...rest) => String(path).startsWith('/sys/fs/cgroup') ? '' : readFileSync(path, ...rest);
  Object.assign(require('node:os'), { availableParallelism: () => 3, totalmem: () => 8e9 });
  require('node:module').syncBuiltinESMExports();`;

test.each(['hold', 'spin'])(
  'there is a worker for each core, and all exit when the server is killed in a %s',
  async (kind) => {
    const env = { NODE_OPTIONS: `--require ${folder({ 'machine.cjs': THREE_CORES })}/machine.cjs` };
    const [server, held] = [await serve(root, { config: TROUBLE, env }), trouble(kind)];
    const { workers } = await server.health();
    expect(workers).toHaveLength(3);
    server.status(`/a.jpg?${held.query}`).catch(() => undefined);
    await held.begun();
    await server.stop('SIGKILL');
    await eventually(() => expect(workers.filter(isAlive)).toEqual([]));
  },
);

test('a worker that cannot load its code is a 503 that does not blame the source', async () => {
  const preload = folder({ 'fail.cjs': "if (process.send) require('a-missing-package');" });
  const server = await serve(root, { env: { NODE_OPTIONS: `--require ${preload}/fail.cjs` } });
  expect(await server.json('/a.jpg?resize=20')).toMatchObject({
    status: 503,
    message: expect.stringContaining('The workers cannot start'),
  });
});

test('a render past its deadline is a 503, and its worker is replaced', async () => {
  const [server, held] = [await start({ limits: { render_seconds: 3 }, pool: { workers: 1 } }), trouble('hold')];
  const response = await server.get(`/a.jpg?${held.query}`);
  expect([response.status, response.headers.get('retry-after')]).toEqual([503, '1']);
  await eventually(() => expect(isAlive(held.runs()[0])).toBe(false));
  expect(await server.status('/a.jpg?resize=20')).toBe(200);
});

test('a job that times out twice is refused without a worker, and other sizes are not', async () => {
  const [server, held] = [await start({ limits: { render_seconds: 3 }, pool: { workers: 1 } }), trouble('hold')];
  for (const _ of [1, 2]) expect(await server.status(`/a.jpg?${held.query}`)).toBe(503);
  const runs = held.runs();
  expect(await server.json(`/a.jpg?${held.query}`)).toMatchObject({
    status: 503,
    message: expect.stringContaining('is refused for a few minutes'),
    retryAfter: 300,
  });
  expect([held.runs(), await server.status('/a.jpg?resize=20')]).toEqual([runs, 200]);
});

test('a render that no client waits for keeps its worker until another job needs the worker', async () => {
  const server = await start({ limits: { render_seconds: 600 }, pool: { workers: 1 } });
  const [held, leaving] = [trouble('hold'), new AbortController()];
  server.get(`/a.jpg?${held.query}`, {}, { signal: leaving.signal }).catch(() => undefined);
  await held.begun();
  leaving.abort();
  await sleep(1600);
  expect(isAlive(held.runs()[0])).toBe(true);
  expect([await server.status('/b.jpg?resize=20'), isAlive(held.runs()[0])]).toEqual([200, false]);
  expect(String(await server.bytes('/_gravure/metrics'))).toContain('restarts_total{cause="abandoned"} 1\n');
});

test('a render is not aborted while one of its clients still waits', async () => {
  const [server, held, leaving] = [await start({ pool: { workers: 1 } }), trouble('hold'), new AbortController()];
  server.get(`/a.jpg?${held.query}`, {}, { signal: leaving.signal }).catch(() => undefined);
  await held.begun();
  const others = [server.status(`/a.jpg?${held.query}`), server.status('/b.jpg?resize=20')];
  await eventually(async () => expect((await server.health()).queue).toBe(1));
  leaving.abort();
  await sleep(1600);
  held.release();
  expect([await Promise.all(others), held.runs().length]).toEqual([[200, 200], 1]);
});

test('a job whose worker is killed runs again', async () => {
  const [server, held] = [await start(), trouble('hold')];
  const response = server.status(`/a.jpg?${held.query}`);
  await held.begun();
  process.kill(held.runs()[0], 'SIGKILL');
  await held.begun(2);
  held.release();
  expect(await response).toBe(200);
});

test('no request fails when workers are killed under load', async () => {
  const server = await start({ pool: { workers: 2 } });
  let [width, going] = [500, true];
  const clients = Array.from({ length: 8 }, async () => {
    while (going) {
      const asked = ++width;
      expect((await server.image(`/big.jpg?resize=${asked}&blur=2`)).width).toBe(asked);
    }
  });
  const killer = async () => {
    for (const _ of [1, 2, 3]) {
      const next = width + 10;
      await eventually(() => expect(width).toBeGreaterThan(next));
      const { workers } = await server.health();
      for (const pid of workers) process.kill(pid, 'SIGKILL');
      await eventually(() => expect(workers.filter(isAlive)).toEqual([]));
    }
    going = false;
  };
  await Promise.all([killer(), ...clients]);
  await eventually(() => expect(server.logs().filter(({ cause }) => cause === 'died').length).toBeGreaterThan(3));
});

test('a job that kills its worker is tried once more, then refused without a worker; others are unharmed', async () => {
  const [server, crash] = [await start({ pool: { workers: 1 } }), trouble('crash')];
  const urls = [`/a.jpg?${crash.query}`, '/a.jpg?resize=30', '/b.jpg?resize=30'];
  expect(await Promise.all(urls.map((url) => server.status(url)))).toEqual([422, 200, 200]);
  expect(await server.json(urls[0])).toMatchObject({ status: 422, message: expect.stringContaining('crashes') });
  expect(crash.runs()).toHaveLength(2);
});

test('a full queue returns 503 while hits keep flowing, and drops the jobs of clients that left', async () => {
  const server = await start({ pool: { workers: 1, queue: 2 } });
  const [held, unwanted, leaving] = [trouble('hold'), trouble('note'), new AbortController()];
  await server.status('/a.jpg?resize=20');
  const running = server.status(`/a.jpg?${held.query}`);
  await held.begun();
  const queued = server.status('/b.jpg?resize=21');
  server.get(`/c.jpg?${unwanted.query}`, {}, { signal: leaving.signal }).catch(() => undefined);
  await eventually(async () => expect((await server.health()).queue).toBe(2));

  const refused = await server.get('/b.jpg?resize=22');
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
  expect([await server.tier('/a.jpg?resize=20'), await server.status('/a.jpg')]).toEqual(['memory', 200]);

  leaving.abort();
  await eventually(async () => expect((await server.health()).queue).toBe(1));
  held.release();
  expect([await running, await queued, unwanted.runs()]).toEqual([200, 200, []]);
});

test('jobs that would together exceed the memory budget run one after the other', async () => {
  const server = await start({ pool: { workers: 2, memory: '30MB' } });
  const holds = [trouble('hold'), trouble('hold')];
  const ask = (name, { query }) => server.status(`/${name}?forceResize=1200,1000&${query}`);
  const first = ask('a.jpg', holds[0]);
  await holds[0].begun();
  const second = ask('b.jpg', holds[1]);
  await eventually(async () => expect(await server.health()).toMatchObject({ busy: 1, queue: 1 }));
  expect(await server.status('/c.jpg?resize=10')).toBe(200);
  expect(holds[1].runs()).toEqual([]);
  for (const { release } of holds) release();
  expect([await first, await second]).toEqual([200, 200]);
});

test('a render that exceeds pool.memory is killed, reports that setting, and is not retried', async () => {
  const [server, swell] = [await start({ pool: { workers: 1, memory: '400MB' } }), trouble('swell')];
  const responses = await Promise.all([server.json(`/a.jpg?${swell.query}`), server.status('/a.jpg?resize=31')]);
  expect(responses).toMatchObject([
    { status: 422, error: 'out_of_memory', message: expect.stringContaining('400 MB of memory (pool.memory)') },
    200,
  ]);
  const runs = swell.runs().length;
  expect([await server.status(`/a.jpg?${swell.query}`), swell.runs().length]).toEqual([422, runs]);
  expect(await server.status('/a.jpg?resize=32')).toBe(200);
});

test('a render that fits in a new worker is not blamed for the memory that earlier renders left behind', async () => {
  const server = await start({ pool: { workers: 1, memory: '600MB', worker_memory: '600MB' } });
  const [first, second] = [trouble('grow'), trouble('grow')];
  for (const { query } of [first, second]) expect(await server.status(`/a.jpg?${query}`)).toBe(200);
  expect(second.runs().map((pid) => pid === first.runs()[0])).toEqual([true, false]);
});

test('workers that are killed from outside are not blamed on the source', async () => {
  const server = await start({ pool: { workers: 1 } });
  expect(await server.json(`/c.jpg?${trouble('kill').query}`)).toMatchObject({ status: 503, error: 'unavailable' });
  expect(await server.status('/c.jpg?resize=9')).toBe(200);
});

test('a worker has no loader that reads a file by its path', async () => {
  const [server, load] = [await start(), trouble('load')];
  const file = load.query.split(',')[1];
  await quadrants().toFile(`${file}.png`);
  await server.bytes(`/a.jpg?${load.query}`);
  expect(readFileSync(`${file}.said`, 'utf8')).toContain('unsupported image format');
});

test("a worker gets none of the server's secrets", async () => {
  const env = { GRAVURE_OTHER: 'one', AWS_SECRET_ACCESS_KEY: 'two', PLAIN: 'three' };
  const [server, tell] = [await serve(root, { config: TROUBLE, env }), trouble('tell')];
  await server.bytes(`/a.jpg?${tell.query}`);
  const seen = JSON.parse(readFileSync(`${tell.query.split(',')[1]}.env`, 'utf8'));
  expect(Object.keys(env).filter((name) => name in seen)).toEqual(['PLAIN']);
});

test('a worker that has grown is replaced after its job', async () => {
  const [server, grow] = [await start({ pool: { workers: 1 } }), trouble('grow')];
  expect(await server.status(`/a.jpg?${grow.query}`)).toBe(200);
  await eventually(() => expect(isAlive(grow.runs()[0])).toBe(false));
});
