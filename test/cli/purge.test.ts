import { readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BLUE, jpeg, png, quadrants, RED, solid } from '../support/images.js';
import { listen, run } from '../support/processes.js';
import { filesIn, folder, site, write } from '../support/site.js';

const [image, photo] = [await png(quadrants()), await jpeg(quadrants())];

async function render(root, cache, ...urls) {
  const { gravure, bytes } = site({}, { root, cache });
  for (const url of urls) await bytes(url);
  await gravure.close();
}
const purge = async (root, cache, ...paths) =>
  (await run(['cache', 'purge', ...paths, '--root', root, '--cache', cache])).out;
const entriesIn = (cache) => filesIn(join(cache, 'v1')).length / 2;

test('purge removes only the derivatives of a source, even if it was changed or deleted', async () => {
  const red = await png(solid(RED));
  const { port, close } = await listen(({ url }, response) =>
    response.writeHead(url === '/r.png' ? 200 : 404).end(url === '/r.png' ? red : ''),
  );
  const config = `streams:\n  schemes:\n    far: { public: true, paths: ['http://127.0.0.1:${port}/'] }`;
  const { gravure, root, cache, bytes } = site({ 'a.png': image, 'keep.jpg': photo, 'config/gravure.yaml': config });
  for (const url of [
    '/a.png?resize=9',
    '/keep.jpg?watermark=a.png',
    '/keep.jpg?resize=9',
    '/_gravure/media/far/r.png?resize=9',
  ])
    await bytes(url);
  write(root, { 'a.png': await png(solid(BLUE)) });
  await gravure.close();
  await close();
  rmSync(join(root, 'a.png'));
  expect((await run(['cache', 'purge', 'a.png', 'far://r.png', '--root', root, '--cache', cache])).code).toBe(0);
  expect(filesIn(join(cache, 'v1'))).toHaveLength(2);
  const copies = filesIn(join(cache, 'remote-v1')).map((name) => readFileSync(join(cache, 'remote-v1', name)));
  expect(copies.filter((copy) => copy.equals(red))).toEqual([]);
  expect(await site({}, { root, cache }).tier('/keep.jpg?resize=9')).toBe('disk');
});

test.each(['/blog/a.png', 'pages/01.blog/a.png', 'page://01.blog/a.png'])(
  '%s is found after its release and its page were deleted',
  async (name) => {
    const top = folder({ 'r1/pages/01.blog/a.png': image, 'r1/pages/k.jpg': photo, 'r2/pages/k.jpg': photo });
    const [root, cache] = [join(top, 'current'), folder()];
    symlinkSync('r1', root);
    await render(root, cache, '/blog/a.png?resize=9', '/k.jpg?resize=9');
    for (const path of [root, join(top, 'r1')]) rmSync(path, { recursive: true });
    symlinkSync('r2', root);
    expect([await purge(root, cache, name), entriesIn(cache)]).toEqual([expect.stringContaining('removed 1 entry'), 1]);
  },
);

test.each(['old.png', 'new.png'])('all sizes of a file that was renamed and deleted are found as %s', async (name) => {
  const [root, cache] = [folder({ 'old.png': image, 'k.jpg': photo }), folder()];
  await render(root, cache, '/old.png?resize=8', '/old.png?resize=9', '/k.jpg?resize=9');
  renameSync(join(root, 'old.png'), join(root, 'new.png'));
  await render(root, cache, '/new.png?resize=9');
  rmSync(join(root, 'new.png'));
  await purge(root, cache, name);
  expect(entriesIn(cache)).toBe(1);
});

test.each([
  ['/shop/fr/caf%C3%A9%20%3F.png?resize=9&sig=-', 'café ?.png'],
  ['https://img.example/media/shop/_ipx/w_9/caf%C3%A9%20%3F.png', 'café ?.png'],
  ['100%25.png', '100%25.png'],
])('%s names %s', async (written, name) => {
  const config = 'base_url: /media\nsites: { by: path }\nlanguages: { supported: [en, fr] }';
  const [root, cache] = [folder({ [`env/shop/${name}`]: image, 'config/gravure.yaml': config }), folder()];
  await render(root, cache, `/shop/${encodeURIComponent(name)}?resize=9`);
  rmSync(join(root, 'env/shop', name));
  await purge(root, cache, written);
  expect(entriesIn(cache)).toBe(0);
});

test('purge names each path for which it found nothing', async () => {
  const [root, cache] = [folder({ 'a.png': image }), folder()];
  await render(root, cache, '/a.png?resize=9');
  expect((await purge(root, cache, 'a.png', 'b.png')).match(/Found no cache entries for "[^"]*"/g)).toEqual([
    'Found no cache entries for "b.png"',
  ]);
});
