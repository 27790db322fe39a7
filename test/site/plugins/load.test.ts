import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createGravure, defineAction, definePlugin, param } from '../../../src/index.js';
import { BLACK, expectColour, png, RED, solid, WHITE } from '../../support/images.js';
import { listen, run } from '../../support/processes.js';
import { find, folder, PROJECT, site } from '../../support/site.js';
import { TROUBLE, trouble } from '../../support/trouble.js';

const [black, white, red] = await Promise.all([BLACK, WHITE, RED].map((colour) => png(solid(colour))));
const example = (name, settings = '') =>
  `plugins:\n  ${name}: { module: '${join(PROJECT, `examples/${name}.mjs`)}', ${settings} }`;

describe('the duotone example', () => {
  const { root, gravure, image } = site({
    'config/gravure.yaml': example('duotone', 'highlights: lime'),
    'black.png': black,
    'white.png': white,
    'inked.png': black,
    'inked.png.meta.yaml': 'image: { filters: { default: [[duotone, red]] } }',
  });
  const fromText = async (text, as) => find(await gravure.render(text, { as })).src;

  test.each([
    ['a URL, with its default', () => '/black.png?duotone', [0, 0, 128]],
    ["a URL, with the site's setting", () => '/white.png?duotone', [0, 255, 0]],
    ['the builder', () => gravure.media['black.png'].duotone('red').url(), [255, 0, 0]],
    ['Twig', () => fromText('{{ media["black.png"].duotone("red").html }}', 'twig'), [255, 0, 0]],
    [
      "Markdown, with the page's setting",
      () => fromText('---\nduotone: { shadows: teal }\n---\n![](black.png?duotone)'),
      [0, 128, 128],
    ],
    ['a sidecar', () => '/inked.png', [255, 0, 0]],
  ])('works in %s', async (_, url, colour) => expectColour((await image(await url())).at(1, 1), colour, 0));

  test('is in the reference', async () => {
    expect((await run(['actions', '--root', root])).out).toContain('duotone[=shadows,highlights]  (duotone@1)');
  });
});

describe('the private example', async () => {
  const root = folder({
    'config/gravure.yaml': `${example('private', 'token: pass')}\nlanguages: { supported: [en] }`,
    'a.png': white,
    'private/b.png': red,
  });
  symlinkSync(join(root, 'private/b.png'), join(root, 'alias.png'));
  const { status, header, get } = await listen(site({}, { root }).gravure.handler);
  const token = { authorization: 'Bearer pass' };

  test('guards cache hits too, and keeps its responses out of shared caches', async () => {
    for (const _ of [1, 2, 3])
      expect(await header('/private/b.png?resize=9', 'cache-control', token)).toBe('private, no-cache');
    expect([await status('/private/b.png?resize=9'), await status('/a.png?resize=9')]).toEqual([401, 200]);
  });

  test.each([
    '/%70rivate/b.png',
    '/private%2Fb.png',
    '/en/private/b.png',
    '/_gravure/media/user/private/b.png',
    '/_gravure/info/private/b.png',
    '/a.png?watermark=private/b.png',
  ])('guards %s', async (url) => expect([await status(url), await status(url, token)]).toEqual([401, 200]));

  test('treats a link to a guarded file as missing', async () => {
    expect([await status('/alias.png'), await status('/alias.png', token)]).toEqual([404, 200]);
  });

  test('reveals nothing about a guarded file through the rewrite route', async () => {
    const body = '<img src="private/b.png?placeholder">';
    expect(await (await get('/_gravure/rewrite', {}, { method: 'POST', body })).text()).toBe(body);
  });
});

