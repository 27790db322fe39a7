import { getPriority } from 'node:os';
import { expect, test } from 'vitest';
import { BLUE, expectColour, jpeg, solid } from '../support/images.js';
import { listen, run, serve } from '../support/processes.js';
import { eventually, filesIn, folder, site, write } from '../support/site.js';
import { subject } from '../support/subjects.js';
import { isAlive, TROUBLE, trouble } from '../support/trouble.js';

const files = {
  'a.jpg': await jpeg(subject('photo', 1, 400, 300)),
  'b.jpg': await jpeg(subject('photo', 2, 400, 300)),
};
const config = { ...TROUBLE, images: { refine: true }, pool: { workers: 1 } };

const metric = async ({ bytes }, name) =>
  Number(new RegExp(`^gravure_${name} (\\d+)`, 'm').exec(await bytes('/_gravure/metrics'))[1]);
const untilIdle = (origin) => eventually(async () => expect(await metric(origin, 'finals_waiting')).toBe(0));
const renderOf = ({ header }, url) => header(url, 'x-gravure-render');

/** Makes the origin start a final that blocks until it is released. The result has its worker's process id. */
async function holdFinal(origin, name = 'a.jpg') {
  const held = trouble('later-hold');
  const url = `/${name}?${held.query}`;
  await origin.bytes(url);
  await origin.bytes(url);
  await held.begun(2);
  return { ...held, url, worker: held.runs()[1] };
}

test('is off by default, and the headers are then unchanged', async () => {
  const { gravure, get } = site(files);
  const url = gravure.media['a.jpg'].resize(200).url();
  for (const { headers } of [await get(url), await get(url)])
    expect([headers.get('x-gravure-render'), headers.get('cache-control')]).toEqual([
      null,
      'public, max-age=31536000, immutable',
    ]);
});

test('a draft that is requested again is permanently replaced by its final', async () => {
  const origin = site(files, { config });
  const url = origin.gravure.media['a.jpg'].resize(200).url();
  const draft = await origin.get(url);
  expect([draft.headers.get('x-gravure-render'), draft.headers.get('cache-control')]).toEqual([
    'draft',
    'public, max-age=10',
  ]);
  expect(await metric(origin, 'finals_waiting')).toBe(0);
  const etag = draft.headers.get('etag');
  expect(await origin.status(url, { 'if-none-match': etag })).toBe(304);
  await untilIdle(origin);

  const final = await origin.get(url, { 'if-none-match': etag, 'if-range': etag, range: 'bytes=10-' });
  expect([final.status, final.headers.get('x-gravure-render'), final.headers.get('cache-control')]).toEqual([
    200,
    'final',
    'public, max-age=31536000, immutable',
  ]);
  const saved = draft.headers.get('content-length') - final.headers.get('content-length');
  expect(saved).toBeGreaterThan(0);
  expect([await metric(origin, 'finals_total'), await metric(origin, 'final_saved_bytes_total')]).toEqual([1, saved]);

  await origin.gravure.close();
  const { headers } = await site({}, { root: origin.root, cache: origin.cache, config }).get(url);
  expect([headers.get('x-gravure-cache'), headers.get('etag')]).toEqual(['disk', final.headers.get('etag')]);
});

test('a GIF is final at once, and an original is neither', async () => {
  const origin = site(files, { config });
  expect([await renderOf(origin, '/a.jpg?resize=20&format=gif'), await renderOf(origin, '/a.jpg')]).toEqual([
    'final',
    null,
  ]);
});

test('a final runs at the lowest priority, and neither a request nor a shutdown waits for it', async () => {
  const server = await serve(folder(files), { config });
  const { url, worker } = await holdFinal(server);
  expect(getPriority(worker)).toBe(19);
  expect([await renderOf(server, url), await server.tier('/b.jpg?resize=50')]).toEqual(['draft', 'miss']);
  expect(isAlive(worker)).toBe(true);
  expect([await server.stop(), isAlive(worker)]).toEqual([0, false]);
});

