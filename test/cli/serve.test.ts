import { expect, test } from 'vitest';
import { jpeg, quadrants } from '../support/pictures.js';
import { listen, serve } from '../support/processes.js';
import { eventually, folder } from '../support/site.js';
import { TROUBLE, trouble } from '../support/trouble.js';

const root = folder({ 'a.jpg': await jpeg(quadrants()) });

test('in a shutdown, queued requests get 503s while the running render finishes', async () => {
  const [server, held] = [await serve(root, { config: { ...TROUBLE, pool: { workers: 1 } } }), trouble('hold')];
  const running = server.picture(`/a.jpg?${held.query}`);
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
