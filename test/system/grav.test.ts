// Tests the Grav plugin against mocks of Grav's classes, with a real origin behind the shipped nginx snippet.
import { readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { decode, jpeg, quadrants } from '../support/images.js';
import { nginx } from '../support/nginx.js';
import { clientOf, freePort, must, serve } from '../support/processes.js';
import { candidates, elements, folder, PROJECT, write } from '../support/site.js';

const [image, double] = [await jpeg(quadrants(120, 80)), await jpeg(quadrants(240, 160))];
const user = realpathSync(
  folder({
    'config/plugins/login.yaml': 'protect_protected_page_media: true',
    'pages/01.trip/default.md': '',
    'pages/01.trip/a.jpg': image,
    'pages/01.trip/été 2.jpg': image,
    'pages/01.trip/dense@2x.jpg': double,
    'pages/01.trip/covered.jpg': image,
    'pages/01.trip/notes.txt': 'private',
    'pages/02.cache/a.jpg': image,
    'pages/03.club/default.md': '---\naccess: { site.login: true }\n---\n',
    'pages/03.club/a.jpg': image,
    'data/mark.jpg': image,
    'images/mark.jpg': image,
    'env/Shop.test/pages/01.trip/covered.jpg': double,
    'env/localhost/config/system.yaml': '',
    'sites/old.test/config/system.yaml': '',
  }),
);
symlinkSync(folder({ 'a.jpg': image }), join(user, 'pages/04.album'));
symlinkSync('a.jpg', join(user, 'pages/01.trip/alias.jpg'));
const origin = await serve(user, { env: { GRAVURE_SECRET: 'pepper' }, args: ['--playground'] });
const port = await freePort();
await nginx([origin], {
  http: `server {
    listen 127.0.0.1:${port};
    merge_slashes off;
    location ~* /(cache|logs)/ { return 403; }
    location ~* \\.(jpg|php)$ { return 418; }
    location / { return 200 grav; }
    include gravure/grav-site.conf;
  }`,
});
const front = clientOf(port);

/** Simulates one request to Grav. `body` is PHP code that can use `$page`, `$media`, `$grav` and `$in`. */
async function grav(body, { plugin = {}, config = {}, env = {}, page = 'pages/01.trip', root = user, input } = {}) {
  const settings = { ...config, plugins: { ...config.plugins, gravure: { origin: '/img', ...plugin } } };
  const code = `set_error_handler(fn ($level, $message) => error_reporting() & $level ? throw new ErrorException($message) : true);
    [$root, $project, $config, $folder, $in] = json_decode($argv[1], true);
    define('USER_DIR', "$root/");
    require "$project/test/support/grav.php";
    $page = request("$project/php/gravure.php", $config, $folder);
    echo json_encode((function ($page, $media, $grav, $in) { ${body} })($page, $page->media(), Grav\\Common\\Grav::instance(), $in));`;
  const variables = { GRAVURE_SECRET: 'pepper', HTTP_HOST: 'www.test', ...env };
  const given = JSON.stringify([root, PROJECT, settings, page, input]);
  return JSON.parse(await must('php', ['-n', '-r', code, given], { env: variables }));
}

const SMALL = "return $media['a.jpg']->resize(30)->url();";
const sizeAt = async (url, host = 'www.test') => (await decode(await front.bytes(url, { host }))).size;

describe('the plugin', () => {
  test("returns URLs on the site's own host, whose images have the requested sizes", async () => {
    const [url, srcset] = await grav(
      "return [$media['été 2.jpg']->zoomCrop(20, 30)->url(), $media['dense.jpg']->srcset()];",
    );
    expect(url).toMatch(/^\/img\/user\/pages\/01.trip\//);
    expect(await sizeAt(url)).toEqual([20, 30]);
    const sizes = await Promise.all(candidates(srcset).map(async (each) => [each.width, ...(await sizeAt(each.url))]));
    expect(sizes).toEqual([
      [120, 120, 80],
      [240, 240, 160],
    ]);
    expect(await grav(SMALL, { config: { system: { absolute_urls: true } } })).toMatch(/^https:\/\/www.test\/img\//);
  });

  test('leaves the whole chain to Grav if the origin lacks one of its actions', async () => {
    expect(await grav("return $media['a.jpg']->sepia()->fill('red')->url();")).toBe('grav:a.jpg,sepia,fill');
  });

  test('leaves an image to Grav if the origin would not follow its symbolic link', async () => {
    const [page, config] = ['pages/04.album', { gravure: { security: { follow_symlinks: true } } }];
    expect(await grav(SMALL, { page })).toBe('grav:a.jpg,resize');
    expect(await grav(SMALL, { page, config })).toContain('/img/user/pages/04.album/a.jpg?');
    expect(await sizeAt(await grav("return $media['alias.jpg']->resize(30)->url();"))).toEqual([30, 20]);
  });

  test('leaves a watermark to Grav if the origin does not serve its file', async () => {
    const marked = (image, argument = '') =>
      grav(`return $media['a.jpg']->resize(30)->watermark(${argument})->url();`, {
        config: { system: { images: { watermark: { image } } } },
      });
    const [usual, unserved] = ['system://images/watermark.png', 'user://data/mark.jpg'];
    expect(await marked(unserved)).toBe('grav:a.jpg,resize,watermark');
    expect(await marked(usual, `'${unserved}'`)).toBe('grav:a.jpg,resize,watermark');
    for (const url of [await marked(usual), await marked(unserved, "'user://images/mark.jpg'")])
      expect(await sizeAt(url)).toEqual([30, 20]);
  });

  test.each([
    ['->zoomCrop(20, 20)', '(max-width: 20px) 100vw, 20px'],
    ["->zoomCrop(20, 20)->sizes('100vw')", '100vw'],
    ['->resize(60)->derivatives([30])', '100vw'],
    ['->sepia()', '100vw'],
  ])('gives an image with an @2x file and %s the sizes %s', async (calls, sizes) => {
    expect(await grav(`return $media['dense.jpg']${calls}->sourceParsedownElement([]);`)).toEqual({
      attributes: { sizes },
    });
  });

  test.each(['shop.test', 'SHOP.test.:8080', 'old.test', 'localhost', '127.0.0.1:80', '[::1]', 'www.test'])(
    'signs for the site that the origin chooses for %s',
    async (host) => {
      expect(await sizeAt(await grav(SMALL, { env: { HTTP_HOST: host } }), host)).toEqual([30, 20]);
    },
  );

  test("with a full origin URL, signs for that host's site and with the secret in its settings", async () => {
    const env = { HTTP_HOST: 'shop.test', GRAVURE_SECRET: 'another' };
    for (const host of ['img.test', 'localhost:3000']) {
      const url = await grav(SMALL, { env, plugin: { origin: `https://${host}`, secret: 'pepper' } });
      expect(await origin.status(url.replace(`https://${host}`, ''), { host })).toBe(200);
    }
  });

  test('signs for the site in its settings or in the path, and with the first secret of a list', async () => {
    const signature = async (options) => /sig=\w+/.exec(await grav(SMALL, options))[0];
    const shop = { HTTP_HOST: 'shop.test' };
    const [forRoot, forShop] = [await signature({}), await signature({ env: shop })];
    const config = { gravure: { sites: { by: 'path' } } };
    expect(await signature({ plugin: { site: 'shop.test' } })).toBe(forShop);
    expect(await signature({ config, plugin: { origin: '/img/shop.test/' } })).toBe(forShop);
    expect(await signature({ config, env: shop })).toBe(forRoot);
    expect(await signature({ env: { GRAVURE_SECRET: 'pepper, older' } })).toBe(forRoot);
  });

  test("never returns a site's file in place of the root's file of the same name", async () => {
    const [body, env] = ["return $media['covered.jpg']->url();", { HTTP_HOST: 'shop.test' }];
    expect(await grav(body, { env })).toBe('grav:covered.jpg');
    const own = await grav(body, { env, page: 'env/Shop.test/pages/01.trip' });
    expect(await sizeAt(own, 'shop.test')).toEqual([240, 160]);
  });

  test.each([false, true])('finds a medium by a part of its URL, where media are protected: %s', async (protects) => {
    const body = `$find = fn ($key) => isset($media[$key]) ? $media[$key]->resize(30)->url() : null;
      $both = fn ($url) => [$find('user://' . explode('/user/', htmlspecialchars($url), 2)[1]), $find(basename($url))];
      return [...array_map(fn ($name) => $both($media[$name]->url()), $in), $both($media['a.jpg']->sepia()->url())];`;
    const input = ['a.jpg', 'été 2.jpg', 'dense.jpg'];
    const found = await grav(body, {
      input,
      config: { plugins: { login: { protect_protected_page_media: protects } } },
    });
    // As in Grav, a URL with actions finds no medium, because the lookup would drop the actions.
    expect(found.pop()).toEqual([null, null]);
    for (const [index, [byAddress, byName]] of found.entries()) {
      expect(decodeURI(byAddress)).toContain(`/${input[index]}?`);
      expect([byName, await sizeAt(byAddress)]).toEqual([byAddress, [30, 20]]);
    }
  });

  test.each([true, false])('hides every secret from Twig, while enabled is %s', async (enabled) => {
    const security = { secret: 'pepper-2', api_token: 'pepper-3' };
    const seen = await grav(
      "return [$grav['config']->toArray(), $grav['request']->getServerParams(), $_SERVER, $_ENV];",
      {
        plugin: { enabled, secret: 'pepper-1' },
        config: { gravure: { security }, system: { security, s3: { secret_access_key: 'pepper-4' } } },
      },
    );
    const text = JSON.stringify(seen, (key, value) => (key === 'argv' ? undefined : value));
    expect(text).toContain('"origin":"/img"');
    expect(text).not.toContain('pepper');
  });

  test('keeps the secret in its file when the admin saves a form without it', async () => {
    const body = `return array_map(function ($name) use ($grav) {
        $file = new class ($name) {
          function __construct(private $name) {}
          function filename() { return USER_DIR . "config/plugins/$this->name.yaml"; }
          function content() { return ['origin' => '/old', 'secret' => 'pepper']; }
        };
        $grav['events']->fire('onAdminSave', ['object' => $form = new Grav\\Common\\Data\\Data(['origin' => '/new'], $file)]);
        return $form->toArray();
      }, ['gravure', 'other']);`;
    expect(await grav(body)).toEqual([{ origin: '/new', secret: 'pepper' }, { origin: '/new' }]);
  });

  test("gives a changed file, sidecar or secret a new URL under Grav's page cache, and otherwise keeps the cache", async () => {
    const pasted = '<a href="/img/user/images/a.jpg?v=0123456789ab">';
    const root = realpathSync(
      folder({ 'pages/p/default.md': `{user://images/a b.jpg}${pasted}`, 'images/a b.jpg': image }),
    );
    const env = { CACHE: folder() };
    const body = `$told = 0;
      $grav['events']->addListener('onPageContent', function () use (&$told) { $told++; });
      return [$page->content(), $page->renders, $told];`;
    const urls = new Set();
    const changes = [
      () => undefined,
      () => write(root, { 'images/a b.jpg': double }),
      () => write(root, { 'images/a b.jpg.meta.yaml': 'focus: top' }),
      () => write(root, { 'images/a b@2x.jpg': double }),
      () => write(root, { 'images/a b@2x.jpg': image }),
      () => rmSync(join(root, 'images/a b.jpg.meta.yaml')),
      () => Object.assign(env, { GRAVURE_SECRET: 'salt' }),
    ];
    for (const change of changes) {
      change();
      const [html, ...counts] = await grav(body, { root, env, page: 'pages/p' });
      expect(counts).toEqual([1, 1]);
      expect(await grav(body, { root, env, page: 'pages/p' })).toEqual([html, 0, 1]);
      urls.add(elements(html)[0].src);
    }
    expect(urls.size).toBe(changes.length);
  });

  test("has the files and fields that Grav's package manager requires", () => {
    const read = (path) => readFileSync(join(PROJECT, path), 'utf8');
    const { version, author, compatibility, form } = parse(read('php/blueprints.yaml'));
    expect([author.name, compatibility.grav]).toEqual(['The Gravure authors', ['1.7']]);
    expect(/^# v(.+)\n## \d\d\/\d\d\/\d{4}\n\n1\. \[\]\(#\w+\)\n/.exec(read('php/CHANGELOG.md'))[1]).toBe(version);
    expect(read('php/LICENSE')).toBe(read('LICENSE'));
    // The admin would show the secret, or save an empty one over it.
    expect(Object.keys({ ...form.fields, ...parse(read('php/gravure.yaml')) })).not.toContain('secret');
  });
});

describe('the nginx snippet', () => {
  test("handles only /img/, and takes priority over the site's regex locations", async () => {
    expect(await sizeAt('/img/cache/a.jpg')).toEqual([120, 80]);
    const statuses = ['/cache/a.jpg', '/img.jpg', '/img/trip/notes.txt', '/img/trip/a.jpg?sepia'].map((url) =>
      front.status(url),
    );
    expect(await Promise.all(statuses)).toEqual([403, 418, 404, 403]);
    expect(await origin.status('/trip/notes.txt')).toBe(200);
  });

  test("lets through the plugin's URL for a page that needs a login, and not without its signature", async () => {
    const config = { plugins: { login: { protect_protected_page_media: true } } };
    const url = await grav("return $media['a.jpg']->url();", { config, page: 'pages/03.club' });
    expect(await sizeAt(url)).toEqual([120, 80]);
    expect(await front.status(url.replace(/sig=\w+/, ''))).toBe(404);
  });

  test('keeps the private routes and the start page private, however they are spelled', async () => {
    const starts = [
      '/_gravure/',
      '//_gravure/',
      '/_gravure//',
      '/%5Fgravure/',
      '/%255Fgravure/',
      '/_gravure%2F',
      '/%2F_gravure/',
      '/x/../_gravure/',
      '/_gravure/media/../',
      '/_gravure/media/%2e%2e/',
      '/_gravure/media%2F..%2F',
      '/_gravure/media/%252e%252e/',
      '/_gravure/media/..\\',
      '/_gravure/media/..%5C',
      '/x\\..\\_gravure/',
      '/_gra%09vure/',
    ];
    for (const route of ['health', 'metrics', 'playground/actions']) {
      expect(await origin.status(`/_gravure/${route}`)).toBe(200);
      for (const start of starts) expect(await front.status(`/img${start}${route}`), start + route).toBe(404);
    }
    const browser = { host: 'localhost', accept: 'text/html' };
    expect([await origin.status('/', browser), await front.status('/img/', browser)]).toEqual([200, 302]);
  });
});
