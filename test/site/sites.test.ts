import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createGravure } from '../../src/index.js';
import { BLUE, GREEN, png, RED, shows, solid, YELLOW } from '../support/images.js';
import { listen, run } from '../support/processes.js';
import { eventually, folder, plain, site } from '../support/site.js';

const [red, green, blue, yellow] = await Promise.all([RED, GREEN, BLUE, YELLOW].map((colour) => png(solid(colour))));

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
