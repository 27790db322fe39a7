import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { BLACK, jpeg, png, RED, solid, WHITE } from '../../support/images.js';
import { candidates, find, folder, site } from '../../support/site.js';

const files = {
  'a.jpg': await jpeg(solid(WHITE, 300, 200)),
  'b.jpg': await jpeg(solid(RED)),
  'set@2x.jpg': await jpeg(solid(WHITE, 300, 200)),
  'images/mark.png': await png(solid(BLACK)),
};
const locked = (security, more = {}) => site(files, { config: { security, ...more } });

describe('with a secret', () => {
  const { gravure, status, tier, header } = locked({ secret: ['new', 'old'] });
  const signed = gravure.sign('/a.jpg?cropZoom=30,20&sepia');

  test('actions need a signature, and originals do not', async () => {
    expect([await status('/a.jpg?sepia'), await status(signed), await status('/a.jpg')]).toEqual([403, 200, 200]);
  });

  test.each([
    ['a.jpg', 'b.jpg'],
    ['30,20', '31,20'],
    ['&sepia', ''],
    ['&sepia', '&sepia&negate'],
    ['cropZoom=30,20&sepia', 'sepia&cropZoom=30,20'],
    ['&sig', '&expires=9999999999&sig'],
    [/.$/, ''],
    [/sig=.*/, 'sig='],
  ])('changing %s to %s is a 403', async (from, to) => expect(await status(signed.replace(from, to))).toBe(403));

  test.each([
    [',', '%2C'],
    ['cropZoom', 'ZOOMCROP'],
    ['?', '?utm_source=x&'],
  ])('respelling %s as %s keeps the signature', async (from, to) => {
    expect(await status(signed.replace(from, to))).toBe(200);
  });

  test('an older secret is still accepted, and hits the same cache entry', async () => {
    await tier(signed);
    expect(await tier(locked({ secret: 'old' }).gravure.sign(signed))).toBe('memory');
    expect(await status(locked({ secret: 'other' }).gravure.sign(signed))).toBe(403);
  });

  test('a signature can expire, and is not cached for longer', async () => {
    const until = (seconds) => gravure.sign('/a.jpg?sepia', { expires: new Date(Date.now() + seconds * 1000) });
    expect(await status(until(-1))).toBe(403);
    expect(await header(until(30), 'cache-control')).toMatch(/max-age=(2\d|30)$/);
  });

  test('the helpers sign every URL', async () => {
    const html = gravure.media['a.jpg'].text('a, b & c+d').lightbox(99, 99).derivatives([50, 100]).html();
    const urls = [find(html, 'a').href, find(html).src, ...candidates(find(html).srcset).map(({ url }) => url)];
    expect(await Promise.all(urls.map((url) => status(url)))).toEqual([200, 200, 200, 200, 200]);
  });

  test('the signature is an HMAC over site, path, expiry and actions', () => {
    const hmac = createHmac('sha256', 'new').update('\n/a.jpg\n\ncropZoom=30,20\nsepia').digest('hex');
    expect(signed).toBe(`/a.jpg?cropZoom=30,20&sepia&sig=${hmac.slice(0, 32)}`);
  });
});

describe('without a signature', () => {
  const presets = { card: 'cropZoom=60,40&quality=70' };
  const modes = {
    presets: locked({ unsigned: 'presets' }, { presets }),
    sizes: locked({ unsigned: 'sizes', sizes: ['30x20', '64'] }, { presets }),
  };

  test.each([
    ['presets', 'preset=card', 200],
    ['presets', 'preset=card&blur=9', 403],
    ['presets', 'preset=card&preset=card', 403],
    ['presets', 'cropZoom=60,40', 403],
    ['sizes', 'cropZoom=30,20', 200],
    ['sizes', 'resize=64&format=webp', 200],
    ['sizes', 'resize=65', 403],
    ['sizes', 'resize=64&dpr=4', 403],
  ])('the mode %s responds to %s with %i', async (mode, query, wanted) => {
    expect(await modes[mode].status(`/a.jpg?${query}`)).toBe(wanted);
  });
});

describe('withheld originals', () => {
  const { gravure, status, bytes } = locked({ originals: false });

  test.each(['', '?cache', '?enableProgressive', '?foo', '?enlarge', '?fixOrientation=0'])(
    '"%s" is a 404',
    async (query) => expect(await status(`/a.jpg${query}`)).toBe(404),
  );

  test('are not returned for any URL from the helpers, or for any width', async () => {
    for (const url of [gravure.media['a.jpg'].url(), '/a.jpg?atWidth=300', '/a.jpg?dpr=1', '/a.jpg?resize=300'])
      expect((await bytes(url)).equals(files['a.jpg'])).toBe(false);
  });
});

describe('watermark_all', () => {
  const watermark = { image: 'image://mark.png', watermark_all: true, scale: 40 };
  const { image, status } = site(files, { config: { images: { watermark } } });

  test.each([
    'a.jpg',
    'a.jpg?cache',
    'a.jpg?reset',
    'a.jpg?format=png',
    'a.jpg?crop=0,0,50,50',
    'a.jpg?watermark&crop=0,0,50,50',
    'a.jpg?watermark=1,top-left,1',
    'a.jpg?brightness=255',
    'a.jpg?atWidth=300',
    'set.jpg',
    'set@2x.jpg',
    '_gravure/media/user/a.jpg',
  ])('marks /%s', async (url) => {
    const made = await image(`/${url}`);
    expect(made.at(made.width / 2, made.height / 2)[0]).toBeLessThan(30);
  });

  test('cannot be moved onto a margin, or evaded by using the image as an overlay', async () => {
    expect((await image('/a.jpg?pad=0,2000,0,0')).at(150, 100)[0]).toBeLessThan(30);
    expect(await status('/b.jpg?forceResize=3000,2000&watermark=a.jpg,top-left,10')).toBe(400);
  });
});

test.each([
  ['its filters', { 'b.jpg.meta.yaml': 'image: { filters: { default: [negate] } }' }, {}],
  ['withheld originals', {}, { security: { originals: false } }],
  ['watermark_all', {}, { images: { watermark: { watermark_all: true } } }],
])('an image that is protected by %s is a watermark only in a signed URL', async (_, more, config) => {
  const open = site({ ...files, ...more }, { config });
  const { gravure, status } = site(
    { ...files, ...more },
    { config: { ...config, security: { ...config.security, secret: 's' } } },
  );
  expect([await open.status('/a.jpg?watermark=b.jpg'), await open.status('/a.jpg?watermark')]).toEqual([400, 200]);
  expect(() => open.gravure.media['a.jpg'].watermark('b.jpg').url()).toThrow(/or a signed URL/);
  expect(await status(gravure.media['a.jpg'].watermark('b.jpg').url())).toBe(200);
});

test('a preset may draw from a private stream, and watermark_all leaves an SVG as it is', async () => {
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
  const streams = { schemes: { brand: { paths: [folder(files)] } } };
  const config = {
    streams,
    presets: { own: 'watermark=brand://b.jpg' },
    images: { watermark: { watermark_all: true } },
  };
  const { status, bytes } = site({ ...files, 'v.svg': svg }, { config });
  expect([await status('/a.jpg?preset=own'), String(await bytes('/v.svg'))]).toEqual([200, svg]);
});