test('a final waits while the pool is busy', async () => {
  const [origin, held] = [site(files, { config }), trouble('hold')];
  await origin.bytes('/a.jpg?resize=50');
  const slow = origin.bytes(`/b.jpg?${held.query}`);
  await held.begun();
  await origin.bytes('/a.jpg?resize=50');
  await new Promise((resolve) => setTimeout(resolve, 1500));
  expect([await metric(origin, 'finals_waiting'), await metric(origin, 'finals_total')]).toEqual([1, 0]);
  held.release();
  await slow;
  await eventually(async () => expect(await metric(origin, 'finals_total')).toBe(1));
});

test('a final releases its memory to a request, and starts again later', async () => {
  const origin = site(files, { config: { ...config, pool: { workers: 1, memory: '1MB' } } });
  const { url, worker, release } = await holdFinal(origin);
  await origin.bytes('/b.jpg?resize=50');
  await eventually(() => expect(isAlive(worker)).toBe(false));
  release();
  await eventually(async () => expect(await renderOf(origin, url)).toBe('final'));
  expect(await metric(origin, 'final_failures_total')).toBe(0);
});

test.each(['throw', 'crash'])('a final that fails by a %s leaves the draft, and is tried twice', async (kind) => {
  const origin = site(files, { config });
  const url = `/a.jpg?${trouble(`later-${kind}`).query}`;
  for (const _ of [1, 2, 3, 4, 5]) {
    expect(await renderOf(origin, url)).toBe('draft');
    await untilIdle(origin);
  }
  expect(await metric(origin, 'final_failures_total')).toBe(2);
  expect(origin.logs).toContainEqual(
    expect.objectContaining({ msg: 'a final failed, and its draft stays', source: 'user://a.jpg' }),
  );
  expect(await origin.status('/a.jpg?resize=30')).toBe(200);
});

test('a source that is purged meanwhile gets no final', async () => {
  const origin = site(files, { config });
  const { release } = await holdFinal(origin);
  await run(['cache', 'purge', 'a.jpg', '--root', origin.root, '--cache', origin.cache]);
  release();
  await untilIdle(origin);
  expect([await metric(origin, 'finals_total'), filesIn(origin.cache)]).toEqual([0, []]);
});

test('a source that changes meanwhile gets no final of its old content', async () => {
  const origin = site(files, { config });
  const { release } = await holdFinal(origin);
  write(origin.root, { 'a.jpg': await jpeg(solid(BLUE)) });
  await eventually(async () => expectColour((await origin.image('/a.jpg')).at(1, 1), BLUE));
  release();
  await untilIdle(origin);
  expect([await metric(origin, 'finals_total'), await metric(origin, 'final_failures_total')]).toEqual([0, 0]);
});

test('finals are made without a disk tier too', async () => {
  const origin = site(files, { config: { ...config, cache: { disk: 0 } } });
  await eventually(async () => expect(await renderOf(origin, '/a.jpg?resize=100')).toBe('final'));
});

test('a translated, a denser and a remote source get their finals', async () => {
  const store = await listen(({ url }, response) =>
    url === '/c.jpg' ? response.writeHead(200, { etag: '"1"' }).end(files['a.jpg']) : response.writeHead(404).end(),
  );
  const streams = { schemes: { user: { prefixes: { far: [store.address] } } } };
  const more = { streams, languages: { supported: ['en', 'fr'] }, remote: { revalidate_seconds: 0 } };
  const origin = site(
    { ...files, 'a.fr.jpg': files['b.jpg'], 'b@2x.jpg': files['a.jpg'] },
    { config: { ...config, ...more } },
  );
  for (const path of ['/fr/a.jpg', '/a.fr.jpg', '/b.jpg', '/b@2x.jpg', '/far/c.jpg'])
    await eventually(async () =>
      expect(await renderOf(origin, `${path}?resize=${90 + path.length}&focus=auto&cropZoom=80,80`)).toBe('final'),
    );
});
