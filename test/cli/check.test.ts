import { expect, test } from 'vitest';
import { jpeg, quadrants } from '../support/images.js';
import { tagged } from '../support/metadata.js';
import { run } from '../support/processes.js';
import { folder } from '../support/site.js';

const photo = await jpeg(quadrants(600, 400));

test('check lists each kind of problem, and passes a valid site', async () => {
  const valid = { 'a.jpg': photo, 'index.md': '![A](a.jpg)' };
  expect((await run(['check'], { cwd: folder(valid) })).code).toBe(0);
  const cwd = folder({
    ...valid,
    'b.md': '![A](none.jpg)\n![A](a.jpg?resize=x)\n![](a.jpg)',
    'c.jpg': photo,
    'c.jpg.meta.yaml': 'a: 1\na: 2',
    'gone.jpg.meta.yaml': '',
    'sub/empty.png': '',
  });
  const { code, out } = await run(['check'], { cwd });
  const lines = [
    /^b.md:1: .*none.jpg/,
    /^b.md:2: resize/,
    /^b.md:3: .*no alt text/,
    /^c.jpg.meta.yaml:2: /,
    /^gone.jpg.meta.yaml: .*no media file/,
    /^sub\/empty.png: .*empty/,
    /6 problems$/,
  ];
  expect([code, out.trim().split('\n')]).toEqual([1, lines.map((line) => expect.stringMatching(line))]);
});

test('check warns once about the originals with a GPS position that an origin would serve', async () => {
  const located = {};
  for (const ending of ['jpg', 'png', 'webp', 'avif'])
    located[`rotated.${ending}`] = await tagged(ending.replace('jpg', 'jpeg'));
  const root = folder({
    ...located,
    'plain.jpg': photo,
    'small.jpg': located['rotated.jpg'],
    'small.jpg.meta.yaml': 'image: { filters: { default: [[cropResize, 20, 20]] } }',
  });
  const check = (env) => run(['check', '--root', root], { env });
  const { code, err } = await check();
  expect([code, err]).toEqual([0, expect.stringMatching(/^warning: .* 4 originals with a GPS .*rotated.avif.*\n$/)]);
  expect((await check({ GRAVURE_CONFIG__security__originals: 'false' })).err).toBe('');
});
