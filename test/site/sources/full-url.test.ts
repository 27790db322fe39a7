// Full URLs in a request's path, as IPX's clients, the URL builder and the Next loader write them.
import { expect, test } from 'vitest';
import { createLoader } from '../../../src/integrations/next.js';
import { createUrlBuilder } from '../../../src/integrations/url.js';
import { expectCorners, jpeg, png, quadrants, RED, solid } from '../../support/images.js';
import { listen, run } from '../../support/processes.js';
import { elements, folder, site } from '../../support/site.js';

const source = await png(quadrants());
const requested = [];
const { address: host } = await listen(({ url }, response) => {
  requested.push(url);
  const exists = /\/(a|a%20b)\.png$/.test(url);
  response.writeHead(exists ? 200 : 404).end(exists ? source : undefined);
});
const schemes = {
  user: { prefixes: { archive: [`${host}/old photos`] } },
  cms: { public: true, paths: [`${host.replace('//', '//me:hush@')}/base/`] },
  vault: { paths: [`${host}/vault/`] },
};
const config = { dialects: ['ipx'], streams: { schemes } };
const { image, status, json } = site({}, { config });

test.each([
  ['as it is', `${host}/base/a.png`],
  ['with merged slashes', `${host.replace('//', '/')}/base/a.png`],
  ['percent-encoded', encodeURIComponent(`${host}/base/a.png`)],
  ['with escapes of its own', `${host}/old%20photos/a%20b.png`],
  ['percent-encoded, with escapes and a query', encodeURIComponent(`${host}/old%20photos/a%20b.png?v=3`)],
])("IPX's path takes a URL under a remote base, %s", async (_, url) => {
  const result = await image(`/_ipx/w_60/${url}`);
  expect(result.size).toEqual([60, 40]);
  expectCorners(result);
});

test('a URL under no base is refused with an error that quotes it, and nothing is fetched for it or for a private stream', async () => {
  requested.length = 0;
  for (const url of [`${host}/a.png`, `${host}/basement/a.png`, `${host.replace('http', 'https')}/base/a.png`])
    expect(await json(`/_ipx/w_60/${url}`)).toMatchObject({ status: 403, message: expect.stringContaining(url) });
  expect(await status(`/_ipx/w_60/${encodeURIComponent(`${host}/base/%2e%2e/a.png`)}`)).toBe(404);
  expect(await status(`/_ipx/w_60/${host}/vault/a.png`)).toBe(404);
  expect(requested).toEqual([]);
});

test("a guard on the file's own path also covers its full URL", async () => {
  const routes = (app) => app.use('/archive/*', async (context) => context.text('no', 401));
  const guarded = site({}, { config, plugins: [{ name: 'guard', version: '1', routes }] });
  expect(await guarded.status(`/_ipx/w_60/${host}/old%20photos/a.png`)).toBe(401);
});

test('the loader sends the URLs under its remote bases to the origin, and leaves the others', async () => {
  const loader = createLoader({ base: '', remote: [`${host}/base`] });
  const result = await image(loader({ src: `${host}/base/a%20b.png?v=3`, width: 60 }), { accept: 'image/webp' });
  expect(result).toMatchObject({ size: [60, 40], format: 'webp' });
  expect((await image(loader({ src: `${host}/base/a.png?ratio=1&dpl=x`, width: 60 }))).size).toEqual([60, 60]);
  const withOwnQuery = ['width=800', 'format=jpg&name=large'].map((query) => `${host}/base/a.png?${query}`);
  for (const src of [`${host}/basement/a.png`, '/_next/static/media/a.png', ...withOwnQuery])
    expect(loader({ src, width: 60 })).toBe(src);
});

test('the builder signs a full URL', async () => {
  const locked = site({}, { config: { ...config, security: { secret: 'pepper' } } });
  const url = await createUrlBuilder({ secret: 'pepper' })(`${host}/vault/a b.png`).resize(30).url();
  expect((await locked.image(url)).size).toEqual([30, 20]);
});

test("a purge takes a full URL in IPX's path", async () => {
  const root = folder({ 'config/gravure.yaml': JSON.stringify(config) });
  const url = `/_ipx/w_60/${host}/base/a.png`;
  const first = site({}, { root });
  await first.bytes(url);
  await first.gravure.close();
  expect(await run(['cache', 'purge', url, '--root', root, '--cache', first.cache])).toMatchObject({ code: 0 });
  expect(await site({}, { root, cache: first.cache }).tier(url)).toBe('miss');
});

test("a stream's images need no extension, and a full URL under its base is that medium", async () => {
  const stored = { '/up/3f9a': await jpeg(solid(RED)), '/up/notes': Buffer.from('private'), '/up/b.png': source };
  const { port } = await listen(({ url }, response) => response.writeHead(url in stored ? 200 : 404).end(stored[url]));
  const base = `http://127.0.0.1:${port}/up`;
  const schemes = {
    uploads: { paths: [base], public: true, extensionless: true },
    plain: { paths: [`${base}/`, 'local'], public: true },
  };
  const { gravure, image, status } = site({ 'local/bare': source }, { config: { streams: { schemes } } });
  expect(await image('/_gravure/media/uploads/3f9a?resize=30')).toMatchObject({ size: [30, 20], format: 'jpeg' });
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
