import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadInstallation } from '../../../src/site/config/installation.js';
import { grav } from '../../support/grav.js';
import { find, folder, PROJECT } from '../../support/site.js';
import { SAVED_AS } from '../../support/text.js';

const load = (files, variables = {}, options = {}) =>
  loadInstallation({ root: folder(files), variables, ...options }).main.config;
const quality = (value) => `images:\n  default_image_quality: ${value}\n`;

describe('layers', () => {
  const steps = [
    ['the default', {}],
    ['system.yaml', { files: { 'config/system.yaml': quality(1) } }],
    ['gravure.yaml', { files: { 'config/gravure.yaml': quality(2) } }],
    ["the site's system.yaml", { files: { 'env/a/config/system.yaml': quality(3) } }],
    ["the site's gravure.yml", { files: { 'env/a/config/gravure.yml': quality(4) } }],
    ['--config', { options: { configFile: join(folder({ 'c.yaml': quality(5) }), 'c.yaml') } }],
    ['a variable', { variables: { GRAVURE_CONFIG__images__default_image_quality: '6' } }],
    ['an option', { options: { config: { images: { default_image_quality: 7 } } } }],
  ];

  test.each(steps.map(([name], index) => [name, index]))('%s overrides the layers before it', (_, index) => {
    const all = (kind) => Object.assign({}, ...steps.slice(0, index + 1).map(([, step]) => step[kind]));
    const config = load({ 'env/a/x': '', ...all('files') }, all('variables'), { env: 'a', ...all('options') });
    expect(config.images.default_image_quality).toBe(index || 85);
  });

  test('the commented file that is shipped changes nothing', () => {
    expect(load({}, {}, { configFile: join(PROJECT, 'config/gravure.yaml') })).toEqual(load({}));
  });
});

describe('variables', () => {
  test('have the type of their key, and may use an alias', () => {
    const config = load(
      {},
      {
        GRAVURE_CONFIG_ALIAS__IMG: 'images',
        GRAVURE_CONFIG__IMG__progressive: 'true',
        GRAVURE_CONFIG__cache__memory: '2MB',
        GRAVURE_CONFIG__languages__supported: 'en,no',
        GRAVURE_CONFIG__security__api_token: '007',
        GRAVURE_SECRET: 'new,old',
      },
    );
    expect(config).toMatchObject({
      images: { progressive: true },
      cache: { memory: 2e6 },
      languages: { supported: ['en', 'no'] },
      security: { api_token: '007', secret: ['new', 'old'] },
    });
  });

  test('are ignored after GRAVURE_CONFIG=false', () => {
    expect(load({}, { GRAVURE_CONFIG: 'false', GRAVURE_CONFIG__images__mozjpeg: 'true' }).images.mozjpeg).toBe(false);
  });

  test('name the root, the site and the folders', () => {
    const root = folder({ 'many/b/config/gravure.yaml': quality(11), 'one/config/gravure.yaml': quality(12) });
    const configOf = (variables) =>
      loadInstallation({ variables: { GRAVURE_USER_PATH: root, ...variables } }).main.config;
    expect(
      configOf({ GRAVURE_ENVIRONMENTS_PATH: 'user://many', GRAVURE_ENVIRONMENT: 'b' }).images.default_image_quality,
    ).toBe(11);
    expect(configOf({ GRAVURE_ENVIRONMENT_PATH: 'one' }).images.default_image_quality).toBe(12);
    expect(configOf({ GRAVURE_CACHE_PATH: '/c', GRAVURE_TMP_PATH: '/t', GRAVURE_LOG_PATH: '/l' })).toMatchObject({
      cache: { path: '/c', tmp_path: '/t' },
      log: { path: '/l' },
    });
  });
});

describe('a file means the same', () => {
  const clean = 'presets:\n  sign: text=Café\nimages:\n  progressive: true\n';
  test.each([
    ...SAVED_AS.map(([way, save]) => [`in ${way}`, save(clean)]),
    ['between fences', `---\n${clean}---\n`],
    ['with keys in another case', clean.replace('images', 'Images').replace('progressive', 'PROGRESSIVE')],
    ['with an empty section', `${clean}limits:\n`],
  ])('%s', (_, content) => {
    expect(load({ 'config/gravure.yaml': content })).toEqual(load({ 'config/gravure.yaml': clean }));
  });

  test("with Grav's keys next to Gravure's in system.yaml", () => {
    const grav = `cache:\n  enabled: true\n  driver: auto\nlog:\n  handler: file\n${quality(60)}  debug: false\n`;
    expect(load({ 'config/system.yaml': grav }).images.default_image_quality).toBe(60);
  });
});

describe('a wrong value names its location, its key and what is accepted', () => {
  test.each([
    [quality(101), /gravure.yaml:2: images.default_image_quality: .*100/],
    ['images:\n  progresive: true', /gravure.yaml:2: .*progresive.*progressive/],
    ['\ncache:\n  memory: lots', /gravure.yaml:3: cache.memory: .*64MB/],
    ['sites:\n  by: port', /gravure.yaml:2: sites.by: .*host.*path/],
    ['images.cls.auto_sizes: true', /gravure.yaml:1: .*nest its parts, as in { images: { cls: { auto_sizes: … } } }/],
    ['images: [', /gravure.yaml:1: /],
  ])('in %j', (text, message) => expect(() => load({ 'config/gravure.yaml': text })).toThrow(message));

  test('in a variable', () => {
    expect(() => load({}, { GRAVURE_CONFIG__pool__workers: 'many' })).toThrow(
      /^GRAVURE_CONFIG__pool__workers: pool.workers: .*number/,
    );
  });
});

test("an invalid value in Grav's files is a warning, unless it protects something", async () => {
  const system =
    "images:\n  default_image_quality: high\n  cls: { retina_scale: '2', auto_sizes: '1' }\n  defaults: { loading: '' }\nlanguages:\n  supported: { 1: 17, 3: null }";
  const { gravure, warnings } = grav({ 'config/system.yaml': system });
  expect(warnings).toEqual([
    { message: expect.stringMatching(/system.yaml:2: images.default_image_quality.*default is used/) },
  ]);
  expect(find(gravure.media['/p.png'].html())).toMatchObject({
    width: '24',
    src: expect.stringMatching(/^\/17\//),
  });
  expect(() => grav({ 'config/system.yaml': 'images:\n  watermark:\n    watermark_all: maybe' })).toThrow(
    /watermark_all/,
  );
  expect(() => grav({ 'config/gravure.yaml': 'images:\n  default_image_quality: high' })).toThrow(
    /default_image_quality/,
  );
});
