import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { Pool } from '../../src/engine/pool/pool.js';
import { expectCorners, quadrants } from '../support/images.js';
import { eventually, folder, site } from '../support/site.js';

const huge = await sharp(await quadrants(800, 520).png().toBuffer())
  .resize(8000, 5200, { kernel: 'nearest' })
  .jpeg()
  .toBuffer();

test('a very large source is decoded once: after a restart, lossy sizes come from its reduction on disk', async () => {
  const [root, cache] = [folder({ 'huge.jpg': huge }), folder()];
  const first = site({}, { root, cache });
  expectCorners(await first.image('/huge.jpg?resize=300'));
  const entries = () => readdirSync(join(cache, 'v1'), { recursive: true }).filter((name) => name.endsWith('.sum'));
  await eventually(() => expect(entries()).toHaveLength(2));
  await first.gravure.close();

  const run = vi.spyOn(Pool.prototype, 'run');
  const second = site({}, { root, cache });
  expectCorners(await second.image('/huge.jpg?resize=500'));
  await second.image('/huge.jpg?resize=500&format=png');
  await second.image('/huge.jpg?resize=2400');
  expect(run.mock.calls.map(([job]) => job.stored?.metadata.width)).toEqual([2000, undefined, undefined]);
});
