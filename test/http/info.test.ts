import { describe, expect, test } from 'vitest';
import { BLOG } from '../support/api.js';
import { grav } from '../support/grav.js';
import { candidates, find, site } from '../support/site.js';

const open = site(BLOG);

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
