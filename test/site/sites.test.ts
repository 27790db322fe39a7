import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createGravure } from '../../src/index.js';
import { BLUE, expectColour, GREEN, png, RED, solid, YELLOW } from '../support/pictures.js';
import { listen, run } from '../support/processes.js';
import { candidates, eventually, find, folder, plain, site } from '../support/site.js';

const [red, green, blue, yellow] = await Promise.all([RED, GREEN, BLUE, YELLOW].map((colour) => png(solid(colour))));
const shows = async (server, url, colour, headers) =>
  expectColour((await server.picture(url, headers)).at(5, 5), colour);

describe('streams', () => {
  const outside = folder({ 'open/o.png': blue, 'closed/c.png': yellow });
  const files = {
    'pages/01.home/a.png': red,
    'themes/child/images/logo.png': red,
    'themes/parent/images/logo.png': green,
    'themes/parent/images/only.png': green,
    'config/streams.yaml': `schemes:
      theme: { type: ReadOnlyStream, prefixes: { '': [user/themes/child, 'themes://parent'] } }
      open: { public: true, prefixes: { '': ['${outside}/open'], logos: ['theme://images'] } }
      closed: { prefixes: { '': ['${outside}/closed'] } }`,
  };
  const main = site(files);

  test.each([
    ['theme://images/logo.png', RED],
    ['theme://images/only.png', GREEN],
    ['open://o.png', BLUE],
    ['open://logos/only.png', GREEN],
    ['closed://c.png', YELLOW],
  ])('%s works in Markdown, in Twig and as a watermark', async (address, colour) => {
    const { gravure } = main;
    await shows(main, find(await gravure.render(`![](${address}?resize=20)`)).src, colour);
    await shows(main, find(await gravure.render(`{{ media['${address}'].html }}`, { as: 'twig' })).src, colour);
    await shows(main, gravure.media['a.png'].negate().watermark(address, 'center', 100).url(), colour);
  });

  test('only a stream that is marked public can be requested by anyone', async () => {
    const urls = [
      '/_gravure/media/open/o.png',
      '/_gravure/media/closed/c.png',
      '/_gravure/media/closed/c.png?v=000000000000',
      '/_gravure/info/_gravure/media/closed/c.png',
      '/a.png?watermark=closed://c.png',
    ];
    expect(await Promise.all(urls.map((url) => main.status(url)))).toEqual([200, 404, 404, 404, 400]);
  });

  test('with a secret, a private stream needs a signature', async () => {
    const locked = site(files, { config: { security: { secret: 's' } } });
    const url = locked.gravure.media['closed://c.png'].url();
    expect([await locked.status(url), await locked.status(url.replace(/&sig=.*/, ''))]).toEqual([200, 404]);
  });

  test('a cycle is an error at startup', () => {
    const root = folder({ 'config/streams.yaml': "schemes:\n  a: { paths: ['b://x'] }\n  b: { paths: ['a://'] }" });
    expect(() => createGravure({ root })).toThrow(/streams.yaml:2: .*cycle: a:\/\/ -> b:\/\/ -> a:\/\//);
  });
});

describe('several sites', async () => {
  const root = folder({
    'a.png': red,
    'common.png': yellow,
    'env/one.example/a.png': green,
    'env/one.example/own.png': green,
    'env/one.example/config/gravure.yaml':
      'base_url: https://cdn.one.example\nlimits: { side: 100 }\ncache: { path: one-cache }',
    'sites/two.example/a.png': blue,
    'env/locked.example/config/gravure.yaml': 'security: { secret: same }',
    'env/sealed.example/config/gravure.yaml': 'security: { secret: same }',
  });
  symlinkSync(join(root, 'env/one.example/own.png'), join(root, 'sites/two.example/stolen.png'));
  const start = async (config) => {
    const installation = site({}, { root, config });
    return { ...installation, ...(await listen(installation.gravure.handler)) };
  };
  const main = await start({});

  test('are chosen by host, and override the root, also for repeated hits', async () => {
    const hosts = { 'ONE.example:8080': GREEN, 'two.example.': BLUE, 'unknown.example': RED };
    for (const _ of [1, 2, 3])
      for (const [host, colour] of Object.entries(hosts)) await shows(main, '/a.png?resize=20', colour, { host });
    await shows(main, '/common.png', YELLOW, { host: 'one.example' });
  });

  test('have their own limits, base URL and cache folder', async () => {
    const status = (host) => main.status('/a.png?forceResize=200,200', { host });
    expect([await status('one.example'), await status('two.example')]).toEqual([400, 200]);
    expect(main.gravure.view({ env: 'one.example' }).media['a.png'].url()).toMatch(/^https:\/\/cdn.one.example\/a.png/);
    const own = createGravure({ root, env: 'one.example' });
    await own.media['a.png'].negate().toBuffer();
    await own.close();
    await eventually(() => expect(existsSync(join(root, 'one-cache/v1'))).toBe(true));
  });

  test.each([
    ['two.example', '/own.png'],
    ['two.example', '/stolen.png'],
    ['two.example', '/env/one.example/own.png'],
    ['x', '/sites/two.example/a.png'],
    ['x', '/_gravure/media/user/env/one.example/own.png'],
    ['x', '/_gravure/media/environment/own.png'],
    ['../env/one.example', '/own.png'],
    ['one.example/..', '/own.png'],
    ['__proto__', '/own.png'],
  ])('host %s does not reach %s', async (host, url) => expect(await main.status(url, { host })).toBe(404));

  test("do not accept each other's signatures, even under one secret", async () => {
    const url = main.gravure.view({ env: 'locked.example' }).media['a.png'].negate().url();
    expect([
      await main.status(url, { host: 'locked.example' }),
      await main.status(url, { host: 'sealed.example' }),
    ]).toEqual([200, 403]);
  });

  test('follow X-Forwarded-Host only from a trusted proxy', async () => {
    const headers = { 'x-forwarded-host': 'one.example' };
    await shows(main, '/a.png', RED, headers);
    await shows(await start({ security: { trusted_proxies: ['127.0.0.0/8'] } }), '/a.png', GREEN, headers);
  });

  test('can be chosen by path, and an unknown one can be a 404', async () => {
    const byPath = await start({ sites: { by: 'path', unknown: '404' } });
    const url = byPath.gravure.view({ env: 'two.example' }).media['a.png'].url();
    expect(plain(url)).toBe('/two.example/a.png');
    await shows(byPath, url, BLUE);
    expect(await byPath.status('/a.png')).toBe(404);
  });

  test('are selected by --env in a command', async () => {
    const render = (env) => run(['render', '-', '--root', root, '--env', env], { input: '![](own.png)' });
    expect((await render('one.example')).out).toContain('https://cdn.one.example/own.png');
    expect(await render('three')).toMatchObject({ code: 1, err: expect.stringMatching(/one.example.*"three"/) });
  });
});

describe('languages', () => {
  const files = {
    'config/system.yaml': 'languages:\n  supported: [en, fr, de, de-CH]',
    'pages/01.trip/default.md': '---\ntitle: Trip\n---\n',
    'pages/01.trip/default.fr.md': '---\ntitle: Voyage\nslug: voyage\n---\n',
    'pages/01.trip/a.png': red,
    'pages/01.trip/a.de.png': green,
    'pages/01.trip/a.fr@2x.png': blue,
    'pages/01.trip/a.png.meta.yaml': 'alt_text: Sea\ntitle: All\nlanguages:\n  de: { alt_text: Meer }',
    'pages/01.trip/b.png': red,
    'pages/01.trip/b.en.png': yellow,
    'languages/en.yaml': 'HELLO: Hello %s, %d new\nONLY: English\nDAYS: [Mon, Tue]',
    'languages/fr.yaml': 'HELLO: Salut %s, %d nouveaux\nDAYS: [lun, mar]',
    'templates/x.twig': 'all',
    'templates/fr/x.twig': 'fr',
  };
  const main = site(files);
  const pageIn = (lang, { gravure } = main) => gravure.view({ lang }).page('/trip');

  test.each([
    ['/trip/a.png', RED],
    ['/de/trip/a.png', GREEN],
    ['/de-CH/trip/a.png', GREEN],
    ['/fr/voyage/a.png', BLUE],
    ['/fr/voyage/b.png', YELLOW],
  ])('%s falls back to the nearest file', (url, colour) => shows(main, url, colour));

  test.each(['de-CH', 'de_CH'])('with %s, a page in German is not taken for one without a language', (tag) => {
    const pages = {
      'pages/a/default.md': '---\ntitle: Sea\n---\n',
      'pages/a/default.de.md': '---\ntitle: Meer\n---\n',
    };
    const { gravure } = site({ ...pages, 'config/system.yaml': `languages:\n  supported: [en, ${tag}]` });
    expect(['en', tag].map((lang) => gravure.view({ lang }).page('/a').header.title)).toEqual(['Sea', 'Meer']);
  });

  test('determine the prefix, slug, header, alt text and densities in markup', () => {
    const french = find(pageIn('fr').media['a.png'].html());
    expect([plain(french.src), pageIn('fr').header.title]).toEqual(['/fr/voyage/a.png', 'Voyage']);
    expect(candidates(french.srcset).map(({ width }) => width)).toEqual([30, 60]);
    expect(find(pageIn('de-CH').media['a.png'].html())).toMatchObject({ alt: 'Meer', title: 'All' });
    expect(Object.keys(pageIn('en').media.all)).toEqual(['a.png', 'b.png']);
  });

  test('leave out the default prefix by setting', () => {
    const bare = site(files, { config: { languages: { include_default_lang: false } } });
    const urls = [pageIn('en'), pageIn('en', bare)].map(({ media }) => plain(media['a.png'].url()));
    expect(urls).toEqual(['/en/trip/a.png', '/trip/a.png']);
  });

  test('follow Accept-Language by setting, and then send Vary', async () => {
    const negotiating = site(files, { config: { languages: { http_accept_language: true } } });
    const headers = { 'accept-language': 'it, de-AT;q=0.9, en;q=0.5' };
    await shows(main, '/trip/a.png', RED, headers);
    await shows(negotiating, '/trip/a.png', GREEN, headers);
    expect([
      await negotiating.header('/trip/a.png', 'vary'),
      await negotiating.header('/de/trip/a.png', 'vary'),
    ]).toEqual(['Accept-Language', null]);
  });

  test.each([
    ['{{ "HELLO"|t("<b>", 3.7) }}', 'Salut &lt;b&gt;, 3 nouveaux'],
    ['{{ t("ONLY") }} {{ t("NONE") }}', 'English NONE'],
    ['{{ "DAYS"|ta(1) }} {{ ta("DAYS", 0) }}', 'mar lun'],
    ['{{ language.getActive }} {{ grav.language.getDefault() }} {{ language.getLanguages|join }}', 'fr en enfrdede-CH'],
    ['{% include "x.twig" %}', 'fr'],
  ])('in Twig, %s', async (code, wanted) => {
    expect(await main.gravure.view({ lang: 'fr' }).render(code, { as: 'twig' })).toBe(wanted);
  });
});
