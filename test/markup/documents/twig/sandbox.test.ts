import { describe, expect, test } from 'vitest';
import { loadTwing } from '../../../../src/markup/documents/twig/load-twing.js';
import { png, quadrants } from '../../../support/images.js';
import { site } from '../../../support/site.js';

class Secretive {
  hidden = 'swordfish';
  tell() {
    return 'swordfish';
  }
}
const functions = {
  instance: () => new Secretive(),
  nested: () => ({ a: [new Secretive()] }),
  callable: () => () => 'swordfish',
};
const { gravure } = site(
  { 'a.png': await png(quadrants()), 'templates/part.twig': '{{ _context|json_encode|raw }}' },
  { plugins: [{ name: 'p', version: '1', twig: { functions } }] },
);
const HEADER = '---\nset: !!set { a }\nbytes: !!binary AA==\nwhen: !!timestamp 2024-05-01\npairs: !!omap [a: 1]\n---\n';
const twig = (code) => gravure.render(HEADER + code, { as: 'twig', onWarning() {} });

const twing = loadTwing();
const builtIn = twing.createSynchronousEnvironment(twing.createSynchronousArrayLoader({}));
const VALUES = [
  ...[
    "'a'",
    '2',
    '[1, 2]',
    '{ a: [1] }',
    'date()',
    "template_from_string('a')",
    "'a'|raw",
    '_context',
    'page',
    'media',
  ],
  ...[
    "media['a.png']",
    'instance()',
    'nested()',
    'callable()',
    ...['set', 'bytes', 'when', 'pairs'].map((key) => `page.header.${key}`),
  ],
];
const INTERNALS = [
  'constructor',
  '__proto__',
  'prototype',
  '__defineGetter__',
  'valueOf',
  'call',
  'buffer',
  'ast',
  'loc',
  'c',
  'hidden',
  'tell',
];

/** Prints the internal members that a template can reach on a value, and on the values inside it. */
const WALK = `{% macro walk(value, depth) %}{% for name in ${JSON.stringify(INTERNALS)} %}
  {%- if attribute(value, name) is defined or value[name] is defined or attribute(value, name, []) or constant(name, value ?: 1) %} reached {{ name }}{% endif %}
  {%- endfor %}{% if depth > 0 %}{% for inner in value %}{{ _self.walk(inner, depth - 1) }}{% endfor %}{% endif %}{% endmacro %}`;

async function walked(expressions) {
  let worked = 0;
  for (const expression of expressions) {
    const code = `${WALK}{% set it = ${expression} %}{{ _self.walk(it, 2) }} {{ it|json_encode }}`;
    const said = await twig(code).catch(() => undefined);
    if (said !== undefined) worked++;
    expect(said ?? '', expression).not.toMatch(/reached|swordfish|_zone|blockHandlers|=&gt; |native code/);
  }
  return worked;
}

describe('a template reaches nothing that is not listed', () => {
  test('on any value', async () => expect(await walked(VALUES)).toBe(VALUES.length));

  test.each([...builtIn.functions.keys()].filter((name) => name !== 'dump'))(
    'on the result of the function %s',
    async (name) => {
      const lists = [
        '',
        "'part.twig'",
        "'constructor', 'a'",
        "'part.twig', date()",
        "'part.twig', template_from_string('a')",
        ...VALUES.flatMap((value) => [value, `${value}, 1`]),
      ];
      expect(await walked(lists.map((list) => `${name}(${list})`))).toBeGreaterThan(0);
    },
  );

  test.each([...builtIn.filters.keys()])('on the result of the filter %s', async (name) => {
    const list = {
      batch: '1',
      column: "'hidden'",
      convert_encoding: "'utf8', 'utf8'",
      date_modify: "'+1 day'",
      merge: '[1]',
      replace: '{}',
      slice: '0',
      split: "''",
    }[name];
    const args = list ?? (/^(map|filter|reduce)$/.test(name) ? 'x => x' : '');
    expect(await walked(VALUES.map((value) => `(${value})|${name}(${args})`))).toBeGreaterThan(0);
  });

  test('in a dump, or through a tag', async () => {
    for (const value of VALUES) {
      const tags = [
        `{{ dump(${value}) }}`,
        `{% with ${value} only %}{{ _context|keys|join }}{% endwith %}`,
        `{% include 'part.twig' with ${value} only %}`,
      ];
      for (const code of tags)
        expect(await twig(code).catch(() => ''), code).not.toMatch(/swordfish|_zone|blockHandlers|isLuxon/);
    }
  });

  test('and the walk does see a member that exists', async () => {
    expect(await twig(`${WALK}{{ _self.walk([{ hidden: 1 }], 2) }}`)).toContain('reached hidden');
  });
});

test.each([
  ["{{ date('2024-05-01')|date_modify('+1 day')|date('Y-m-d') }} {{ date('2024-05-01').year }}", '2024-05-02 2024'],
  [
    "{{ date('2024-05-01') < date('2024-06-01') ? 'before' }} {{ date('2024-05-01') == date('2024-05-01') ? 'same' }}",
    'before same',
  ],
  ["{{ page.header.when|date('Y', 'UTC') }} {{ page.header.set|join }} {{ page.header.pairs.a }}", '2024 a 1'],
  ["{{ include(template_from_string('{{ 1 + 1 }}')) }}{% set t = template_from_string('3') %}{% include t %}", '23'],
  ["{% extends template_from_string('[{% block a %}{% endblock %}]') %}{% block a %}x{% endblock %}", '[x]'],
  ["{{ [3, 1, 2]|sort((a, b) => a <=> b)|map(n => n * 2)|join(',') }} {{ ('a,b'|split(','))[1] }}", '2,4,6 b'],
  ["{% set K = 1 %}{{ constant('K') }} {{ page.media.images()|length }} {{ language.active ?? 'none' }}", '1 1 none'],
  [
    "{{ media['a.png'] is empty ? 'empty' : 'there' }} {{ page ? 'page' }} {{ ('a'|raw)|length }} {{ ('a'|raw)|json_encode|raw }}",
    'there page 1 "a"',
  ],
])('what is listed works: %s', async (code, wanted) => expect(await twig(code)).toBe(wanted));

describe('untrusted text is escaped wherever it is used', () => {
  const withText = (code) => twig(`{% set v = '<script>x</script>' %}${code}`);

  test.each([
    '{% apply spaceless %}{% set h = v|markdown %}{{ h }}{% endapply %}',
    '{% apply markdown %}{% for h in [v|markdown] %}{{ h }}{% endfor %}{% endapply %}',
    '{% apply replace({ a: v })|markdown %}a{% endapply %}',
    '{% apply format(v) %}%s{% endapply %}',
    '{{ v|spaceless }}',
    '{{ v|nl2br|markdown }}',
  ])('%s escapes the variable', async (code) => expect(await withText(code)).toContain('&lt;script&gt;'));

  test.each([
    '{% apply markdown %}<b>x</b>{% endapply %}',
    '{% apply trim|markdown %} <b>x</b>{% endapply %}',
    "{% apply replace({ a: '<b>' }) %}ax</b>{% endapply %}",
    "{{ '<b>x</b>'|raw|markdown }}",
  ])("%s keeps the template's own HTML", async (code) => expect(await withText(code)).toContain('<b>x</b>'));
});
