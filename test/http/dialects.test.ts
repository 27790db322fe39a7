// The imgix and IPX dialects, with URLs from those services' own clients, and compared with the real IPX.
import ImgixClient from '@imgix/js-core';
import official from 'imgix-url-params/dist/parameters.json';
import { createIPX, createIPXFetchHandler, ipxFSStorage } from 'ipx';
import { transformUrl } from 'unpic';
import { describe, expect, test } from 'vitest';
import {
  BLUE,
  decode,
  expectColour,
  expectCorners,
  GREEN,
  meanError,
  paint,
  png,
  quadrants,
  RED,
  waves,
  YELLOW,
} from '../support/images.js';
import { folder, site } from '../support/site.js';

const root = folder({
  'q.png': await png(quadrants(300, 200)),
  'w.png': await png(waves(300, 200)),
  'stripes.png': await png(paint(300, 200, (x) => (x % 2 ? [240, 200, 160] : [40, 60, 80]))),
  'glass.png': await png(paint(300, 200, (x) => [200, 120, 60, x < 150 ? 255 : 0])),
  'a b+ü.png': await png(quadrants()),
});
const dialects = ['imgix', 'ipx'];
const { gravure, image, bytes, json, header, tier } = site({}, { root, config: { dialects } });
const imgix = (options) => new ImgixClient({ domain: 'img.example.com', ...options });

