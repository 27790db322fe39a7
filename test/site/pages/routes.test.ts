import { expect, test } from 'vitest';
import { grav, page, SMALL_PNG } from '../../support/grav.js';
import { plain } from '../../support/site.js';

const moved = {
  'pages/02.deep/01.in/default.md': page('routes:\n  default: /top\n  aliases: [/also/here]'),
  'pages/02.deep/01.in/a.png': SMALL_PNG,
  'pages/02.deep/01.in/kid/b.png': SMALL_PNG,
};

test("a page's media are found under its routes.default and routes.aliases", async () => {
  const { gravure, status } = grav(moved);
  const found = ['/top/a.png', '/also/here/a.png', '/deep/in/a.png', '/top/kid/b.png'];
  for (const url of found) expect(await status(url), url).toBe(200);
  expect(await status('/also/here/kid/b.png')).toBe(404);
  expect(plain(gravure.page('/deep/in/kid').media['b.png'].url())).toBe('/top/kid/b.png');
});

test.each(['/top/*', '/deep/*', '/also/*'])('no route bypasses a guard on %s', async (pattern) => {
  const guard = {
    name: 'guard',
    version: '1',
    routes: (app) => app.use(pattern, async (context) => context.text('no', 401)),
  };
  const { status } = grav(moved, { plugins: [guard] });
  for (const url of ['/top/a.png', '/also/here/a.png', '/deep/in/a.png']) expect(await status(url), url).toBe(401);
});
