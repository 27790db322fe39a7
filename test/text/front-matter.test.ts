// Front matter as Grav and its users write it, which is not always valid YAML.
import { expect, test } from 'vitest';
import { splitFrontMatter } from '../../src/text/front-matter.js';
import { grav, page } from '../support/grav.js';
import { find } from '../support/site.js';

test.each([
  ['a:\n\tb:\n\t\t- 1', { a: { b: [1] } }],
  ['items:\n  - @self.siblings\n  - @page.children: /x', { items: ['@self.siblings', { '@page.children': '/x' }] }],
  ['items: [@root, b]\nshare: %d # why', { items: ['@root', 'b'], share: '%d' }],
  ['title: Part 1: the start\nnext: Size:', { title: 'Part 1: the start', next: 'Size:' }],
  ["title: 'It's here'\npath: \"C:\\dir\"", { title: "It's here", path: 'C:\\dir' }],
  ['a: 1\na: 2\ntext: |\n  @kept: as:\nb: @x', { a: 1, text: '@kept: as:\n', b: '@x' }],
])('the header %j', (written, header) => {
  expect(splitFrontMatter(page(written))).toMatchObject({ header, body: '' });
});

test('a no-break space is not repaired into another key', () => {
  expect(splitFrontMatter(page('a:\u00a0\n  b: 1\nc: 2')).syntaxError.message).toMatch(/no-break/);
});

test('an unreadable header does not affect the page body or its media', async () => {
  const text = `${page('title: a\nlist: [1,\n}')}![](p.png)`;
  const { gravure, warnings, status } = grav({ 'pages/01.home/default.md': text });
  expect(find(await gravure.render(text, { file: 'x.md', page: '/' })).width).toBe('48');
  expect(warnings).toEqual([{ file: 'x.md', line: 4, message: expect.stringContaining('front matter is ignored') }]);
  expect(gravure.page('/').header).toEqual({});
  expect(await status('/home/p.png')).toBe(200);
});