describe('imgix', () => {
  const all = [RED, GREEN, BLUE, YELLOW];
  test.each([
    [{ w: 150 }, [150, 100], all],
    [{ w: 600, h: 600 }, [600, 400], all],
    [{ w: 600, h: 600, fit: 'max' }, [300, 200], all],
    [{ w: 0.5, dpr: 1.5 }, [225, 150], all],
    [{ w: 400, h: 400, fit: 'min' }, [200, 200], all],
    [{ w: 400, fit: 'min' }, [300, 200], all],
    [{ w: 50, h: 80, fit: 'scale' }, [50, 80], all],
    [{ w: 50, h: 100, fit: 'crop', crop: 'right' }, [50, 100], [GREEN, GREEN, YELLOW, YELLOW]],
    [{ h: 100, ar: '1:2', fit: 'crop', crop: 'focalpoint', 'fp-x': 0.1 }, [50, 100], [RED, RED, BLUE, BLUE]],
    [{ ar: '3:1', fit: 'crop', crop: 'bottom' }, [300, 100], [BLUE, YELLOW, BLUE, YELLOW]],
    [{ w: 90, ar: '1:1' }, [90, 60], all],
    [{ rect: '150,0,150,100', w: 30 }, [30, 20], [GREEN, GREEN, GREEN, GREEN]],
    [{ rect: 'left,bottom,full,0.5' }, [300, 100], [BLUE, YELLOW, BLUE, YELLOW]],
    [{ flip: 'h' }, [300, 200], [GREEN, RED, YELLOW, BLUE]],
    [{ rot: 90 }, [300, 200], [GREEN, YELLOW, RED, BLUE]],
    [{ rot: 10, w: 150 }, [150, 100], all],
    [{ w: 100, h: 400, fit: 'fill', bg: 'F00F' }, [100, 400], Array(4).fill([0, 0, 255])],
  ])('%j', async (parameters, size, corners) => {
    const result = await image(imgix().buildURL('q.png', parameters));
    expect(result.size).toEqual(size);
    expectCorners(result, corners);
  });

  test('a rotated image has no empty corner, and blur blurs', async () => {
    expectColour((await image('/q.png?rot=20')).at(0, 0), RED);
    expect((await image('/q.png?w=300&blur=50')).at(146, 20)[1]).toBeGreaterThan(60);
  });

  test('the order does not matter, and the cache is shared with our own actions', async () => {
    await tier('/w.png?cropZoom=44,33&format=jpg&quality=60');
    expect([
      await tier('/w.png?q=60&h=33&fm=jpg&fit=crop&w=44'),
      await tier('/w.png?w=44&h=33&fit=crop&fm=jpg&q=60'),
    ]).toEqual(['memory', 'memory']);
  });

  test('formats and downloads', async () => {
    const typeFor = (accept) => header('/q.png?w=20&auto=format&fm=jpg', 'content-type', { accept });
    expect([await typeFor('image/webp'), await typeFor('*/*')]).toEqual(['image/webp', 'image/jpeg']);
    expect(await header('/q.png?w=20&auto=format&fm=jpg', 'vary')).toBe('Accept');
    expect(await header('/q.png?fm=webp&dl=x.png', 'content-disposition')).toBe('attachment; filename="x.webp"');
  });

  test.each([
    'fit=facearea&faceindex=2',
    'fit=facearea&facepad=wide',
    'fit=crop&crop=faces,feet',
    'sat=-100',
    'txt64=SGk',
    'sepia=80',
    'fm=jxr',
    'auto=enhance',
    'bg=80ff0000',
    'h=tall',
    'inv=true',
    't=Hello',
    'm64=bG9nby5wbmc',
    'fp-z=2',
    'orient=1',
    'border=2,fff',
    'corner-radius=0,0,0,9',
    'auto=format&auto=enhance',
  ])('%s is refused by name', async (query) => {
    const name = /(\w+?)(64)?=[^=]*$/.exec(query)[1];
    expect(await json(`/q.png?w=50&${query}`)).toMatchObject({ status: 400, message: expect.stringContaining(name) });
  });

  test('auto may repeat, and only its format negotiates', async () => {
    const accept = { accept: 'image/webp' };
    const both = await image('/w.png?w=90&format=webp&quality=45');
    for (const query of ['auto=format&auto=compress', 'auto=compress&auto=format', 'auto=compress,%20format,'])
      expect(await bytes(`/w.png?w=90&${query}`, accept), query).toEqual(both.bytes);
    expect((await image('/w.png?w=90&auto=compress', accept)).format).toBe('png');
    expect(await header('/w.png?w=90&auto=compress', 'vary', accept)).toBeNull();
  });

  test('a value that changes nothing returns the plain image', async () => {
    // These parameters have an effect even at their default value.
    const { bg, q, 'video-thumbnail': thumbnail, ...others } = official.parameters;
    const defaults = Object.entries(others).flatMap(([name, each]) =>
      'default' in each ? `${name}=${each.default}` : [],
    );
    const more = 'sat=0.0 con=-0 inv=0 hue=360 fp-z=1 or=0 pad-left=0 border=0,f00 corner-radius=0,0,0,0 t=1766300000';
    const plain = await bytes('/w.png?w=50');
    expect(defaults.length).toBeGreaterThan(80);
    for (const query of [...defaults, ...more.split(' '), 'ch=Width,DPR'])
      expect(await bytes(`/w.png?w=50&${query}`), query).toEqual(plain);
  });

  test('every alias behaves like its main name', async () => {
    for (const [alias, name] of Object.entries(official.aliases)) {
      const url = `/w.png?w=9&h=9&fit=fill&${encodeURIComponent(alias)}=7.5x`;
      expect(await json(url), alias).toMatchObject({ status: 400, action: name });
    }
    expect((await image('/q.png?width=60&height=60&f=crop')).size).toEqual([60, 60]);
    expect((await image('/q.png?width=60')).size).toEqual([60, 40]);
  });

  test.each([
    'w=60&v=202612191200',
    'v=202612191200&w=60',
    'v=3fa9c1d2e4b5&w=60',
    'dpr=2&v=202612191200&w=30',
    'w=60&grayscale&v=3fa9c1d2e4b5',
  ])("a site's own version does not turn the dialect off: %s", async (query) => {
    expect((await image(`/q.png?${query}`)).size).toEqual([60, 40]);
  });

  test('our own URLs keep their meaning', async () => {
    expect((await image('/q.png?crop=0,0,40,30&flip=0,1&dpr=1')).size).toEqual([40, 30]);
    expect((await image(`${gravure.media['q.png'].resize(60).url()}&w=5`)).size).toEqual([60, 40]);
    expect((await image(`${gravure.media['q.png'].crop(0, 0, 40, 30).url()}&m=1`)).size).toEqual([40, 30]);
    expect((await image('/q.png?cropZoom=40,30&v=202612191200&w=5')).size).toEqual([40, 30]);
    expect(await bytes('/w.png?cropZoom=200,200&width=20&t=17')).toEqual(await bytes('/w.png?cropZoom=200,200'));
    expect((await image('/q.png?w=60&grayscale')).at(5, 5)[1]).toBeGreaterThan(60);
  });

  test('its signature is valid with our secret, and stays out of the log', async () => {
    const locked = site(
      {},
      { root, config: { dialects, security: { secret: ['new', 'old'], unsigned: 'sizes', sizes: ['64'] } } },
    );
    const signed = (parameters) => imgix({ secureURLToken: 'old' }).buildURL('a b+ü.png', parameters);
    const urls = [
      signed({ w: 30 }),
      signed({ w: 30 }).replace('w=30', 'w=31'),
      `${signed({ w: 30 })}&sepia`,
      signed({ w: 30, expires: 5 }),
      '/q.png?w=30',
      '/q.png?w=64&auto=format',
      '/_ipx/w_30/q.png',
      '/_ipx/w_64/q.png',
      locked.gravure.sign('/_ipx/w_30/q.png'),
    ];
    expect(await Promise.all(urls.map((url) => locked.status(url)))).toEqual([
      200, 403, 403, 403, 403, 200, 403, 200, 200,
    ]);
    expect(JSON.stringify(locked.logs)).not.toContain(urls[0].split('s=').at(-1));
  });
});

