import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { createLoader } from '../../src/integrations/next.js';
import { createUrlBuilder } from '../../src/integrations/url.js';
import { png, quadrants } from '../support/images.js';
import { PROJECT, site } from '../support/site.js';

const NAME = 'a b+cafe\u0301%#.png';
const security = { secret: 'pepper', unsigned: 'sizes', sizes: ['64'], qualities: [75] };
const { image, status } = site(
  { [NAME]: await png(quadrants()), 'images/m.png': await png(quadrants()) },
  { config: { security } },
);

test("the origin accepts the builder's signatures", async () => {
  const builder = createUrlBuilder({ secret: 'pepper' });
  expect(
    (await image(await builder(NAME).zoomCrop(30, 20).text('a&b, c').enlarge(false).with('SEPIA').url())).size,
  ).toEqual([30, 20]);
  expect(
    (
      await image(
        await builder('image://m.png')
          .resize(null, 8)
          .url({ expires: new Date(Date.now() + 9e5) }),
      )
    ).size,
  ).toEqual([12, 8]);
  expect(
    await status(
      await builder(NAME)
        .sepia()
        .url({ expires: new Date(5000) }),
    ),
  ).toBe(403);
});

test("a locked origin accepts the loader's listed widths and qualities, and no others", async () => {
  const url = (width, quality) => createLoader({ base: '' })({ src: `/${encodeURIComponent(NAME)}`, width, quality });
  expect((await image(url(64, 75), { accept: 'image/webp' })).format).toBe('webp');
  expect(
    await Promise.all([url(64), url(65, 75), url(64, 76), `${url(64, 75)}&quality=75`].map((each) => status(each))),
  ).toEqual([200, 403, 403, 403]);
});

test('the builder and the loader run without Node, and are under 10 kB together', async () => {
  const contents = "export * from 'gravure/url'; export * from 'gravure/next'";
  const options = { bundle: true, minify: true, write: false, platform: 'browser', globalName: 'made' };
  const [{ text }] = (await build({ ...options, stdin: { contents, resolveDir: join(PROJECT, 'test') } })).outputFiles;
  expect(text.length).toBeLessThan(10_000);
  const url = await runInNewContext(
    `${text}; made.createUrlBuilder({ secret: 'pepper' })('images/m.png').sepia().url()`,
    { crypto, TextEncoder },
  );
  expect(await status(url)).toBe(200);
});
