// On every route, by every name and under every kind of protection, a private file looks like a missing one.
import { realpathSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { definePlugin } from '../../../src/index.js';
import { BLACK, expectColour, png, RED, solid, WHITE } from '../../support/images.js';
import { eventually, find, folder, site, write } from '../../support/site.js';

const [white, red, black] = await Promise.all([WHITE, RED, BLACK].map((colour) => png(solid(colour, 120, 80))));
const KEY = { 'x-key': 'open' };
const guard = (pattern, refuses = () => true) =>
  definePlugin({
    name: 'guard',
    version: '1',
    routes(app) {
      app.use(pattern, (c, next) => (refuses(c.req.path) && !c.req.header('x-key') ? c.text('no', 401) : next()));
    },
  });
const watermarkSidecar = (reference) => `image: { filters: { default: [[watermark, '${reference}', center, 100]] } }`;

/** A valid image, an image with a broken sidecar, a file that is not an image, and a density set. */
const KINDS = ['fine.png', 'sick.png', 'junk.png', 'sets.png', 'sets@2x.png'];
const testFiles = (at) => ({
  [`${at}fine.png`]: red,
  [`${at}sick.png`]: red,
  [`${at}sick.png.meta.yaml`]: 'a: [',
  [`${at}junk.png`]: 'text',
  [`${at}sets@2x.png`]: red,
});

/** Each kind of protection, with the folder of its files relative to the root. */
const PROTECTIONS = {
  'a guard on the folder': { at: 'vault/', plugins: [guard('/vault/*')] },
  'a guard on each name': { at: 'vault/', plugins: [guard('/vault/:name{[a-z]+[.]png}')] },
  'middleware for all paths': { at: 'vault/', plugins: [guard('*', (path) => path.startsWith('/vault/'))] },
  'a private stream': { at: '../closed/', stream: true },
  'a private stream behind followed links': { at: '../closed/', stream: true, security: { follow_symlinks: true } },
  'config/': { at: 'config/' },
  'a dot folder': { at: '.hidden/' },
  'another site': { at: 'env/other/' },
  'the cache folder': { at: 'store/', cache: 'store' },
  'a folder outside the root': { at: '../outside/' },
};

const NAMES = {
  'its path': (at, name) => at + name,
  'a language prefix': (at, name) => `/fr/${at}${name}`,
  'the user stream': (at, name) => `user://${at}${name}`,
  'a stream of its own': (_, name) => `own://${name}`,
  'a link to it': (_, name) => `to-${name}`,
  'a link to its folder': (_, name) => `door/${name}`,
};

const pathOf = (reference) => `/${reference.replace(/^(\w+):\/\//, '_gravure/media/$1/').replace(/^\//, '')}`;
const posted = (body, as = 'html') => [
  `/_gravure/rewrite?as=${as}`,
  { accept: 'application/json' },
  { method: 'POST', body },
];

/** `id` names the public files whose sidecars contain the reference. */
const ROUTES = {
  original: (reference) => [pathOf(reference)],
  derivative: (reference) => [`${pathOf(reference)}?resize=9`],
  'a wrong action with a version': (reference) => [`${pathOf(reference)}?v=1&frame=0`],
  info: (reference) => [`/_gravure/info${pathOf(reference)}`],
  watermark: (reference) => [`/a.png?watermark=${reference}&v=1`],
  'watermark in info': (reference) => [`/_gravure/info/a.png?watermark=${reference}`],
  'poster in info': (reference) => [`/_gravure/info/a.mp4?poster=${reference}`],
  'rewritten HTML': (reference) =>
    posted(`<img src="${reference}"><a href="${reference}"></a><video poster="${reference}">`),
  'rewritten Markdown': (reference) => posted(`![](${reference}) ![](a.png?watermark=${reference})`, 'markdown'),
  "a sidecar's watermark": (_, id) => [`/up/${id}.png`],
  "a sidecar's watermark in info": (_, id) => [`/_gravure/info/up/${id}.png`],
  "a sidecar's poster": (_, id) => [`/_gravure/info/up/${id}.mp4`],
};

function installation({ at, plugins, stream, security, cache }, present) {
  const top = folder({ 'root/a.png': white, 'root/a.mp4': 'video', [join('root', at, 'keep.txt')]: '' });
  const root = join(top, 'root');
  if (present) write(root, testFiles(at));
  symlinkSync(join(root, at), join(root, 'door'));
  for (const name of ['fine.png', 'sick.png', 'junk.png', 'sets@2x.png'])
    symlinkSync(join(root, at, name), join(root, `to-${name}`));
  symlinkSync(join(root, at, 'fine.png'), join(root, 'a.mp4.thumb.png'));
  for (const [way, nameOf] of Object.values(NAMES).entries()) {
    for (const [kind, name] of KINDS.entries()) {
      const reference = nameOf(at, name).replace(/^(?!\/|\w+:)/, '/');
      write(root, {
        [`up/${way}-${kind}.png`]: white,
        [`up/${way}-${kind}.png.meta.yaml`]: watermarkSidecar(reference),
        [`up/${way}-${kind}.mp4`]: 'video',
        [`up/${way}-${kind}.mp4.meta.yaml`]: `image: { filters: { default: [[poster, '${reference}']] } }`,
      });
    }
  }
  // If the protection is not a private stream, add a public stream that leads to the files.
  const own = stream ? { paths: [at] } : { public: true, paths: [`user://${at}`] };
  const config = {
    security,
    server: { playground: true },
    languages: { supported: ['en', 'fr'] },
    streams: { schemes: { own } },
  };
  return site({}, { root, plugins, config, cache: cache && join(root, cache) });
}

describe.each(Object.entries(PROTECTIONS))('under %s, a private file looks like a missing one', (_, protection) => {
  const sites = [installation(protection, true), installation(protection, false)];
  const expectAlike = async (request) => {
    const [present, absent] = await Promise.all(
      sites.map(async ({ get }) => {
        const response = await get(...request);
        const headers = [...response.headers].filter(
          ([name]) => !/^(x-request-id|server-timing|x-gravure-cache)$/.test(name),
        );
        return { status: response.status, headers, body: await response.text() };
      }),
    );
    expect(present, String(request)).toEqual(absent);
  };

  test.each(Object.entries(ROUTES))('on the route: %s', async (_, request) => {
    for (const [way, nameOf] of Object.values(NAMES).entries())
      for (const [kind, name] of KINDS.entries())
        await expectAlike(request(nameOf(protection.at, name), `${way}-${kind}`));
  });

  test('as a thumbnail, and in the playground', async () => {
    await expectAlike(['/_gravure/info/a.mp4?display=thumbnail&thumbnail=page']);
    for (const path of ['', 'door', protection.at.slice(0, -1)])
      await expectAlike([`/_gravure/playground/media?folder=${path}`]);
  });
});

test('the names and routes in the tables do reach an unprotected file', async () => {
  const { get } = installation({ at: 'open/' }, true);
  for (const [way, nameOf] of Object.values(NAMES).entries()) {
    for (const [route, request] of Object.entries(ROUTES)) {
      // Only a request's own path has a language prefix.
      if (way === 1 && !/^(original|derivative|info)$/.test(route)) continue;
      const response = await get(...request(nameOf('open/', 'fine.png'), `${way}-0`));
      expect(response.status, `${route}, ${way}`).toBe(route.includes('wrong') ? 400 : 200);
      if (route.startsWith('rewritten')) expect((await response.json()).warnings).toEqual([]);
    }
  }
});

describe('a sidecar', () => {
  const brand = folder({ 'b.png': red });
  const files = { 'images/mark.png': red, 'open.png': red, 'vault/v.png': red, 'a.png': white };
  const drawn = (reference, { security, plugins = [guard('/vault/*')], image = 'image://mark.png' } = {}) =>
    site(
      { ...files, 'a.png.meta.yaml': watermarkSidecar(reference) },
      {
        plugins,
        config: { security, images: { watermark: { image } }, streams: { schemes: { brand: { paths: [brand] } } } },
      },
    );

  test.each([
    ['what anyone may fetch', 'open.png', {}],
    ['what middleware for all paths lets anyone fetch', 'open.png', { plugins: [guard('*', () => false)] }],
    ['the configured watermark, wherever it is', 'brand://b.png', { image: 'brand://b.png' }],
    [
      'a file of a stream in sidecar_streams',
      'brand://b.png',
      { security: { sidecar_streams: ['brand'], originals: false } },
    ],
  ])('draws %s', async (_, reference, options) => {
    expectColour((await drawn(reference, options).image('/a.png')).at(60, 40), RED);
  });

  test.each([
    ['a private stream', 'brand://b.png', {}],
    ['a withheld original', 'open.png', { security: { originals: false } }],
    ['a guarded file, even in sidecar_streams', 'user://vault/v.png', { security: { sidecar_streams: ['user'] } }],
  ])('does not draw %s, even for a signed request with the key', async (_, reference, { security }) => {
    const { status, gravure } = drawn(reference, { security: { ...security, secret: 's' } });
    expect(await status(gravure.sign('/a.png?resize=50'), KEY)).toBe(400);
    await expect(gravure.media['a.png'].toBuffer()).rejects.toThrow(/watermark: expected/);
  });

  test('gets no signed URL for a poster that it could not fetch', async () => {
    const poster = (reference) => `image: { filters: { default: [[poster, '${reference}']] } }`;
    const { gravure } = site(
      {
        ...files,
        'a.mp4': '',
        'a.mp4.meta.yaml': poster('brand://b.png'),
        'b.mp4': '',
        'b.mp4.meta.yaml': poster('open.png'),
      },
      { config: { security: { secret: 's', originals: false }, streams: { schemes: { brand: { paths: [brand] } } } } },
    );
    expect(() => gravure.media['a.mp4'].html()).toThrow(/There is no media file/);
    expect(() => gravure.media['b.mp4'].html()).toThrow(/needs a signature/);
    expect(find(gravure.media['a.mp4'].poster('brand://b.png?resize=9').html(), 'video').poster).toContain('sig=');
  });

  test('has its filters counted against limits.actions', async () => {
    const filters = (count) => `image:\n  filters:\n    default:\n${'      - negate\n'.repeat(count)}`;
    const { json, status } = site(
      { ...files, 'a.png.meta.yaml': filters(4), 'open.png.meta.yaml': filters(3000) },
      { config: { limits: { actions: 5 } } },
    );
    expect([await status('/a.png?sepia'), await status('/a.png?sepia&negate')]).toEqual([200, 400]);
    expect(await json('/open.png')).toMatchObject({
      status: 422,
      message: expect.stringMatching(/:3: .*limits.actions.*3000/),
    });
  });

  test('that is a link into config/ is not read', async () => {
    const { root, json } = site({ 'a.png': white, 'config/x.yaml': 'title: hidden' });
    symlinkSync(join(root, 'config/x.yaml'), join(root, 'a.png.meta.yaml'));
    expect(await json('/_gravure/info/a.png')).toMatchObject({ status: 422, error: 'bad_sidecar' });
  });
});

test("a plugin's action draws a private file that its code names, and none that its argument names", async () => {
  const text = { name: 'file', accepts: 'text', type: 'string', control: { kind: 'text' }, parse: (value) => value };
  const actions = [
    { name: 'ours', summary: '', expand: () => 'watermark=brand://b.png' },
    { name: 'yours', summary: '', params: [text], expand: ([file]) => `watermark=${file}` },
  ];
  const config = { streams: { schemes: { brand: { paths: [folder({ 'b.png': red })] } } } };
  const { status } = site({ 'a.png': white }, { config, plugins: [{ name: 'p', version: '1', actions }] });
  const urls = ['ours', 'yours=a.png', 'yours=brand://b.png', 'yours=a.png%26watermark=brand://b.png'];
  expect(await Promise.all(urls.map((query) => status(`/a.png?${query}`)))).toEqual([200, 200, 400, 400]);
});

test('a guard on a Grav route also covers its folder, its other letter case and its translated slug', async () => {
  const { status } = site(
    {
      'pages/02.club/default.md': '',
      'pages/02.club/default.fr.md': '---\nslug: cercle\n---\n',
      'pages/02.club/a.png': red,
    },
    { plugins: [guard('/club/*')], config: { languages: { supported: ['en', 'fr'] } } },
  );
  for (const path of ['/club', '/CLUB', '/fr/cercle', '/user/pages/02.club', '/_gravure/media/page/02.club'])
    expect([await status(`${path}/a.png`), await status(`${path}/b.png`), await status(`${path}/a.png`, KEY)]).toEqual([
      401, 401, 200,
    ]);
});

test('watermark_all covers its share of the final image', async () => {
  const watermark = { image: 'mark.png', watermark_all: true, scale: 50 };
  const { image } = site({ 'a.png': white, 'mark.png': black }, { config: { images: { watermark } } });
  const share = ({ data }) => data.filter((value, at) => at % 4 === 0 && value < 60).length / (data.length / 4);
  for (const query of [
    'forceResize=120,4000&watermark&forceResize=120,80',
    'forceResize=120,4000&pad=1&forceResize=120,80',
    'watermark&brightness=255',
    'watermark&blur=200&brightness=200',
    'pad=200&watermark=1,top-left,1&crop=200,200,120,80',
    'rotate=45&rotate=-45&cropZoom=240,240&crop=60,80,120,80',
  ])
    expect(share(await image(`/a.png?${query}`)), query).toBeGreaterThan(0.2);
  const rotated = await image('/a.png?pad=0,900,0,0&rotate=180');
  expectColour(rotated.at(960, 40), BLACK);
});

describe('what is served', () => {
  const files = { 'about.html': 'x', 'plugins/x.js': 'x', 'plugins/shot.png': red, 'app.js': 'x' };

  test('excludes page sources and code under plugins/', async () => {
    const { status } = site(files);
    expect(await Promise.all(Object.keys(files).map((name) => status(`/${name}`)))).toEqual([404, 404, 200, 200]);
  });

  test('is HTML where the configuration lists it, and then runs no script', async () => {
    const { header } = site({ ...files, 'a.xml': '<a/>' }, { config: { media: { types: { html: {} } } } });
    for (const url of ['/about.html', '/a.xml'])
      expect(await header(url, 'content-security-policy')).toMatch(/^sandbox; default-src 'none'/);
  });
});

describe('the root', () => {
  test('keeps its privacy rules when it is typed in another letter case', async () => {
    const files = { 'a.png': red, 'config/b.png': red };
    const top = folder();
    for (const name of ['Site', 'site']) write(join(top, name), files);
    // Simulates a case-insensitive file system, where only the native call returns the true spelling.
    const { native } = realpathSync;
    const spy = vi
      .spyOn(realpathSync, 'native')
      .mockImplementation((path) => native(path).replace(`${top}/site`, `${top}/Site`));
    const { status } = site({}, { root: join(top, 'site') });
    expect([await status('/a.png'), await status('/config/b.png')]).toEqual([200, 404]);
    spy.mockRestore();
  });

  test('is followed when it is a link that is swapped, with its rules, and shows in health when it is missing', async () => {
    const release = (name, colour) => ({
      [`${name}/a.png`]: colour,
      [`${name}/config/b.png`]: red,
      [`${name}/vault/c.png`]: red,
      [`${name}/env/x/d.png`]: colour,
    });
    const top = folder({ ...release('one', white), ...release('two', red) });
    symlinkSync('vault/c.png', join(top, 'two/link.png'));
    symlinkSync('one', join(top, 'current'));
    const { image, status, json } = site({}, { root: join(top, 'current'), plugins: [guard('/vault/*')] });
    expectColour((await image('/a.png?resize=9')).at(1, 1), WHITE);
    symlinkSync('two', join(top, 'next'));
    renameSync(join(top, 'next'), join(top, 'current'));
    rmSync(join(top, 'one'), { recursive: true });
    await eventually(async () => expectColour((await image('/a.png?resize=9')).at(1, 1), RED));
    expectColour((await image('/d.png', { host: 'x' })).at(1, 1), RED);
    expect(await Promise.all(['/config/b.png', '/link.png', '/env/x/d.png'].map((url) => status(url)))).toEqual([
      404, 404, 404,
    ]);
    expect((await json('/_gravure/health')).status).toBe('ok');
    rmSync(join(top, 'two'), { recursive: true });
    expect(await json('/_gravure/health')).toMatchObject({
      status: 'degraded',
      problems: ['The root folder is missing'],
    });
  });
});
