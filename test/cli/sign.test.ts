import { expect, test } from 'vitest';
import { jpeg, png, quadrants } from '../support/images.js';
import { run } from '../support/processes.js';
import { site } from '../support/site.js';

const photo = await jpeg(quadrants(600, 400));

test('sign prints a URL that the origin accepts', async () => {
  const { root, status } = site({ 'a b.jpg': photo }, { config: { security: { secret: 's' } } });
  const { out } = await run(['sign', '/a%20b.jpg?resize=9', '--expires', '1h', '--root', root], {
    env: { GRAVURE_SECRET: 's' },
  });
  expect([out, await status(out.trim())]).toEqual([expect.stringMatching(/&expires=\d{10}&sig=/), 200]);
  expect(await run(['sign', '/a.jpg?sepia'])).toMatchObject({
    code: 1,
    err: expect.stringContaining('GRAVURE_SECRET'),
  });
});

test('sign escapes a percent sign that starts no escape, which nginx would refuse', async () => {
  const { root, status } = site({ '9% b.jpg': photo, 'config/gravure.yaml': 'security: { secret: s }' });
  const { out } = await run(['sign', '/9%%20b.jpg?text=5%', '--root', root]);
  expect(out).toMatch(/^\/9%25%20b\.jpg\?text=5%25&sig=/);
  expect(await status(out.trim())).toBe(200);
});

test('sign escapes a file name that is typed as it is', async () => {
  const { root, status } = site({ 'Café #2.jpg': photo, 'config/gravure.yaml': 'security: { secret: s }' });
  const { out } = await run(['sign', '/Café #2.jpg?resize=9#top', '--root', root]);
  expect(out).toMatch(/^\/Caf%C3%A9%20%232\.jpg\?resize=9&sig=[\w.-]+#top\n$/);
  expect(await status(out.split('#')[0])).toBe(200);
});

test('signs for the site that the path names below the base URL', async () => {
  const { root, status } = site({
    'config/gravure.yaml': 'base_url: /media\nsites: { by: path }\nsecurity: { secret: s }',
    'env/shop/a.png': await png(quadrants()),
  });
  const { out } = await run(['sign', '/media/shop/a.png?resize=9', '--root', root]);
  expect(await status(out.trim().replace('/media', ''))).toBe(200);
});
