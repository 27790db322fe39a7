// The Twig features that Grav's themes use.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { animation, png, RED, solid } from '../../../support/pictures.js';
import { run as command } from '../../../support/processes.js';
import { folder, plain, site } from '../../../support/site.js';

const image = await png(solid(RED, 48, 32));
const files = {
  'config/system.yaml': 'pages:\n  theme: t\nmedia:\n  auto_metadata_exif: true',
  'themes/t/i.png': image,
  'pages/01.home/default.md':
    "---\nmedia_order: z.png\nhero: b.png\ncontent:\n  items: '@self.children'\n  order: { by: date, dir: desc }\n---\n",
  'pages/01.home/b.png': image,
  'pages/01.home/b@2x.png': await png(solid(RED, 96, 64)),
  'pages/01.home/b.png.meta.yaml': 'by: Ann\nid: one\nurl: no',
  'pages/01.home/z.png': image,
  'pages/01.home/a.gif': await animation('gif', [RED]),
  'pages/01.home/01.old/item.md': '---\ntitle: Old\ndate: 02-03-2020\n---\n',
  'pages/01.home/02.new/item.md': '---\ntitle: New\ndate: 01-04-2020\n---\n',
  'pages/01.home/03.draft/item.md': '---\ntitle: Draft\npublished: false\n---\n',
  'pages/01.home/_part/part.md': '---\ntitle: Part\n---\n',
  'images/e.jpg': await solid(RED)
    .withExif({ IFD0: { Model: 'Box' } })
    .jpeg()
    .toBuffer(),
};
const { gravure, root } = site(files);

async function run(code, as = 'twig') {
  const warnings = [];
  const onWarning = ({ line, message }) => warnings.push(`${line}: ${message}`);
  const html = await gravure.render(code, { as, file: 't', page: '/', onWarning });
  return { text: plain(html.replaceAll('&amp;', '&')).trim(), warnings };
}

test.each([
  ['{{ page.media.images|keys|join }} {{ page.media.files|keys|join }}', 'z.pngb.png a.gif'],
  ["{{ page.media.images|filter((m, name) => name starts with 'b')|keys|join }}", 'b.png'],
  ['{{ page.media.all|randomize(1)|first.filename }}', 'z.png'],
  [
    "{% set m = media[header.hero] %}{{ m.by }} {{ m.id }} {{ m['by'] }} {{ m.url }} {{ m.get('x', 3) }} {{ m.meta.filename }}",
    'Ann one Ann /home/b.png 3 b.png',
  ],
  [
    "{{ media['b.png'].prettyname('n').higherQualityAlternative.url }} {{ 1536|nicefilesize }}",
    '/home/b.png?dpr=2 1.5 KB',
  ],
  [
    "{{ url('theme://i.png') }} {{ url('theme://s.nope') }} {{ url('about') }} {{ theme_url }}/i.png",
    '/user/themes/t/i.png /user/themes/t/s.nope /about /user/themes/t/i.png',
  ],
  ["{{ media_directory('user/images')|keys|join }} {{ media_directory(page.path).images|length }}", 'e.jpg 2'],
  ["{{ exif(media['image://e.jpg'].filepath).camera }} {{ exif('image://e.jpg', true).Model }}", 'Box Box'],
  ['{% for p in page.collection %}{{ p.title }}{{ p.url }} {% endfor %}', 'New/home/new Old/home/old'],
  [
    "{{ page.collection({items: '@self.modular'}).first.title }} {{ page.children.visible.published.count }} {{ pages.find('/home/old').parent.url }}",
    'Part 2 /',
  ],
  [
    "{% if page.menu %}x{% endif %}{{ page.menu ?? 'a' }}{{ media['z.png'].by|default('b') }}{{ page.find('/no').media.images ? 1 : 'c' }}",
    'abc',
  ],
  [
    "{% set m = page.find('/no').media.images|first %}{% if m %}{{ m.url }}{% endif %}{{ media_directory('user://config') ? 1 : 0 }}",
    '0',
  ],
])('%s', async (code, text) => {
  expect(await run(code)).toEqual({ text, warnings: [] });
});

