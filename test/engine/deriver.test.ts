import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { coarseJpeg } from '../../src/formats/jpeg/scans.js';
import {
  animation,
  BLUE,
  decode,
  expectColour,
  jpeg,
  meanError,
  paint,
  png,
  RED,
  textured,
} from '../support/images.js';
import { candidates, find, site } from '../support/site.js';

const spot = (x, y) => (Math.hypot(x - 540, y - 60) < 35 ? RED : [120, 120, 120]);
const files = {
  'a.jpg': await jpeg(textured(600, 400)),
  'busy.png': await png(textured(600, 400)),
  'glass.png': await png(paint(40, 40, () => [...RED, 128])),
  'move.gif': await animation('gif', [RED, BLUE]),
  'spot.png': await png(paint(600, 300, spot)),
  'aimed.png': await png(paint(600, 300, spot)),
  'aimed.png.meta.yaml': 'focus: [0.9, 0.2]',
};
const { gravure, image, bytes, header, json } = site(files, {
  config: { presets: { card: 'cropZoom=60,40&format=webp&classes=card', dark: 'preset=card&negate' } },
});

describe('format=auto', () => {
  test.each([
    ['a.jpg', 'image/avif,image/webp,*/*', 'avif'],
    ['a.jpg', 'image/webp,*/*;q=0.8', 'webp'],
    ['a.jpg', 'image/avif;q=0,image/webp', 'webp'],
    ['a.jpg', 'image/avif;q=0.5,image/webp', 'webp'],
    ['a.jpg', 'image/webp,image/avif', 'avif'],
    ['a.jpg', 'image/webp;q=0.8, Image/AVIF ; Q=0.9', 'avif'],
    ['a.jpg', 'image/avif-sequence,image/avif;q=0.1,image/webp;q=0.5', 'webp'],
    ['a.jpg', 'image/*', 'jpeg'],
    ['a.jpg', '*/*', 'jpeg'],
    ['glass.png', '*/*', 'png'],
    ['move.gif', 'image/avif,image/webp', 'webp'],
    ['move.gif', 'image/avif', 'gif'],
  ])('of %s for %s is %s', async (name, accept, format) => {
    const url = `/${name}?resize=30&format=auto`;
    const made = await image(url, { accept });
    expect([made.format, await header(url, 'vary', { accept })]).toEqual([format, 'Accept']);
    expect(made.meta.pages ?? 1).toBe(name === 'move.gif' ? 2 : 1);
  });

  test('keeps alpha, and can be the default', async () => {
    const automatic = site(files, { config: { images: { default_format: 'auto' } } });
    const made = await automatic.image(automatic.gravure.media['glass.png'].url(), { accept: 'image/avif' });
    expect(made.format).toBe('avif');
    expectColour(made.at(9, 9), [...RED, 128]);
  });
});

describe('encoding', () => {
  test.each(['webp', 'avif'])('lossless %s loses nothing', async (format) => {
    const crop = '/busy.png?crop=0,0,80,80';
    expect(meanError(await image(`${crop}&format=${format}&lossless`), await image(crop))).toBe(0);
  });

  test('JPEG is baseline unless progressive is requested, and a palette limits a PNG', async () => {
    expect((await image('/a.jpg?resize=90')).meta.isProgressive).toBe(false);
    expect((await image('/a.jpg?resize=90&enableProgressive')).meta.isProgressive).toBe(true);
    const { data } = await image('/busy.png?resize=90&palette=16');
    expect(new Set(new Uint32Array(new Uint8Array(data).buffer)).size).toBeLessThanOrEqual(16);
  });

  test.each([
    ['quality=89', '4:2:0'],
    ['quality=90', '4:4:4'],
    ['quality=90&chroma=420', '4:2:0'],
    ['chroma=444', '4:4:4'],
    ['chroma=444&chroma=auto', '4:2:0'],
  ])('a JPEG with %s has its colours in %s', async (query, subsampling) => {
    expect((await image(`/a.jpg?${query}`)).meta.chromaSubsampling).toBe(subsampling);
  });

  test('an AVIF has its colours in 4:4:4, unless chroma says otherwise', async () => {
    // The third byte of `av1C` has a bit for each axis on which the chroma is subsampled.
    const halved = (file) => file[file.indexOf('av1C') + 6] & 0x0c;
    const made = await Promise.all(['', '&chroma=420'].map((more) => bytes(`/a.jpg?resize=90&format=avif${more}`)));
    expect(made.map(halved)).toEqual([0, 0x0c]);
  });

  test('maxBytes picks the best quality that fits, or reports the smallest possible size', async () => {
    const [fitting, above] = [await bytes('/a.jpg?quality=40'), await bytes('/a.jpg?quality=41')];
    expect((await bytes(`/a.jpg?maxBytes=${above.length - 1}`)).equals(fitting)).toBe(true);
    expect(await json('/a.jpg?maxBytes=100')).toMatchObject({
      status: 400,
      accepted: expect.stringMatching(/at least \d+/),
    });
  });

  test('a preset expands to its actions, in pixels and in markup', async () => {
    expect(await bytes('/a.jpg?preset=dark')).toEqual(await bytes('/a.jpg?cropZoom=60,40&format=webp&negate'));
    expect(find(gravure.media['a.jpg'].preset('card').html())).toMatchObject({
      src: expect.stringContaining('?preset=card&'),
      class: 'card',
      width: '60',
    });
  });
});

