// `ratio`, `download`, the fallback, files without an extension, and the server's startup message.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BLUE, decode, expectCorners, GREEN, jpeg, png, quadrants, RED, solid, YELLOW } from '../support/pictures.js';
import { listen, serve } from '../support/processes.js';
import { elements, find, folder, site } from '../support/site.js';

const image = await png(quadrants(120, 80));

test('ratio crops the largest area around the focal point', async () => {
  const { picture: fetched, status } = site({ 'a.png': image });
  expect((await fetched('/a.png?ratio=16:9')).size).toEqual([120, 68]);
  expectCorners(await fetched('/a.png?focus=1,0.5&ratio=0.5'), [GREEN, GREEN, YELLOW, YELLOW]);
  for (const shape of ['0:1', '1:0', 'wide', '']) expect(await status(`/a.png?ratio=${shape}`)).toBe(400);
});

test('download names the result, needs no signature, and escapes the name', async () => {
  const { gravure, header } = site({ 'a.png': image, 'b.txt': 'x' }, { config: { security: { secret: 's' } } });
  const nameOf = (url) => header(url, 'content-disposition');
  expect(await nameOf('/a.png?download=1')).toBe('attachment; filename="a.png"');
  expect(await nameOf(`${gravure.media['a.png'].format('jpg').url()}&download=run.exe`)).toBe(
    'attachment; filename="run.jpg"',
  );
  expect(await nameOf(gravure.media['b.txt'].download('"ü/", v1.2').url())).toBe(
    `attachment; filename="____, v1.2.txt"; filename*=UTF-8''%22%C3%BC_%22%2C%20v1.2.txt`,
  );
});

test('the fallback gets the actions, and is the same for missing and private images', async () => {
  const files = { 'none.png': await png(solid(BLUE)), 'config/private.png': image, 'a.png': image };
  const { get, json, status } = site(files, { config: { images: { fallback: 'none.png' } } });
  const [absent, hidden] = await Promise.all(
    ['/no.png', '/config/private.png'].map((path) => get(`${path}?cropZoom=20,20`)),
  );
  const bytes = Buffer.from(await absent.arrayBuffer());
  expect([absent.status, hidden.status, bytes.equals(Buffer.from(await hidden.arrayBuffer()))]).toEqual([
    404,
    404,
    true,
  ]);
  expect((await decode(bytes)).size).toEqual([20, 20]);
  expect([await json('/no.pdf'), await status('/a.png')]).toMatchObject([{ status: 404, error: 'not_found' }, 200]);
  expect(await site({}, { config: { images: { fallback: 'none.png' } } }).json('/no.png')).toMatchObject({
    status: 404,
  });
});

test("a stream's images need no extension, and a full URL under its base is that medium", async () => {
  const stored = { '/up/3f9a': await jpeg(solid(RED)), '/up/notes': Buffer.from('private'), '/up/b.png': image };
  const { port } = await listen(({ url }, response) => response.writeHead(url in stored ? 200 : 404).end(stored[url]));
  const base = `http://127.0.0.1:${port}/up`;
  const schemes = {
    uploads: { paths: [base], public: true, extensionless: true },
    plain: { paths: [`${base}/`, 'local'], public: true },
  };
  const { gravure, picture: fetched, status } = site({ 'local/bare': image }, { config: { streams: { schemes } } });
  expect(await fetched('/_gravure/media/uploads/3f9a?resize=30')).toMatchObject({ size: [30, 20], format: 'jpeg' });
  for (const path of ['uploads/notes', 'plain/3f9a', 'plain/bare'])
    expect(await status(`/_gravure/media/${path}`)).toBe(404);
  const html = await gravure.render(`![](${base}/3f9a?resize=12) ![](${base}/b.png) ![](${base}x/b.png)`, {
    strict: true,
  });
  expect(
    elements(html)
      .slice(1)
      .map(({ width }) => width),
  ).toEqual(['12', '120', undefined]);
});

test('serve prints its layout and cache, adds a .gitignore to a new cache, and welcomes a local browser', async () => {
  const [root, cache] = [folder({ 'pages/p.png': image, 'trip/<b>.png': image }), join(folder(), 'made')];
  const taken = await serve(root, { cache });
  expect([taken.err(), await taken.status('/trip/%3Cb%3E.png')]).toEqual([
    expect.stringMatching(/Layout: Grav's.*layout: plain.*\n.*Cache: .*made/),
    404,
  ]);
  const own = folder();
  const server = await serve(root, { cache: own, config: { layout: 'plain' } });
  expect(await server.status('/trip/%3Cb%3E.png')).toBe(200);
  const page = String(await server.bytes('/', { accept: 'text/html' }));
  expect((await server.picture(find(page).src)).size).toEqual([300, 200]);
  expect(page).toContain('--playground');
  for (const more of [{ host: 'img.example.com' }, { 'x-forwarded-for': '192.0.2.1' }])
    expect(await server.status('/', { accept: 'text/html', ...more })).toBe(404);
  expect([readFileSync(join(cache, '.gitignore'), 'utf8'), existsSync(join(own, '.gitignore'))]).toEqual([
    '*\n',
    false,
  ]);
});