test.each(['imgix', 'ipx'])("unpic's URLs for %s", async (provider) => {
  const url = transformUrl({
    url: provider === 'ipx' ? '/q.png' : 'https://img.example.com/q.png',
    provider,
    width: 80,
    height: 80,
    quality: 70,
  });
  expect(await image(url, { accept: 'image/webp' })).toMatchObject({ size: [80, 80], format: 'webp' });
});

describe('IPX', () => {
  const real = createIPXFetchHandler(createIPX({ storage: ipxFSStorage({ dir: root }) }));
  async function expectAsIpx(path) {
    const theirs = await decode(Buffer.from(await (await real(new Request(`http://localhost/${path}`))).arrayBuffer()));
    const ours = await image(`/_ipx/${path}`);
    expect([ours.size, ours.format]).toEqual([theirs.size, theirs.format]);
    expect(meanError(ours, theirs)).toBeLessThan(4);
  }

  test.each([
    '_',
    'w_120',
    'w_900',
    'h_50',
    'enlarge,w_450',
    'w_100,h_100',
    's_90',
    's_80x120&q_90&f_jpeg',
    's_600x600',
    's_600x600,fit_contain,b_f00',
    's_90x90,fit_contain',
    's_90x90,fit_contain,pos_top',
    's_90x91,fit_contain,pos_southwest,b_f00',
    's_200x60,fit_contain,pos_right-top',
    's_200x60,fit_contain,pos_left',
    'enlarge,s_450x450,fit_contain,pos_bottom',
    's_90x90,fit_contain,pos_entropy',
    'gamma',
    'gamma_1_3',
    'gamma_2.2_1,w_100',
    'gamma_1.5_2.5,s_90x90,fit_contain,b_468,negate',
    's_90x90,fit_fill',
    's_90x90,fit_inside',
    's_90x90,fit_outside',
    's_60x100,pos_right',
    's_200x40,position_north',
    'rotate_90',
    'w_100,rotate_90',
    'rotate_270,s_60x40',
    's_60x40,rotate_90',
    'flip',
    'flop,w_90',
    'flip,rotate_90',
    'rotate_90,flop',
    'extract_10_20_100_50',
    'extract_10_20_100_50,w_50',
    'w_150,extract_10_20_60_50',
    'extract_10_20_100_50,flop',
    'w_150,extract_10_20_60_50,flip',
    'extract_10_20_100_50,rotate_90',
    'w_100,extend_5_10_15_20,b_00f',
    'blur_3',
    'negate',
    'median_3',
    'width=70&format=webp',
  ])('%s matches the real IPX', (modifiers) => expectAsIpx(`${modifiers}/w.png`));

  test.each([
    'gamma_2.2,w_50/stripes.png',
    'gamma_2_3,flatten,b_468/glass.png',
    's_90x90,fit_contain,pos_top,b_f00/glass.png',
  ])('%s matches the real IPX', expectAsIpx);

  test.each(['gamma_0.5', 'gamma_2_4', 'gamma_2_2_2'])('%s is refused, as its range is 1 to 3', async (modifier) => {
    expect(await json(`/_ipx/${modifier}/w.png`)).toMatchObject({ status: 400, action: 'gamma' });
  });

  test('an unsupported modifier is refused by name', async () => {
    expect(await json('/_ipx/w_10,clahe_3/w.png')).toMatchObject({
      status: 400,
      action: 'clahe',
      message: 'Gravure does not support "clahe"',
    });
  });

  test('no modifier bypasses a guard', async () => {
    const guard = {
      name: 'guard',
      version: '1',
      routes: (app) => app.use('/q.png', async (context) => context.text('no', 401)),
    };
    expect(await site({}, { root, config: { dialects }, plugins: [guard] }).status('/_ipx/w_10/q.png')).toBe(401);
  });
});

