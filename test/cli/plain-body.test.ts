// How `gravure build` renders a Grav page without its theme.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { THEMED } from '../support/grav.js';
import { decode, png, RED, solid } from '../support/images.js';
import { run } from '../support/processes.js';
import { elements, folder } from '../support/site.js';

const image = await png(solid(RED, 48, 32));
const page = (header, text = '') => `---\n${header}\n---\n${text}`;
const root = folder({
  'config/system.yaml': 'images: { defaults: { negate: 1 } }',
  'templates/modular.html.twig': '{% for module in page.collection() if module.visible %}{% endfor %}',
  'templates/bare.html.twig': '<title>Bare</title><script>start()</script><main>{{ content }}&nbsp;</main>',
  'pages/01.home/modular.md': page("content: { items: '@self.modular', order: { custom: [_b, _a] } }"),
  'pages/01.home/_a/text.md': page("content: { items: { '@page.modular': /home } }", 'First ![](gone.png)'),
  'pages/01.home/_b/text.md': 'Second',
  'pages/01.home/_b/hero.png': image,
  'pages/01.home/_draft/text.md': page('published: false', 'Draft'),
  'pages/01.home/_club/text.md': page('access: { site.login: true }', 'Members'),
  'pages/02.blog/blog.md': page("content: { items: '@self.children', limit: 1, order: { by: date, dir: desc } }"),
  'pages/02.blog/a/item.md': page("title: '<Old> & dusty'\ndate: 2020-01-01", 'Lead\n\n===\n\nRest\n\n    ===\n'),
  'pages/02.blog/b/item.md': page('slug: new one\ndate: 2021-01-01', 'Text'),
  'pages/02.blog/2019/c/item.md': page('title: Nested', 'Own\n===\n\n==='),
  'pages/02.blog/draft/item.md': page('published: false', 'Text'),
  'pages/02.blog/club/item.md': page('access: { site.login: true }', 'Text'),
  'pages/03.gallery/gallery.md': page('media_order: wide.png', '![](/user/pages/03.gallery/used.png?resize=9)'),
  'pages/03.gallery/used.png': image,
  'pages/03.gallery/a #1.png': image,
  'pages/03.gallery/wide.png': await png(solid(RED, 2000, 20)),
  'pages/03.gallery/notes.txt': 'Notes',
  'pages/04.empty/default.md': page('title: Empty', '<!-- Later -->'),
  'pages/04.empty/thanks/default.md': page('visible: false', 'Thanks'),
  'pages/05.bare/bare.md': '',
});
const out = folder();
const built = await run(['build', '--root', root, '--out', out, '--cache', folder()], { cwd: root });
const read = (route) => readFileSync(join(out, route, 'index.html'), 'utf8');
const all = (route, name) => elements(read(route)).filter(({ tag }) => tag === name);

test("it shows the public modules once, in the collection's order, with their images", () => {
  expect(read('').match(/First|Second|Draft|Members|hero-/g)).toEqual(['Second', 'hero-', 'First']);
});

test('it links to the whole collection and the other public children', () => {
  expect(all('blog', 'a').map(({ href }) => href)).toEqual(['/blog/new%20one', '/blog/a', '/blog/2019/c']);
  expect(read('blog')).toContain('>&lt;Old&gt; &amp; dusty</a>');
});

test('it has the title, unless the text has one, and no summary divider', () => {
  const body = (route) => read(route).replace(/.*<\/style>|<\/html>|\n/gs, '');
  expect(body('blog/a')).toBe('<h1>&lt;Old&gt; &amp; dusty</h1><p>Lead</p><p>Rest</p><pre><code>===</code></pre>');
  expect(body('blog/2019/c')).toBe('<h1>Own</h1>');
});

test('it adds the images that the text does not show, with the default actions and a bounded size', async () => {
  const images = await Promise.all(all('gallery', 'img').map(({ src }) => decode(readFileSync(join(out, src)))));
  expect(images.map(({ size }) => size)).toEqual([
    [9, 6],
    [1600, 16],
    [48, 32],
  ]);
  for (const each of images) expect(each.at(0, 0).slice(0, 3)).toEqual([35, 225, 225]);
});

test('each empty page gets a warning, and an error in a module gets only one', () => {
  expect(built.code).toBe(0);
  expect(built.err.match(/^warning: .*/gm).sort()).toEqual([
    'warning: pages/01.home/_a/text.md:4: There is no media file "gone.png"',
    'warning: pages/04.empty/default.md: the rendered page is empty: it has no text and no media',
    'warning: pages/05.bare/bare.md: the rendered page is empty: it has no text and no media',
  ]);
});

test('a folder that is not a Grav site publishes only what its pages refer to, and --strict accepts an empty page', async () => {
  const [plain, target] = [folder({ 'index.md': '', 'private.png': image }), folder()];
  const result = await run(['build', '--root', plain, '--out', target, '--cache', folder(), '--strict']);
  expect([result.code, result.out]).toEqual([0, expect.stringMatching(/0 media files.*1 warning/)]);
});

test('a theme that needs the CMS gets the plain page and one note, and a draft is not built', async () => {
  const themed = folder({
    ...THEMED,
    'themes/t/templates/default.html.twig': '{{ assets.css() }}themed',
    'themes/t/templates/item.html.twig': '{% script "a.js" %}',
    'themes/t/templates/part.html.twig': '<img src="{{ theme_url }}/i.png">',
  });
  const [out, common] = [folder(), ['--root', themed, '--cache', folder()]];
  const read = (path) => readFileSync(join(out, path, 'index.html'), 'utf8');
  const built = await run(['build', '--out', out, '--strict', ...common]);
  expect([built.code, built.err.match(/note: .*for 3 pages/g)?.length]).toEqual([0, 1]);
  expect(read('home')).toContain('<!doctype');
  expect(read('home/_part')).toMatch(/^<img src="\/_media\/i-/);
  expect(readdirSync(join(out, 'home'))).not.toContain('draft');
  expect((await run(['check', ...common])).code).toBe(0);
  expect((await run(['build', '--out', out, '--plain', ...common])).err).not.toContain('note');
  expect(read('home/_part')).toContain('<!doctype');
});
