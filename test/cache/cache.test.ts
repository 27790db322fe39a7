import { existsSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cache } from '../../src/cache/cache.js';
import { DiskTier } from '../../src/cache/disk.js';
import { MemoryTier } from '../../src/cache/memory.js';
import { measure } from '../../src/cache/sweep.js';
import { entryOf } from '../../src/cache/tier.js';
import { run } from '../support/processes.js';
import { folder, write } from '../support/site.js';
import { keyOf, QUIET, tierSuite } from '../support/suites.js';

const entry = (fill, length = 1000) => entryOf(Buffer.alloc(length, fill), 'image/png');

describe('the memory tier', () => {
  tierSuite(() => new MemoryTier(1e7));

  test('evicts the least recently used entries when it is over its size limit', async () => {
    const tier = new MemoryTier(10_000);
    for (let index = 0; index < 20; index++) {
      await tier.set(keyOf(index), entry(index));
      await tier.get(keyOf(0));
    }
    expect(tier.bytes).toBeLessThanOrEqual(10_000);
    expect([0, 1, 19].map((index) => tier.lookUp(keyOf(index)) !== undefined)).toEqual([true, false, true]);
  });
});

describe('the disk tier', () => {
  tierSuite(() => new DiskTier(folder(), 1e7, QUIET));

  test('evicts the least recently used entries, including those of an earlier process', async () => {
    const place = folder();
    const earlier = new DiskTier(place, 1e6, QUIET);
    for (let index = 0; index < 10; index++) {
      await earlier.set(keyOf(index), entry(index));
      utimesSync(earlier.pathOf(keyOf(index)), 1000 + index, 1000 + index);
    }
    await earlier.close();
    const tier = new DiskTier(place, 6000, QUIET);
    await tier.get(keyOf(0));
    await tier.set(keyOf(10), entry(10));
    await tier.idle();
    const kept = Array.from({ length: 11 }, (_, index) => index).filter((index) =>
      existsSync(tier.pathOf(keyOf(index))),
    );
    expect(kept).toEqual([0, 8, 9, 10]);
  });

  test('stays consistent and within its size limit with two writers', async () => {
    const place = folder();
    const tiers = [0, 1].map(() => new DiskTier(place, 50_000, QUIET));
    await Promise.all(
      tiers.map(async (tier) => {
        for (let index = 0; index < 150; index++) {
          await tier.set(keyOf(index), entry(index));
          const found = await tier.get(keyOf(Math.max(0, index - 1)));
          if (found) expect(found.body[0]).toBe(Math.max(0, index - 1));
        }
        await tier.idle();
      }),
    );
    expect((await measure(place)).bytes).toBeLessThanOrEqual(60_000);
  });

  test.each([
    ['truncated', (path) => truncateSync(path, 500)],
    ['garbled', (path) => writeFileSync(path, Buffer.alloc(1000, 2))],
    [
      'of another type',
      (path) => writeFileSync(`${path}.sum`, readFileSync(`${path}.sum`, 'utf8').replace('png', 'pnh')),
    ],
    ['without its checksum', (path) => truncateSync(`${path}.sum`, 0)],
  ])('misses an entry that is %s, and stores it again', async (_, damage) => {
    const tier = new DiskTier(folder(), 1e6, QUIET);
    await tier.set(keyOf(1), entry(1));
    damage(tier.pathOf(keyOf(1)));
    expect(await tier.get(keyOf(1))).toBeUndefined();
    await tier.set(keyOf(1), entry(1));
    expect(await tier.get(keyOf(1))).toEqual(entry(1));
  });

  test('reads the layout of format v1', async () => {
    const key = 'ab'.repeat(32);
    const sum = '2d711642b726b04401627ca9fbac32f5c8530fb1903cc4db02258717921a4881';
    const place = folder({ [`ab/${key}`]: 'x', [`ab/${key}.sum`]: `${sum} image/png b0cd735f\n` });
    expect(await new DiskTier(place, 1e6, QUIET).get(key)).toEqual({ body: Buffer.from('x'), mime: 'image/png', sum });
  });
});

test('a failed render is not cached, and fails every request that waited for it', async () => {
  const cache = new Cache(new MemoryTier(1e6), new DiskTier(folder(), 0, QUIET));
  const get = (render) => cache.get(keyOf(1), render, () => true);
  const results = await Promise.allSettled([get(() => Promise.reject(new Error('no'))), get(async () => entry(1))]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  expect((await get(async () => entry(1))).state).toBe('miss');
});

test('gravure cache counts, prunes and clears only what the cache wrote', async () => {
  const cache = folder();
  const tier = new DiskTier(join(cache, 'v1'), 1e6, QUIET);
  for (let index = 0; index < 10; index++) {
    await tier.set(keyOf(index), entry(index));
    utimesSync(tier.pathOf(keyOf(index)), 1000 + index, 1000 + index);
  }
  await tier.close();
  const foreign = ['notes.txt', 'v1/notes.txt', `v1/${keyOf(1).slice(0, 2)}/photo.jpg`];
  write(cache, Object.fromEntries(foreign.map((name) => [name, 'mine'])));
  const command = async (task, env) => (await run(['cache', task, '--cache', cache], { env })).out;

  expect(await command('stats')).toContain('10 entries, 11.2 kB');
  expect(await command('prune', { GRAVURE_CONFIG__cache__disk: '5kB' })).toMatch(/removed 6 entries.*kept 4 entries/);
  expect(await command('clear')).toContain('removed 4 entries');
  const left = readdirSync(cache, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
  expect(left.map(({ name }) => name).sort()).toEqual(['notes.txt', 'notes.txt', 'photo.jpg']);
});
