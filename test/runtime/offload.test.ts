// Large inputs are served, and the HTTP thread does not read, hash or parse them in one go.
import { truncateSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { parseOffThread, runInSteps } from '../../src/runtime/offload.js';
import { PendingWork } from '../../src/runtime/pending-work.js';
import { sortNaturally } from '../../src/site/sources/names.js';
import { many, post } from '../support/api.js';
import { animation, BLUE, png, quadrants, RED } from '../support/images.js';
import { elements, site } from '../support/site.js';

const blocking = vi.hoisted(() => []);
vi.mock('../../src/site/storage/hash.js', async (original) => {
  const real = await original();
  return { ...real, hashSync: (descriptor) => blocking.push('hash') && real.hashSync(descriptor) };
});
const yaml = createRequire(import.meta.url)('yaml');
const { parseAllDocuments } = yaml;
vi.spyOn(yaml, 'parseAllDocuments').mockImplementation((text, options) => {
  if (text.length > 10_000) blocking.push('yaml');
  return parseAllDocuments(text, options);
});

const image = await png(quadrants(600, 400));

/** Returns the result, and the number of event loop iterations that it took. */
async function countingTurns(work) {
  let [turns, going] = [0, true];
  const turn = () => going && ++turns && setImmediate(turn);
  turn();
  const result = await work.finally(() => {
    going = false;
  });
  return { result, turns };
}

test('videos, a large sidecar and a large header are hashed and parsed without blocking the event loop', async () => {
  const keys = many(3000, (index) => `key${index}: value\n`).join('');
  const names = many(20, (index) => `v${index}.mp4`);
  const server = site({
    ...Object.fromEntries(names.map((name) => [`pages/01.home/${name}`, name])),
    'pages/02.x/default.md': `---\n${keys}slug: far\n---\n`,
    'pages/02.x/a.png': image,
    'pages/02.x/a.png.meta.yaml': `${keys}title: Last`,
  });
  for (const name of names) truncateSync(join(server.root, 'pages/01.home', name), 2e6);
  blocking.length = 0;
  const html = await (await post(server, '?as=html', names.map((name) => `<a href="${name}"></a>`).join(''))).text();
  expect([new Set(elements(html).map(({ href }) => href.split('v=')[1])).size, blocking]).toEqual([20, []]);
  expect((await server.json('/_gravure/info/far/a.png')).meta).toEqual({ title: 'Last' });
  expect(blocking).not.toContain('yaml');
  expect(server.gravure.page('/far').media['a.png'].meta.key2999).toBe('value');
});

test('a slug is found among 2,000 pages, in slices', async () => {
  const pages = many(2000, (index) => [`pages/blog/p${index}/item.md`, `---\nslug: post-${index}\n---\n`]);
  const { status } = site({ ...Object.fromEntries(pages), 'pages/blog/p1234/a.png': image });
  const { result, turns } = await countingTurns(status('/blog/gone/a.png'));
  expect([result, turns > 3, await status('/blog/post-1234/a.png')]).toEqual([404, true, 200]);
});

test('a GIF of very many blocks is probed on a thread, with the same metadata', async () => {
  const gif = await animation('gif', [RED, BLUE]);
  const comment = Buffer.concat([Buffer.from([0x21, 0xfe]), Buffer.alloc(200_000, 1), Buffer.from([0])]);
  const { json } = site({ 'a.gif': Buffer.concat([gif.subarray(0, -1), comment, gif.subarray(-1)]) });
  expect(await json('/_gravure/info/a.gif?resize=30')).toMatchObject({ width: 30, height: 20 });
});

describe('concurrent requests', () => {
  /** Runs each function as its own request, all in the same tick. */
  const requests = (...runs) => Promise.all(runs.map((run) => new PendingWork().serve(run)));
  const stepsFor = (result) => vi.fn(() => ({ steps: [() => undefined], finish: () => result }));
  // Each run on a thread returns a new copy, so two results are the same object only if they come from one run.
  const sort = (names, id) => () => parseOffThread('sortNaturally', sortNaturally, [names], id);

  test('that parse the same input share one run, and a later request starts a new one', async () => {
    const request = sort(['b10', 'b2'], 'same');
    const [first, second] = await requests(request, request);
    const [later] = await requests(request);
    expect([first, later]).toEqual([
      ['b2', 'b10'],
      ['b2', 'b10'],
    ]);
    expect(second).toBe(first);
    expect(later).not.toBe(first);
  });

  test('that parse inputs with different ids get their own results', async () => {
    expect(await requests(sort(['b', 'a'], 'one'), sort(['d', 'c'], 'two'))).toEqual([
      ['a', 'b'],
      ['c', 'd'],
    ]);
  });

  test('that need the same steps of the same owner share one run', async () => {
    const [owner, start] = [{}, stepsFor('index')];
    const request = () => runInSteps(owner, 'key', start);
    expect(await requests(request, request)).toEqual(['index', 'index']);
    expect(start).toHaveBeenCalledTimes(1);
  });

  test('share no steps between different owners or keys', async () => {
    const [one, two] = [{}, {}];
    const results = await requests(
      () => runInSteps(one, 'a', stepsFor('a of one')),
      () => runInSteps(two, 'a', stepsFor('a of two')),
      () => runInSteps(one, 'b', stepsFor('b of one')),
    );
    expect(results).toEqual(['a of one', 'a of two', 'b of one']);
  });

  test('all get the error of a shared run, and a later request tries again', async () => {
    const [owner, start] = [{}, stepsFor('index')];
    start.mockImplementationOnce(() => {
      throw new Error('unreadable');
    });
    const request = () => requests(() => runInSteps(owner, 'key', start)).catch(({ message }) => message);
    expect(await Promise.all([request(), request()])).toEqual(['unreadable', 'unreadable']);
    expect(await request()).toEqual(['index']);
  });
});
