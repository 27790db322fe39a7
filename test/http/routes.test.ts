import { expect, test } from 'vitest';
import { BLOG, post } from '../support/api.js';
import { site } from '../support/site.js';

test('with a secret, the info and rewrite routes need the bearer token, and URLs are signed', async () => {
  const locked = site(BLOG, { config: { security: { secret: 's', api_token: 't' } } });
  for (const headers of [{}, { authorization: 'Bearer s' }]) {
    expect(await locked.status('/_gravure/info/blog/a.jpg', headers)).toBe(401);
    expect((await post(locked, '', '', headers)).status).toBe(401);
  }
  const { url } = await locked.json('/_gravure/info/blog/a.jpg?resize=9', { authorization: 'Bearer t' });
  expect((await locked.image(url)).width).toBe(9);
});
