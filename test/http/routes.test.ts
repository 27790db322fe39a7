import { describe, expect, test } from 'vitest';
import { jpeg, RED, solid } from '../support/pictures.js';
import { candidates, find, site } from '../support/site.js';

const files = {
  'blog/a.jpg': await jpeg(solid(RED, 600, 400)),
  'blog/a.jpg.meta.yaml': 'alt_text: Red\nfee: 300',
  'a.mp3': 'x',
};
const open = site(files, { config: { limits: { body_bytes: 500 } } });
const post = (server, query, body, headers) =>
  server.get(`/_gravure/rewrite${query}`, headers, { method: 'POST', body });

describe('the info route', () => {
  test("returns the markup, the image's metadata and only the sidecar's public fields", async () => {
    const info = await open.json('/_gravure/info/blog/a.jpg?cropZoom=300,100&derivatives=[150]');
    expect(info).toMatchObject({ status: 200, type: 'image', mime: 'image/jpeg', width: 300, height: 100 });
    expect(info).toMatchObject({ color: expect.stringMatching(/^#d.1.1.$/), thumbhash: expect.any(String) });
    expect([info.meta, find(info.html).src, candidates(info.srcset).length]).toEqual([
      { alt_text: 'Red' },
      info.url,
      2,
    ]);
  });

  test('has no colour for an audio file, and the usual errors', async () => {
    expect(await open.json('/_gravure/info/a.mp3')).toMatchObject({ type: 'audio', color: null, width: null });
    expect([
      await open.status('/_gravure/info/no.jpg'),
      await open.status('/_gravure/info/blog/a.jpg?resize=x'),
    ]).toEqual([404, 400]);
  });
});

describe('the rewrite route', () => {
  test('rewrites HTML or Markdown, for a page', async () => {
    expect(find(await (await post(open, '?page=/blog', '<img src="a.jpg?resize=60">')).text()).width).toBe('60');
    const headers = { 'content-type': 'text/markdown', accept: 'application/json' };
    expect(await (await post(open, '', '![](blog/a.jpg)\n![](no.jpg)', headers)).json()).toEqual({
      html: expect.stringContaining('alt="Red"'),
      warnings: [{ line: 2, message: 'There is no medium "no.jpg"' }],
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

test('with a secret, both need the bearer token, and sign', async () => {
  const locked = site(files, { config: { security: { secret: 's', api_token: 't' } } });
  for (const headers of [{}, { authorization: 'Bearer s' }]) {
    expect(await locked.status('/_gravure/info/blog/a.jpg', headers)).toBe(401);
    expect((await post(locked, '', '', headers)).status).toBe(401);
  }
  const { url } = await locked.json('/_gravure/info/blog/a.jpg?resize=9', { authorization: 'Bearer t' });
  expect((await locked.picture(url)).width).toBe(9);
});

test('the playground is off unless enabled, and then / redirects to it', async () => {
  const on = site(files, { config: { server: { playground: true } } });
  const urls = ['/', '/_gravure/', '/_gravure/playground/media', '/_gravure/playground/media?folder=config'];
  expect(await Promise.all(urls.map((url) => open.status(url)))).toEqual([404, 404, 404, 404]);
  expect(await Promise.all(urls.map((url) => on.status(url)))).toEqual([302, 200, 200, 404]);
});
