import { expect, test } from 'vitest';
import { site } from '../../../support/site.js';

const FOREVER = '{% for a in 0..99999 %}{% for b in 0..99999 %}{% endfor %}{% endfor %}';
const files = {
  'pages/slow/default.md': `---\nprocess: { twig: true }\n---\n${FOREVER}`,
  'templates/self.twig': "{% include 'self.twig' %}",
};
const twig = (code, limits) => site(files, { config: { limits } }).gravure.render(code, { as: 'twig', file: 'a.twig' });

test.each([
  ['a loop', `\n\n{{ 1 }}${FOREVER}`, 3],
  ['a regular expression', `{{ '${'a'.repeat(60)}!' matches '/^(a+)+$/' }}`, 1],
  ["another page's content", "{% for a in 0..9 %}{{ page.find('/slow').content }}{% endfor %}", 1],
])('%s that does not end is stopped, with its line', async (_, code, line) => {
  await expect(twig(code, { render_seconds: 0.3 })).rejects.toThrow(
    `a.twig:${line}: The template took longer than 0.3 s (limits.render_seconds)`,
  );
  expect(await twig('{{ (1..3)|join }}{{ range("a", "c")|join }}{{ range(0, 9, 4)|join }}')).toBe('123abc048');
});

test.each([
  ['{% for a in 0..99999 %}some text{% endfor %}', 'more than 64000 characters'],
  ['{% for a in 0..99999 %}{{ "<" ~ a }}{% endfor %}', 'more than 64000 characters'],
  ['{% set s = "x" %}{% for a in 0..40 %}{% set s = s ~ s %}{% endfor %}', 'more than 64000 characters'],
  ['{{ (0..9999999999)|length }}', 'more than 1000000 items'],
  ['{{ range(0, 1, 0.0000000001)|length }}', 'more than 1000000 items'],
  ['{% set l = 0..400000 %}{% for a in 0..40 %}{% set l = l|merge(l) %}{% endfor %}', 'more than 1000000 items'],
  ["{% include 'self.twig' %}", 'call stack'],
])('%s exceeds a size limit', async (code, cause) => {
  await expect(twig(code, { body_bytes: 1000 })).rejects.toMatchObject({
    code: 'bad_text',
    message: expect.stringContaining(cause),
  });
});
