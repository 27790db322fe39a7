import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Pool } from '../../../src/engine/pool/pool.js';
import { decode, expectColour, png, RED, solid } from '../../support/images.js';
import { projectIn } from '../../support/project.js';
import { folder } from '../../support/site.js';

const white = await png(solid([255, 255, 255], 60, 60));

test("one service and the project's settings apply to every folder, even after a close", async () => {
  const names = ['a.png', '.theme/b.png', 'templates/c.png', '../beside/d.png', '../.hidden/e.png'];
  const top = folder({
    ...Object.fromEntries(names.map((name) => [join('site', name), white])),
    'site/images/mark.png': await png(solid(RED, 60, 60)),
    'site/config/gravure.yaml': "images: { watermark: { watermark_all: true, image: 'image://mark.png' } }",
  });
  const { project, rewrite } = projectIn(join(top, 'site'));
  const urls = await rewrite((page) => names.map((name, at) => page.medium(`${name}?resize=${40 + at}`).url()));
  await project.close();
  for (const url of urls) {
    const image = await decode(await project.files.medium(url.slice(1)).toBuffer());
    expectColour(image.at(20, 20), RED);
  }
  const closed = vi.spyOn(Pool.prototype, 'close');
  await project.close();
  expect(closed).toHaveBeenCalledOnce();
});

test('a broken configuration is an error, and does not leave an import with actions to the site generator', () => {
  const { project } = projectIn(folder({ 'config/gravure.yaml': 'images: { webp_quality: high }' }));
  expect(() => project.hasActions('a.jpg?sepia')).toThrow(/webp_quality/);
});

test('a long build logs its progress, and a short one logs nothing', async () => {
  const lines = [];
  const { project, rewrite } = projectIn(folder({ 'a.png': white }), { log: (line) => lines.push(line) });
  const names = await rewrite((page) => [1, 2, 3].map((side) => page.medium(`a.png?resize=${side}`).url().slice(1)));
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  await project.files.each(names.slice(0, 2), async () => undefined);
  expect(lines).toEqual([]);
  await project.files.each(names.slice(2), async () => void vi.advanceTimersByTime(5000));
  expect(lines).toEqual(['[gravure] 3 of 3 files']);
});