describe('a plugin', () => {
  const framing = (version) =>
    definePlugin({
      name: 'frame',
      version,
      actions: [
        defineAction({
          name: 'framed',
          summary: 'Frames.',
          params: [param.integer('size', 1, 9)],
          expand: ([size]) => `pad=${size}`,
        }),
      ],
    });

  test('makes an action of existing ones, and its version is in the key', async () => {
    const first = site({ 'a.png': red }, { plugins: [framing('1')] });
    expect((await first.image('/a.png?framed=5')).size).toEqual([70, 50]);
    expect(await first.json('/a.png?framed=10')).toMatchObject({ status: 400, action: 'framed' });
    await first.gravure.close();
    const again = (version) =>
      site({}, { root: first.root, cache: first.cache, plugins: [framing(version)] }).tier('/a.png?framed=5');
    expect([await again('1'), await again('2')]).toEqual(['disk', 'miss']);
  });

  test('can be switched off', () => {
    const { gravure } = site(
      { 'a.png': red },
      { plugins: [framing('1')], config: { plugins: { frame: { enabled: false } } } },
    );
    expect(gravure.media['a.png'].framed).toBeUndefined();
  });

  test('adds media types, Twig callables, a storage driver, routes and listeners', async () => {
    const heard = [];
    const plugin = definePlugin({
      name: 'all',
      version: '1',
      defaults: { mark: '!' },
      mediaTypes: { glb: { type: 'file', mime: 'model/gltf-binary' } },
      twig: {
        filters: { shout: ({ settings }, text) => `<${text}${settings.mark}>` },
        functions: { route: ({ route }) => route },
      },
      storage: { memo: () => ({ read: async (path) => (path === 'm.png' ? { body: [red] } : 'absent') }) },
      routes: (app) => app.get('/hello/:name', (context) => context.text(context.req.param('name'))),
      on: {
        sourceLocated: ({ path }) => void heard.push(path),
        derivativeSaved: ({ mime }) => void heard.push(mime),
        markupMade: ({ markup }) => ({ tag: 'figure', attributes: {}, children: [markup] }),
      },
    });
    const config = { streams: { schemes: { notes: { paths: ['memo://x'] } } } };
    const { gravure, header, bytes, image } = site({ 'a.glb': 'x' }, { plugins: [plugin], config });
    const html = await gravure.render('![](notes://m.png?resize=9)');
    expect([find(html, 'figure').tag, (await image(find(html).src)).width]).toEqual(['figure', 9]);
    expect(heard).toEqual(['/_gravure/media/notes/m.png', 'image/png']);
    expect(await header('/a.glb', 'content-type')).toBe('model/gltf-binary');
    expect(await gravure.render('{{ "a"|shout }} {{ route() }}', { as: 'twig' })).toBe('&lt;a!&gt; /');
    expect(String(await bytes('/hello/you'))).toBe('you');
  });

  test.each([
    ['throws', 'throw new Error("no ink")', /plugin broken cannot be loaded: no ink/],
    ['exports no plugin', 'export default 1', /plugin broken cannot be loaded: expected a default export/],
    [
      'uses the name of a built-in action',
      'export default { name: "broken", version: "1", actions: [{ name: "sepia" }] }',
      /broken.*"sepia" is taken/,
    ],
  ])('that %s fails at startup, with an error that names it', (_, code, message) => {
    const root = folder({ 'p/b.mjs': code, 'config/gravure.yaml': 'plugins: { broken: { module: p/b.mjs } }' });
    expect(() => createGravure({ root })).toThrow(message);
  });

  test('may keep the name of an action that was built in after it', async () => {
    const actions = [{ name: 'cropFace', summary: 'Its own.', expand: () => 'forceResize=7,3' }];
    const { image } = site({ 'a.png': red }, { plugins: [{ name: 'p', version: '1', actions }] });
    expect((await image('/a.png?cropFace')).size).toEqual([7, 3]);
  });

  test('that throws fails only that request, and its message goes only to the log', async () => {
    const routes = (app) => app.get('/boom', () => JSON.parse('hush'));
    const { json, status, logs } = site(
      { 'a.png': red },
      { plugins: [{ name: 'p', version: '1', routes }], config: TROUBLE },
    );
    for (const url of ['/boom', `/a.png?${trouble('throw').query}`])
      expect(await json(url)).toEqual({
        status: 500,
        error: 'plugin_failed',
        message: expect.not.stringMatching(/hush|ink/),
      });
    expect(await status('/a.png?resize=9')).toBe(200);
    expect(logs.flatMap(({ err }) => err?.message ?? []).join()).toMatch(/hush.*out of ink/);
  });
});