test.each([
  ['{{ page.summary }}', 'A page has no member "summary"'],
  ["{{ media['z.png'].cropzom(1, 1).url }}", 'A medium has no member "cropzom"'],
  ['{% for x in page.siblings %}{% endfor %}', 'A page has no member "siblings"'],
  ['{% set x = page.nope %}{{ x|upper }}', 'A page has no member "nope"'],
  ["{% set x = 'a' ~ page.nope %}", 'A page has no member "nope"'],
  ['{% if true %}{{ page.nope }}{% endif %}', 'A page has no member "nope"'],
  ["{{ url('theme://no.png') }}", 'There is no medium'],
  ["{{ page.collection({items: {'@taxonomy.tag': 'x'}})|length }}", 'taxonomy'],
  ["{{ 'a'|absolute_url }}", 'does not support the filter "absolute_url"'],
])('%s warns', async (code, message) => {
  expect((await run(`\n${code}`)).warnings).toEqual([expect.stringMatching(new RegExp(`^2: .*${message}`))]);
});

test('no member returns a path on the server', async () => {
  const { text } = await run(
    "{% set m = media['b.png'] %}{{ [page.path, page.folder, page.children|keys|join, m.path, m.filepath, m.relativePath, m.get('filepath')]|join(' ') }}",
  );
  expect(text).toContain('page://01.home/b.png');
  expect(text).not.toContain(root);
});

test('an image inside raw HTML is a warning, unless it is parsed or is in code', async () => {
  expect((await run('<div>\n![](z.png)\n<code>![](b.png)</code>\n</div>', 'markdown')).warnings).toEqual([
    expect.stringMatching(/^2: .*"z.png" is not parsed/),
  ]);
  expect(await run('<div markdown="1">\n![](z.png)\n</div>', 'markdown')).toEqual({
    text: expect.stringContaining('width="48"'),
    warnings: [],
  });
  expect(await run('[prism]\n<?php\n\n![](no.png)\n[/prism]\n\n<?php\n\n![](z.png)', 'markdown')).toEqual({
    text: expect.stringContaining('width="48"'),
    warnings: [],
  });
});

test('the rewriter rewrites social images and styles, and a second run changes nothing', async () => {
  const other = site({}, { root, config: { base_url: 'https://cdn.test' } }).gravure;
  const html = `<meta property="og:image" content="z.png?resize=9"><meta name=description content="z.png"><p style="background:url( 'z.png' ),url(#a)">`;
  const once = await other.render(html, { as: 'html', page: '/' });
  expect(plain(once.replaceAll('&amp;', '&').replaceAll('&#39;', "'"))).toBe(
    html.replace('z.png?', 'https://cdn.test/home/z.png?').replace("'z.png", "'https://cdn.test/home/z.png"),
  );
  expect(await other.render(once, { as: 'html', page: '/' })).toBe(once);
});

test('a theme that needs the CMS gets the plain page and one note, and a draft is not built', async () => {
  const themed = folder({
    ...files,
    'themes/t/templates/default.html.twig': '{{ assets.css() }}themed',
    'themes/t/templates/item.html.twig': '{% script "a.js" %}',
    'themes/t/templates/part.html.twig': '<img src="{{ theme_url }}/i.png">',
  });
  const [out, common] = [folder(), ['--root', themed, '--cache', folder()]];
  const read = (path) => readFileSync(join(out, path, 'index.html'), 'utf8');
  const built = await command(['build', '--out', out, '--strict', ...common]);
  expect([built.code, built.err.match(/note: .*for 3 pages/g)?.length]).toEqual([0, 1]);
  expect(read('home')).toContain('<!doctype');
  expect(read('home/_part')).toMatch(/^<img src="\/_media\/i-/);
  expect(readdirSync(join(out, 'home'))).not.toContain('draft');
  expect((await command(['check', ...common])).code).toBe(0);
  expect((await command(['build', '--out', out, '--plain', ...common])).err).not.toContain('note');
  expect(read('home/_part')).toContain('<!doctype');
});