describe('a focal point', () => {
  const showsSpot = async (url) => (await image(url)).data.some((value, at) => at % 4 === 1 && value < 50);

  test.each([
    '',
    'rotate=90&',
    'rotate=180&',
    'flip=0,1&',
    'flip=1,0&rotate=270&',
    'rotate=30&',
    'crop=200,0,400,300&',
  ])('stays in view after "%s"', async (before) => {
    const query = `${before}cropZoom=${/90|270/.test(before) ? '100,40' : '40,100'}`;
    expect(await showsSpot(`/spot.png?${query}`)).toBe(false);
    expect(await showsSpot(`/aimed.png?${query}`)).toBe(true);
    expect(await showsSpot(`/spot.png?${query}&focus=0.9,0.2`)).toBe(true);
    expect(await showsSpot(`/spot.png?${query}&focus=auto`)).toBe(true);
  });

  test('is in every srcset candidate', async () => {
    const all = candidates(gravure.media['aimed.png'].cropZoom(100, 200).derivatives([40, 70, 140]).srcset());
    expect(await Promise.all(all.map(({ url }) => showsSpot(url)))).toEqual([true, true, true, true]);
  });
});

test('an image from a kept reduction is as accurate as one from the source', async () => {
  const large = { 'big.jpg': await jpeg(textured(2400, 1600)) };
  const exact = await sharp(large['big.jpg'])
    .resize(330, 220, { fastShrinkOnLoad: false })
    .ensureAlpha()
    .raw()
    .toBuffer();
  const direct = site(large, { config: { pool: { reductions: 0 } } });
  const keeping = site(large, { config: { pool: { workers: 1 } } });
  await keeping.bytes('/big.jpg?resize=300');
  const [a, b] = [await direct.image('/big.jpg?resize=330'), await keeping.image('/big.jpg?resize=330')];
  expect(a.bytes.equals(b.bytes)).toBe(false);
  expect(meanError(b, { data: exact })).toBeLessThan(1.25 * meanError(a, { data: exact }));
});

describe('a progressive JPEG', async () => {
  const saved = (quality) => textured(2400, 1600).jpeg({ quality, progressive: true }).toBuffer();
  const fine = await saved(92);

  test('is read without its finest scans only if they hold little detail and the file is complete', async () => {
    expect(coarseJpeg(fine).length).toBeLessThan(0.8 * fine.length);
    for (const other of [await saved(20), fine.subarray(0, -9000), files['a.jpg']])
      expect(coarseJpeg(other)).toBeUndefined();
  });

  test('makes a thumbnail as accurate as from all scans, and uses all scans for a lossless result', async () => {
    const [quick, direct] = [{ workers: 1 }, { reductions: 0 }].map((pool) =>
      site({ 'p.jpg': fine }, { config: { pool } }),
    );
    const exact = await decode(await png(sharp(await png(sharp(fine))).resize(480)));
    const errors = await Promise.all(
      [quick, direct].map(async (each) => meanError(await each.image('/p.jpg?resize=480'), exact)),
    );
    expect(errors[0]).not.toBe(errors[1]);
    expect(errors[0]).toBeLessThan(1.1 * errors[1]);
    expect(
      meanError(await quick.image('/p.jpg?resize=480&format=png'), await direct.image('/p.jpg?resize=480&format=png')),
    ).toBe(0);
  });
});
