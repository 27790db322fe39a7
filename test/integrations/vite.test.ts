// Runs the plugin in the real Vite. The package tests cover the tools that are built on Vite.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import gravure from '../../src/integrations/vite.js';
import { BLUE, decode, expectColour, jpeg, png, quadrants, RED, solid } from '../support/images.js';
import { elements, eventually, filesIn, folder, write } from '../support/site.js';

const photo = await png(quadrants(120, 80));

function configOf(files, { build: more, ...rest } = {}, options = undefined) {
  const root = join(
    folder(Object.fromEntries(Object.entries(files).map(([name, data]) => [join('app', name), data]))),
    'app',
  );
  const warnings = [];
  const customLogger = { info() {}, warn: (line) => warnings.push(line), error() {}, clearScreen() {} };
  customLogger.warnOnce = customLogger.warn;
  const config = { root, configFile: false, customLogger, plugins: [gravure(options)], ...rest };
  return { root, warnings, out: join(root, 'dist'), config: { ...config, build: { assetsInlineLimit: 0, ...more } } };
}

async function built(...args) {
  const site = configOf(...args);
  await build(site.config);
  return { ...site, read: (name) => readFileSync(join(site.out, name), 'utf8') };
}

const widthOf = async (path) => (await decode(readFileSync(path))).width;

test('a relative base applies to a page, its links and styles, and to an import through an alias', async () => {
  const { out, read, warnings } = await built(
    {
      'a.png': photo,
      'package.json': '{ "type": "module", "imports": { "#photos/*": "./*" } }',
      'deep/page.html':
        '<a href="../a.png?resize=10"><img src="#photos/a.png?resize=11&placeholder"></a><p style="background: url(../a.png?resize=12)">',
      'main.js': "import a from '@/a.png?resize=13';\nglobalThis.urls = [a.src];",
    },
    {
      base: './',
      resolve: { alias: { '@': '.' } },
      build: { rollupOptions: { input: ['deep/page.html', 'main.js'] } },
    },
  );
  const [link, image, paragraph] = elements(read('deep/page.html'));
  const urls = [link.href, image.src, /url\((.*)\)/.exec(paragraph.style)[1]];
  expect(await Promise.all(urls.map((url) => widthOf(join(out, 'deep', url))))).toEqual([10, 11, 12]);
  await import(
    pathToFileURL(
      join(
        out,
        filesIn(out).find((name) => /main.*js$/.test(name)),
      ),
    )
  );
  expect(await Promise.all(globalThis.urls.map((url) => widthOf(new URL(url))))).toEqual([13]);
  expect([filesIn(out).filter((name) => name.endsWith('.png')).length, warnings]).toEqual([4, []]);
});

test('a site with no actions builds the same as without the plugin', async () => {
  const files = {
    'a.png': photo,
    'public/b.png': photo,
    'a.css': '/* url(gone.png?sepia) */ p { background: url(./a.png?v=2) }',
    'main.js':
      "import './a.css';\nimport a from './a.png?w=9&format=webp';\nimport b from './a.png?url';\nconsole.log(a, b);",
    'index.html': '<img src="./a.png"><img src="/b.png"><script type="module" src="./main.js"></script>',
  };
  const contents = ({ out, read }) => filesIn(out).map((name) => [name, read(name)]);
  expect(contents(await built(files))).toEqual(contents(await built(files, { plugins: [] })));
});

const SHEETS = {
  'my photo.png': photo,
  'public/b.png': photo,
  'css/inner/b.css': 'a { background: url("../../my photo.png?resize=20") } s { background: url(/b.png?resize=21) }',
  'css/a.css':
    '@import "./inner/b.css"; b { background: url(../my%20photo.png?cropZoom=22,5) } i { mask: image-set("/b.png?resize=23" 1x) }',
  'index.html': '<link rel="stylesheet" href="./css/a.css">',
};

test("url() works in a sheet and in one that it imports, beside the project's own PostCSS plugins", async () => {
  const own =
    "module.exports = { plugins: [{ postcssPlugin: 'own', Once: (root) => void root.first.cloneBefore({ selector: 'u.own' }) }] };";
  const { out, read, warnings } = await built({ ...SHEETS, 'postcss.config.cjs': own });
  const sheet = read(filesIn(out).find((name) => name.endsWith('.css')));
  const urls = [...new Set(sheet.match(/\/assets\/[\w.-]+/g))];
  expect(await Promise.all(urls.map((url) => widthOf(join(out, url))))).toEqual([20, 21, 22, 23]);
  expect([sheet.includes('u.own'), warnings]).toEqual([true, []]);
});

test('without PostCSS, a build warns of actions in a sheet', async () => {
  const { warnings } = await built(SHEETS, { css: { transformer: 'lightningcss' } });
  expect(warnings.join()).toContain('The actions of "/b.png?resize=21" were not applied');
});

