import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { FORMATS } from '../../src/formats/table.js';
import { bmp } from '../support/formats.js';
import {
  animation,
  BLUE,
  decode,
  expectColour,
  expectCorners,
  GREEN,
  jpeg,
  paint,
  png,
  quadrants,
  RED,
  solid,
} from '../support/images.js';
import { find, PROJECT, site, write } from '../support/site.js';

const { root, gravure, image, header, bytes } = site({});
const put = async (name, content) => write(root, { [name]: await content });

/** Checks both the pixels and the size in the markup. */
async function expectQuadrants(name, tolerance) {
  const { src, width, height } = find(gravure.media[name].cropResize(60, 60).html());
  const made = await image(src);
  expect([made.size, [width, height].map(Number)]).toEqual([
    [60, 40],
    [60, 40],
  ]);
  expectCorners(made, undefined, tolerance);
  return made;
}

test('each folder that defines a format is in the table', () => {
  const folders = readdirSync(join(PROJECT, 'src/formats'), { recursive: true }).filter((path) =>
    /.\/format\.ts$/.test(path),
  );
  expect(FORMATS.map(({ name }) => `${name}/format.ts`).sort()).toEqual(folders.sort());
});

describe('EXIF orientation', () => {
  // How a camera stores the image for each tag: whether it is mirrored, and the rotation after that.
  const STORED = { 1: [0, 0], 2: [1, 0], 3: [0, 180], 4: [1, 180], 5: [1, 270], 6: [0, 270], 7: [1, 90], 8: [0, 90] };
  test.each(['jpg', 'png', 'webp', 'tiff'].flatMap((ending) => Object.keys(STORED).map((tag) => [ending, tag])))(
    '%s with tag %s comes out upright',
    async (ending, tag) => {
      const [mirrored, turn] = STORED[tag];
      const stored = sharp(await png(quadrants().flop(Boolean(mirrored)))).rotate(turn);
      const tagged = sharp(await png(stored)).withMetadata({ orientation: Number(tag) });
      await put(`o${tag}.${ending}`, tagged.toFormat(ending).toBuffer());
      expect((await expectQuadrants(`o${tag}.${ending}`)).meta.orientation).toBeUndefined();
    },
  );
});

describe('formats', async () => {
  test.each([
    ['deep.png', quadrants().toColourspace('rgb16').png(), 'png'],
    ['palette.png', quadrants().png({ palette: true }), 'png'],
    ['laced.png', quadrants().png({ progressive: true }), 'png'],
    ['lossy.webp', quadrants().webp(), 'webp'],
    ['exact.webp', quadrants().webp({ lossless: true }), 'webp'],
    ['a.avif', quadrants().avif({ effort: 0 }), 'avif'],
    ['a.tif', quadrants().tiff({ compression: 'lzw' }), 'jpeg'],
    ['a.gif', quadrants().gif(), 'gif'],
    ['progressive.jpg', quadrants().jpeg({ progressive: true }), 'jpeg'],
    ['jpeg-inside.png', quadrants().jpeg(), 'jpeg'],
    ['LOUD.JPG', quadrants().jpeg(), 'jpeg'],
    ['p3.jpg', quadrants().withIccProfile('p3').jpeg({ quality: 95 }), 'jpeg'],
    ['p3-deep.png', quadrants().toColourspace('rgb16').withIccProfile('p3').png(), 'png'],
  ])('%s', async (name, made, format) => {
    await put(name, made.toBuffer());
    expect((await expectQuadrants(name)).format).toBe(format);
  });

  test('BMP', async () => {
    await put('a.bmp', bmp(await decode(await png(quadrants()))));
    expect((await expectQuadrants('a.bmp')).format).toBe('png');
  });

  test('HEIC, which markup requests as a JPEG', async () => {
    await put('a.heic', readFileSync(join(import.meta.dirname, '../fixtures/quadrants.heic')));
    await expectQuadrants('a.heic');
    expect((await image(gravure.media['a.heic'].url())).format).toBe('jpeg');
  });

  test('the media type of an original comes from its content', async () => {
    await put('lying.png', jpeg(quadrants()));
    expect(await header('/lying.png', 'content-type')).toBe('image/jpeg');
  });

  test('grey with alpha keeps both', async () => {
    await put('grey.png', png(paint(20, 20, () => [90, 90, 90, 100]).toColourspace('b-w')));
    expectColour((await image('/grey.png?resize=10&colorize=50,0,0')).at(4, 4), [140, 90, 90, 100], 3);
  });

  test.each([
    [1, 1, 'cropZoom=30,20&sharp&blur=3&median&rotate=90', [20, 30]],
    [1, 1, 'resize=10%&trim&focus=auto', [1, 1]],
    [20_000, 100, 'resize=100', [100, 1]],
    [20_000, 100, 'cropZoom=300,200', [300, 200]],
    [100, 20_000, 'rotate=90&cropResize=400,400', [400, 2]],
  ])('%i×%i takes %s', async (width, height, query, size) => {
    await put(`${width}x${height}.png`, png(solid(RED, width, height)));
    const made = await image(`/${width}x${height}.png?${query}`);
    expect(made.size).toEqual(size);
    expectColour(made.at(0, 0), RED);
  });

  test('an SVG is served unchanged, and is drawn at the output size for a raster format', async () => {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 12 8"><rect width="6" height="8"/></svg>';
    await put('half.svg', svg);
    expect(String(await bytes('/half.svg?resize=600'))).toBe(svg);
    const made = await image('/half.svg?resize=600&format=png');
    expect([made.size, made.at(298, 9)[3], made.at(301, 9)[3]]).toEqual([[600, 400], 255, 0]);
  });

  test('transparency becomes white in a JPEG, with no dark fringe', async () => {
    await put('cut.png', png(paint(200, 200, (x) => (x < 101 ? [255, 255, 255, 255] : [0, 0, 0, 0]))));
    for (const query of ['resize=33', 'blur=3', 'rotate=10'])
      expect(Math.min(...new Set((await image(`/cut.png?${query}&format=jpg`)).data))).toBeGreaterThan(248);
  });
});

