import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DiskTier } from '../../src/cache/disk.js';
import { run } from '../support/processes.js';
import { folder, write } from '../support/site.js';
import { entry, keyOf, QUIET } from '../support/suites.js';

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
