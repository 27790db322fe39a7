import { expect, test } from 'vitest';
import { jpeg, quadrants } from '../support/pictures.js';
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
