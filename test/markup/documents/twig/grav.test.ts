import { expect, test } from 'vitest';
import { themedSite } from '../../../support/grav.js';

const { root, render } = themedSite();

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
  expect(await render(code)).toEqual({ text, warnings: [] });
});

test.each([
  ['{{ page.summary }}', 'A page has no member "summary"'],
  ["{{ media['z.png'].cropzom(1, 1).url }}", 'A medium has no member "cropzom"'],
  ['{% for x in page.siblings %}{% endfor %}', 'A page has no member "siblings"'],
  ['{% set x = page.nope %}{{ x|upper }}', 'A page has no member "nope"'],
  ["{% set x = 'a' ~ page.nope %}", 'A page has no member "nope"'],
  ['{% if true %}{{ page.nope }}{% endif %}', 'A page has no member "nope"'],
  ["{{ url('theme://no.png') }}", 'There is no media file'],
  ["{{ page.collection({items: {'@taxonomy.tag': 'x'}})|length }}", 'taxonomy'],
  ["{{ 'a'|absolute_url }}", 'does not support the filter "absolute_url"'],
])('%s warns', async (code, message) => {
  expect((await render(`\n${code}`)).warnings).toEqual([expect.stringMatching(new RegExp(`^2: .*${message}`))]);
});

test('no member returns a path on the server', async () => {
  const { text } = await render(
    "{% set m = media['b.png'] %}{{ [page.path, page.folder, page.children|keys|join, m.path, m.filepath, m.relativePath, m.get('filepath')]|join(' ') }}",
  );
  expect(text).toContain('page://01.home/b.png');
  expect(text).not.toContain(root);
});