test('with no dialect, w= is ignored, and the log says once which setting enables it', async () => {
  const plain = site({}, { root });
  for (const width of [10, 20]) expect((await plain.image(`/q.png?w=${width}`)).size).toEqual([300, 200]);
  expect(plain.logs.filter(({ msg }) => msg.includes('dialects: [imgix]'))).toHaveLength(1);
});

test.each([
  ['/_ipx/s_64x63,fit_outside/wide.png', 403],
  ['/_ipx/s_64x9999,fit_outside/wide.png', 403],
  ['/wide.png?w=0.00064', 403],
  ['/_ipx/s_63x64,fit_outside/tall.png', 403],
  ['/_ipx/s_64x65,fit_outside/tall.png', [64, 384]],
  ['/_ipx/s_60x40,fit_outside/even.png', [60, 40]],
  ['/_ipx/s_60x40,fit_outside/tall.png', 403],
  ['/wide.png?w=64&h=999', [64, 11]],
  ['/wide.png?w=64&h=99&fit=crop', 403],
  // A listed size is allowed for a smaller image too, whether the result is enlarged or clamped.
  ['/tiny.png?w=64', [64, 32]],
  ['/_ipx/s_60x40/tiny.png', [15, 10]],
  ['/_ipx/s_61x20/tiny.png', 403],
  ['/tiny.png?enlarge&resize=64', 403],
])('a list of sizes checks %s against the real image: %j', async (url, wanted) => {
  const sizes = { wide: [600, 100], tall: [100, 600], tiny: [20, 10], even: [120, 80] };
  const name = /\w+(?=\.png)/.exec(url)[0];
  const config = { dialects: ['imgix', 'ipx'], security: { unsigned: 'sizes', sizes: ['64', '60x40'] } };
  const { status, image } = site({ [`${name}.png`]: await png(quadrants(...sizes[name])) }, { config });
  expect(wanted === 403 ? await status(url) : (await image(url)).size).toEqual(wanted);
});

test.each(['/é b.png?w=41', '/é b.png?w=41&h=41&fit=crop&sepia&s=old', '/é b.png?sig=old&w=0.5&h=999'])(
  'sign adds an imgix signature to the imgix URL %s',
  async (url) => {
    const config = { dialects: ['imgix'], security: { secret: ['s'] } };
    const { gravure, image, status } = site({ 'é b.png': await png(quadrants(82, 60)) }, { config });
    const signed = gravure.sign(url, { expires: new Date(4e12) });
    expect([(await image(signed)).width, await status(signed.replace('=4000', '=5000'))]).toEqual([41, 403]);
  },
);
