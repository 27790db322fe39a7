import { describe, expect, test } from 'vitest';
import { BLOG, many, post } from '../support/api.js';
import { png, quadrants } from '../support/images.js';
import { find, site } from '../support/site.js';

const open = site(BLOG, { config: { limits: { body_bytes: 500 } } });

describe('the rewrite route', () => {
  test('rewrites HTML or Markdown, for a page', async () => {
    expect(find(await (await post(open, '?page=/blog', '<img src="a.jpg?resize=60">')).text()).width).toBe('60');
    const headers = { 'content-type': 'text/markdown', accept: 'application/json' };
    expect(await (await post(open, '', '![](blog/a.jpg)\n![](no.jpg)', headers)).json()).toEqual({
      html: expect.stringContaining('alt="Red"'),
      warnings: [{ line: 2, message: 'There is no media file "no.jpg"' }],
    });
  });

  test('rewrites an image whose style names another one', async () => {
    const html = '<img src="blog/a.jpg?resize=60" style="background: url(blog/a.jpg?resize=9)">';
    const image = find(await (await post(open, '', html)).text());
    expect(image).toMatchObject({ width: '60', style: expect.stringMatching(/resize=9&v=/) });
    expect(image).toEqual(find(await open.gravure.render(html, { as: 'html' })));
  });

  test('runs no Twig, and limits the body', async () => {
    const body = '---\nprocess: { twig: true }\n---\n{{ 6 * 7 }}';
    expect(await (await post(open, '?as=markdown', body)).text()).toContain('{{ 6 * 7 }}');
    expect((await post(open, '', 'x'.repeat(501))).status).toBe(413);
  });
});

const image = await png(quadrants(600, 400));

test('a document with 1,000 responsive images gets the same markup as from the library', async () => {
  const server = site({ 'a.png': image });
  const text = many(
    1000,
    (index) => `![n${index}](a.png?crop=${index % 50},${index % 41},500,300&responsive&picture) ![](//x/y.png)`,
  ).join('\n');
  expect(await (await post(server, '?as=markdown', text)).text()).toBe(await server.gravure.render(text));
});

test('a document whose markup would be huge, or whose parsing would not end, is refused with an error that names the limit', async () => {
  const server = site({ 'a.png': image }, { config: { limits: { body_bytes: 3000 } } });
  const huge = await post(
    server,
    '?as=markdown',
    many(40, (index) => `![](a.png?blur=${index + 1}&derivatives=9,590,10&picture)`).join(''),
  );
  expect([huge.status, (await huge.json()).message]).toEqual([413, expect.stringContaining('limits.body_bytes')]);
  const slow = await post(
    site({}, { config: { limits: { render_seconds: 0.2 } } }),
    '?as=html',
    '<div>'.repeat(190_000),
  );
  expect([slow.status, (await slow.json()).error]).toEqual([503, 'timeout']);
});
