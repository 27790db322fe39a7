import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import nunjucks from 'nunjucks';
import { describe, expect, test } from 'vitest';
import { addGravure, twigVariables } from '../../../../src/integrations/twig.js';
import { loadTwing } from '../../../../src/markup/documents/twig/load-twing.js';
import { jpeg, quadrants } from '../../../support/images.js';
import { find, site } from '../../../support/site.js';

const photo = await jpeg(quadrants(600, 400));
const { root, gravure } = site({
  'pages/01.home/default.md': '---\ntitle: <Home>\ntags: [a, b]\n---\n*Hello* ![](a.jpg?resize=30)',
  'pages/01.home/a.jpg': photo,
  'pages/01.home/a.jpg.meta.yaml': 'caption: <b>bold</b>',
  'pages/01.home/b10.jpg': photo,
  'pages/01.home/b2.jpg': photo,
  'pages/01.home/song.mp3': 'audio',
  'pages/02.other/default.md': '---\ntitle: Other\n---\n',
  'pages/02.other/o.jpg': photo,
  'images/i.jpg': photo,
  'config/gravure.yaml': 'presets: { hidden: negate }',
  'templates/base.html.twig': '[{% block body %}{{ media["a.jpg"].resize(11).width }}{% endblock %}]',
  'templates/part.html.twig': '{{ image.resize(12).width }}',
  'templates/macros.html.twig': '{% macro thumb(image, size) %}{{ image.cropZoom(size, size).html }}{% endmacro %}',
  'templates/broken.html.twig': 'one\n{{ media["a.jpg"].resize("x").url }}',
});
symlinkSync(join(root, 'config/gravure.yaml'), join(root, 'templates/link.twig'));
const twig = (code, options) => gravure.render(code, { as: 'twig', file: 'page.twig', ...options });
const medium = gravure.media['a.jpg'];

describe('Twig', () => {
  test.each([
    ['{{ media["a.jpg"].sepia.resize(20).html }}', medium.sepia().resize(20).html()],
    ['{{ page.media["a.jpg"].html("T", "A", "c", "i")|raw }}', medium.html('T', 'A', 'c', 'i')],
    ['{{ media["a.jpg"]|raw }}', medium.html()],
    ['{{ media["a.jpg"].sepia|e }}', medium.sepia().url().replace('&', '&amp;')],
    ['{{ media["a.jpg"].derivatives([100, 200]).srcset|raw }}', medium.derivatives([100, 200]).srcset()],
    ['{{ media["a.jpg"].width }} {{ media["a.jpg"].width(30).html }}', `600 ${medium.with('width=30').html()}`],
    ['{{ media["a.jpg"].meta.caption }} {{ page.header.title }}', '&lt;b&gt;bold&lt;/b&gt; &lt;Home&gt;'],
    ['{{ page.header.tags|join("+") }} {{ page.find("/other").header.title }}', 'a+b Other'],
    ['{{ page.find("../other").media["o.jpg"].height }} {{ media["image://i.jpg"].height }}', '400 400'],
    [
      '{% for name, image in page.media.images %}{{ name }}:{{ image.width }} {% endfor %}',
      'a.jpg:600 b2.jpg:600 b10.jpg:600 ',
    ],
    [
      '{{ media.all|length }} {{ media.audios|first.filename }} {{ media.videos is empty ? "none" }}',
      '4 song.mp3 none',
    ],
    ['{{ media["none.jpg"] ? "yes" : "no" }} {{ media["none.jpg"].url|default("-") }}', 'no -'],
    ['{{ page.content }}', `<p><em>Hello</em> ${medium.resize(30).html()}</p>\n`],
    ['{{ "<i> ![](a.jpg)"|markdown }}', `<p>&lt;i&gt; ${medium.html()}</p>\n`],
    [
      '{% extends "base.html.twig" %}{% block body %}{{ parent() }}/{{ media["a.jpg"].height }}{% endblock %}',
      '[11/400]',
    ],
    ['{% include "part.html.twig" with { image: media["a.jpg"] } only %}', '12'],
    [
      '{% embed "base.html.twig" %}{% block body %}{{ page.media["a.jpg"].type }}{% endblock %}{% endembed %}',
      '[image]',
    ],
    ['{% import "macros.html.twig" as m %}{{ m.thumb(media["a.jpg"], 9) }}', medium.cropZoom(9, 9).html()],
    ['{% set a = media["a.jpg"] %}{% do a.resize(5) %}{{ a.width }}', '600'],
  ])('renders %s', async (code, wanted) => expect(await twig(code, { strict: true })).toBe(wanted));

  test.each([
    'media["a.jpg"]',
    'media',
    'media.images',
    'page',
    'page.header',
    'media["a.jpg"].meta',
    'media["a.jpg"].html',
    'language',
    'grav',
  ])('reaches no internals through %s', async (start) => {
    for (const member of ['constructor', '__proto__', 'constructor.constructor', 'context', 'toFile', 'source']) {
      const made = await twig(`{{ ${start}.${member}.name }}{{ ${start}.${member} ? "reached" }}`, { onWarning() {} });
      expect(made, member).toBe('');
    }
  });

  test.each(['../config/gravure.yaml', join(root, 'config/gravure.yaml'), 'link.twig', 'user://config/gravure.yaml'])(
    'does not include %s',
    async (name) => {
      await expect(twig(`{% include "${name}" %}`)).rejects.toThrow(/page.twig:1: Unable to find/);
      expect(await twig(`{{ source("${name}", true) }}`).catch(() => '')).not.toContain('hidden');
    },
  );

  test('warns with file and line, also in an included template, and renders the rest', async () => {
    const warnings = [];
    const code = '---\na: 1\n---\n{{ media["none.jpg"].html }}{% include "broken.html.twig" %} end';
    expect(await twig(code, { onWarning: (warning) => warnings.push(warning) })).toMatch(/ end$/);
    expect(warnings.map(({ file, line }) => `${file}:${line}`)).toEqual([
      'page.twig:4',
      'templates/broken.html.twig:2',
    ]);
    await expect(twig('\n{% if %}')).rejects.toThrow(/^page.twig:2: /);
  });

  test.each([
    ['createSynchronousEnvironment', 'createSynchronousArrayLoader'],
    ['createEnvironment', 'createArrayLoader'],
  ])("is added to the user's own %s", async (create, createLoader) => {
    const twing = loadTwing();
    const templates = { a: '{{ who }} {{ page.media.images|first.resize(8).html }} {{ "*x*"|markdown }}' };
    const environment = twing[create](twing[createLoader](templates), { autoEscapingStrategy: 'html' });
    addGravure(environment, { gravure });
    expect(await environment.render('a', { who: '<me>' })).toBe(
      `&lt;me&gt; ${medium.resize(8).html()} <p><em>x</em></p>\n`,
    );
    expect(find(await environment.render('a', twigVariables(gravure.page('/other')))).src).toContain('/other/o.jpg');
  });
});

test('Nunjucks takes the same helper object', () => {
  const code =
    '{{ media["a.jpg"].cropZoom(30, 20).html() | safe }}{% for name, image in media.images %} {{ name }}{% endfor %}';
  expect(nunjucks.renderString(code, { media: gravure.page('/').media })).toBe(
    `${medium.cropZoom(30, 20).html()} a.jpg b2.jpg b10.jpg`,
  );
});
