import { describe, expect, test } from 'vitest';
import { createGravure } from '../../../src/index.js';
import { grav, SMALL_PNG } from '../../support/grav.js';
import { BLUE, GREEN, png, RED, shows, solid, YELLOW } from '../../support/images.js';
import { find, folder, plain, site } from '../../support/site.js';

const [red, green, blue, yellow] = await Promise.all([RED, GREEN, BLUE, YELLOW].map((colour) => png(solid(colour))));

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

test('a theme names its parents, and nothing else', async () => {
  const { gravure } = grav({
    'config/system.yaml': 'pages:\n  theme: kid',
    'themes/kid/kid.yaml':
      "streams:\n  schemes:\n    theme:\n      prefixes:\n        '': [user/themes/kid, user/data, 'themes://old']",
    'themes/old/o.png': SMALL_PNG,
    'data/d.png': SMALL_PNG,
  });
  expect(plain(gravure.media['theme://o.png'].url())).toBe('/user/themes/old/o.png');
  expect(gravure.media['theme://d.png']).toBeUndefined();
});
