// Grav's own files, as PHP and people write them.
import { expect, test } from 'vitest';
import { splitFrontMatter } from '../../src/text/front-matter.js';
import { png, RED, solid } from '../support/pictures.js';
import { find, plain, site } from '../support/site.js';

const image = await png(solid(RED, 48, 32));
const page = (header) => `---\n${header}\n---\n`;
const grav = (files, options) => site({ 'pages/01.home/p.png': image, ...files }, options);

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

test("an invalid value in Grav's files is a warning, unless it protects something", async () => {
  const system =
    "images:\n  default_image_quality: high\n  cls: { retina_scale: '2', auto_sizes: '1' }\n  defaults: { loading: '' }\nlanguages:\n  supported: { 1: 17, 3: null }";
  const { gravure, warnings } = grav({ 'config/system.yaml': system });
  expect(warnings).toEqual([
    { message: expect.stringMatching(/system.yaml:2: images.default_image_quality.*default is used/) },
  ]);
  expect(find(gravure.media['/p.png'].html())).toMatchObject({
    width: '24',
    src: expect.stringMatching(/^\/17\//),
  });
  expect(() => grav({ 'config/system.yaml': 'images:\n  watermark:\n    watermark_all: maybe' })).toThrow(
    /watermark_all/,
  );
  expect(() => grav({ 'config/gravure.yaml': 'images:\n  default_image_quality: high' })).toThrow(
    /default_image_quality/,
  );
});

test('a theme names its parents, and nothing else', async () => {
  const { gravure } = grav({
    'config/system.yaml': 'pages:\n  theme: kid',
    'themes/kid/kid.yaml':
      "streams:\n  schemes:\n    theme:\n      prefixes:\n        '': [user/themes/kid, user/data, 'themes://old']",
    'themes/old/o.png': image,
    'data/d.png': image,
  });
  expect(plain(gravure.media['theme://o.png'].url())).toBe('/user/themes/old/o.png');
  expect(gravure.media['theme://d.png']).toBeUndefined();
});

const moved = {
  'pages/02.deep/01.in/default.md': page('routes:\n  default: /top\n  aliases: [/also/here]'),
  'pages/02.deep/01.in/a.png': image,
  'pages/02.deep/01.in/kid/b.png': image,
};

test('routes.default and routes.aliases', async () => {
  const { gravure, status } = grav(moved);
  const found = ['/top/a.png', '/also/here/a.png', '/deep/in/a.png', '/top/kid/b.png'];
  for (const url of found) expect(await status(url), url).toBe(200);
  expect(await status('/also/here/kid/b.png')).toBe(404);
  expect(plain(gravure.page('/deep/in/kid').media['b.png'].url())).toBe('/top/kid/b.png');
});

test.each(['/top/*', '/deep/*', '/also/*'])('no route bypasses a guard on %s', async (pattern) => {
  const guard = {
    name: 'guard',
    version: '1',
    routes: (app) => app.use(pattern, async (context) => context.text('no', 401)),
  };
  const { status } = grav(moved, { plugins: [guard] });
  for (const url of ['/top/a.png', '/also/here/a.png', '/deep/in/a.png']) expect(await status(url), url).toBe(401);
});

test('sizes with units or fractions, and markup actions at the origin', async () => {
  const { gravure, picture: fetched } = grav({});
  const medium = gravure.page('/').media['p.png'];
  expect(find(medium.with('width=24px').html())).toMatchObject({ width: '24', height: '16' });
  expect(find(medium.with('width=50%25').html()).width).toBe('50%');
  expect((await fetched('/p.png?crop=0.4,0,20.5,9.4&width=wide&loading=never&derivatives=x')).size).toEqual([21, 9]);
});

test("the list of a page's media needs the token, even on an open site", async () => {
  expect(await grav({}).status('/_gravure/info/home/')).toBe(401);
  const { json } = grav({ 'pages/01.home/q.png': 'broken' }, { config: { security: { api_token: 't' } } });
  const request = (url) => json(url, { authorization: 'Bearer t' });
  expect((await request('/_gravure/info/home/?resize=12')).media).toMatchObject([
    { name: 'p.png', height: 8 },
    { name: 'q.png', error: expect.any(String) },
  ]);
  expect((await request('/_gravure/info/none/')).status).toBe(404);
});