describe('metadata', async () => {
  const exif = { IFD0: { Make: 'Pinhole', Copyright: 'CC0 test' }, IFD3: { GPSLatitude: '51/1 30/1 0/1' } };
  const files = { 'm.jpg': await jpeg(solid(RED).withExif(exif).withIccProfile('p3')) };

  test('is dropped', async () => {
    const { meta } = await site(files).image('/m.jpg?resize=30');
    expect([meta.exif, meta.icc, meta.xmp]).toEqual([undefined, undefined, undefined]);
  });

  test('keeps copyright and a wide profile by setting, but never camera or location', async () => {
    const kept = site(files, { config: { images: { keep_copyright: true, keep_profile: true } } });
    const made = await kept.image('/m.jpg?resize=30');
    const { default: exifr } = await import('exifr');
    expect(Object.keys(await exifr.parse(made.bytes)).filter((tag) => /Copy|Make|GPS/.test(tag))).toEqual([
      'Copyright',
    ]);
    expect(made.meta.icc).toEqual((await sharp(files['m.jpg']).metadata()).icc);
    expectColour(made.at(5, 5), (await decode(files['m.jpg'])).at(5, 5), 3);
  });
});

describe.each(['gif', 'webp'])('an animated %s', async (format) => {
  await put(`move.${format}`, animation(format, [RED, GREEN, BLUE], { delay: [50, 120, 300], loop: 3 }));
  const negative = (colour) => colour.map((value) => 255 - value);

  test.each([
    ['resize=30&negate', [30, 20]],
    ['cropZoom=20,20&negate', [20, 20]],
    ['negate&crop=5,5,30,10&rotate=90', [10, 30]],
    ['negate&blur=4&flip=1,0&format=webp', [60, 40]],
  ])('keeps its frames, delays and loop through %s', async (query, size) => {
    const made = await image(`/move.${format}?${query}`);
    expect([made.size, made.meta.pages, made.meta.delay, made.meta.loop]).toEqual([size, 3, [50, 120, 300], 3]);
    for (const [frame, colour] of [RED, GREEN, BLUE].entries())
      expectColour(made.at(2, frame * made.height), negative(colour), 10);
  });

  test('returns its first frame as a JPEG', async () => {
    const made = await image(`/move.${format}?format=jpg`);
    expect(made.size).toEqual([60, 40]);
    expectColour(made.at(9, 39), RED);
  });
});

describe('names', () => {
  test.each(['a b.png', 'a+b.png', '100%.png', '%41.png', 'no#1.png', 'a,b;c=d&e.png', "it's (1).png", '写真.png'])(
    '%s',
    async (name) => {
      await put(name, png(quadrants()));
      await expectQuadrants(name);
    },
  );

  test.each([
    ['NFC', 'NFD'],
    ['NFD', 'NFC'],
  ])('stored in %s are found in %s', async (stored, asked) => {
    await put(`été ${stored}/café.png`.normalize(stored), png(quadrants()));
    expectCorners(await image(encodeURI(`/été ${stored}/café.png?resize=60`.normalize(asked))));
  });
});