test('an import has its format, its sources, a placeholder and its real size', async () => {
  const framed = await jpeg(
    solid(RED, 48, 32).extend({ top: 16, bottom: 16, left: 16, right: 16, background: 'white' }),
  );
  const imports = {
    all: 'resize=40&derivatives=[20]&picture&placeholder',
    colour: 'trim&placeholder=color',
    none: 'format=png',
  };
  const main = Object.entries(imports).map(
    ([name, query]) => `export { default as ${name} } from './50% #1.jpg?${query}';`,
  );
  const options = { build: { ssr: 'main.js', ssrEmitAssets: true } };
  const { out } = await built({ '50% #1.jpg': framed, 'main.js': main.join('\n') }, options, { responsive: true });
  const { all, colour, none } = await import(
    pathToFileURL(
      join(
        out,
        filesIn(out).find((name) => /^main/.test(name)),
      ),
    )
  );
  expect(all).toMatchObject({
    format: 'jpeg',
    width: 40,
    height: 32,
    placeholder: expect.stringMatching(/^data:image/),
  });
  expect(all.sources).toEqual([
    { type: 'image/avif', srcset: expect.stringMatching(/^\S+.avif 20w, \S+.avif 40w$/) },
    { type: 'image/webp', srcset: expect.stringMatching(/^\S+.webp 20w, \S+.webp 40w$/) },
  ]);
  expect([colour.width, colour.placeholder]).toEqual([
    await widthOf(join(out, colour.src)),
    expect.stringMatching(/^#/),
  ]);
  expect(colour.width).toBeLessThan(60);
  expect(none).toEqual({ src: expect.stringMatching(/png$/), width: 80, height: 64, format: 'png', sources: [] });
});

test('a watch build gives new bytes a new name', async () => {
  const { root, out, config } = configOf(
    {
      'a.png': await png(solid(RED, 20, 20)),
      'main.js': "import './a.css';\nimport a from './a.png?resize=11';\nconsole.log(a.src);",
      'a.css': '@import "./b.css"; p { background: url(./a.png?resize=12) }',
      'b.css': 'b { background: url(./a.png?resize=13) }',
      'index.html': '<img src="./a.png?resize=10"><script type="module" src="./main.js"></script>',
    },
    { build: { watch: {} } },
  );
  const watcher = await build(config);
  onTestFinished(() => watcher.close());
  const namesOnceAllAre = (colour) =>
    eventually(async () => {
      const names = filesIn(out).filter((name) => name.endsWith('.png'));
      expect(names).toHaveLength(4);
      for (const name of names) expectColour((await decode(readFileSync(join(out, name)))).at(5, 5), colour);
      return names;
    }, 20_000);
  const before = await namesOnceAllAre(RED);
  write(root, { 'a.png': await png(solid(BLUE, 20, 20)) });
  expect((await namesOnceAllAre(BLUE)).filter((name) => before.includes(name))).toEqual([]);
});

test('the development server serves only what server.fs allows, and loads only the modules that it has resolved', async () => {
  const { root, config } = configOf(
    {
      'a.png': photo,
      'private/b.png': photo,
      '../other/c.png': photo,
      'index.html': '<img src="./a.png?resize=30">',
      'a.css': '@import "./b.css"; p { background: url(./a.png?resize=31) }',
      'b.css': 'b { background: url(./a.png?resize=32) }',
      'imports.js': "import c from '../other/c.png?resize=33';",
      'denied.html': '<img src="./private/b.png?resize=9">',
      'outside.html': '<img src="../other/c.png?resize=9">',
    },
    {
      base: '/base/',
      server: { host: '127.0.0.1', port: 0, hmr: false, fs: { allow: ['.'], deny: ['**/private/**'] } },
    },
  );
  const server = await (await createServer(config)).listen();
  onTestFinished(() => server.close());
  const get = (path) => fetch(new URL(path, server.resolvedUrls.local[0]));
  const text = async (path) => (await get(path)).text();
  const widthsIn = async (path) => {
    const urls = (await text(path)).match(/\/base\/[\w/]*_media\/[\w.-]+/g) ?? [];
    return Promise.all(
      urls.map(async (url) => (await decode(Buffer.from(await (await get(url)).arrayBuffer()))).width),
    );
  };
  expect([await widthsIn(''), await widthsIn('a.css')]).toEqual([[30], [32, 31]]);
  for (const path of ['denied.html', 'outside.html']) expect(await text(path)).toContain('server.fs does not allow');
  expect(await widthsIn(`@fs${dirname(root)}/other/c.png?resize=9&import`)).toEqual([]);
  const module = /"(\S*gravure:\w+)"/.exec(await text('imports.js'))[1];
  expect(await widthsIn(module)).toEqual([33]);
  expect(await widthsIn(`${module}0`)).not.toContain(33);
});
