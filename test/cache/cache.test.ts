import { describe, expect, test } from 'vitest';
import { Cache } from '../../src/cache/cache.js';
import { DiskTier } from '../../src/cache/disk.js';
import { MemoryTier } from '../../src/cache/memory.js';
import { folder } from '../support/site.js';
import { entry, keyOf, QUIET, tierSuite } from '../support/suites.js';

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

test('a failed render is not cached, and fails every request that waited for it', async () => {
  const cache = new Cache(new MemoryTier(1e6), new DiskTier(folder(), 0, QUIET));
  const get = (render) => cache.get(keyOf(1), render, () => true);
  const results = await Promise.allSettled([get(() => Promise.reject(new Error('no'))), get(async () => entry(1))]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  expect((await get(async () => entry(1))).state).toBe('miss');
});
