import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { bmp, hugePng, ico } from '../../support/formats.js';
import {
  animation,
  BLUE,
  decode,
  expectColour,
  expectCorners,
  GREEN,
  jpeg,
  png,
  quadrants,
  RED,
  solid,
  textured,
  WHITE,
} from '../../support/images.js';
import { elements, eventually, PROJECT, site, write } from '../../support/site.js';

const { root, gravure, image, json, header } = site({});
const fixture = (name) => readFileSync(join(PROJECT, 'test/fixtures', name));
const put = async (name, content) => {
  write(root, { [name]: await content });
  return `/${name}`;
};
const photo = () => textured(640, 480);
const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" style="background:red">${Array.from({ length: 99 }, (_, x) => `<rect x="${x}"/>`).join('')}</svg>`;

const WHOLE = {
  'a.jpg': photo().jpeg().toBuffer(),
  'progressive.jpg': photo().jpeg({ progressive: true, quality: 60 }).toBuffer(),
  'a.png': png(photo()),
  'a.webp': photo().webp().toBuffer(),
  'a.avif': photo().avif({ effort: 0 }).toBuffer(),
  'a.tif': photo().tiff({ compression: 'lzw' }).toBuffer(),
  'a.gif': photo().gif({ effort: 1 }).toBuffer(),
  'moving.gif': animation('gif', Array(9).fill([RED, GREEN, BLUE]).flat()),
  'a.bmp': png(quadrants()).then(decode).then(bmp),
  'a.ico': png(textured(64, 64)).then((bytes) => ico([[64, bytes]])),
  'a.hif': fixture('quadrants.heic'),
  'a.jxl': fixture('quadrants.jxl'),
  'a.svg': Buffer.from(svg),
  'a.svgz': gzipSync(svg),
};

test.each(Object.keys(WHOLE))('%s is read when complete, and is a 422 when half of it is missing', async (name) => {
  const bytes = await WHOLE[name];
  await image(`${await put(name, bytes)}?resize=30&format=png`);
  for (const share of [0.3, 0.51]) {
    const half = await put(`half${share}-${name}`, bytes.subarray(0, bytes.length * share));
    for (const format of ['png', 'gif']) expect((await json(`${half}?resize=30&format=${format}`)).status).toBe(422);
  }
});

describe('damaged files', async () => {
  const whole = await jpeg(textured(400, 300));
  const tables = whole.indexOf(Buffer.from([0xff, 0xc0]));

  test.each([
    ['no end marker', whole.subarray(0, -2)],
    ['bytes after the end', Buffer.concat([whole, Buffer.from('trailer')])],
    [
      'stray bytes between segments',
      Buffer.concat([whole.subarray(0, tables), Buffer.alloc(3), whole.subarray(tables)]),
    ],
    ['stray bytes before the end', Buffer.concat([whole.subarray(0, -2), Buffer.alloc(40, 7), whole.subarray(-2)])],
  ])('a JPEG with %s is shown', async (name, content) => {
    await put(`${name}.jpg`, content);
    await put('whole.jpg', whole);
    const corner = async (file, format) => (await image(`/${file}.jpg?resize=100&format=${format}`)).at(99, 74);
    expectColour(await corner(name, 'png'), await corner('whole', 'png'), 0);
    // The whole file's draft comes from the JPEG reader, which leaves these files to sharp.
    expectColour(await corner(name, 'jpg'), await corner('whole', 'jpg'), 5);
  });

  test.each([
    ['empty.jpg', '', /empty/],
    ['page.jpg', '<!DOCTYPE html><html><body>Not found</body></html>', /HTML/],
    ['words.png', 'just some words', /not an image/i],
    ['half.jpg', whole.subarray(0, whole.length / 2), /premature end/i],
    ['half.png', (await png(textured(400, 300))).subarray(0, 9000), /PNG/],
  ])('%s is a 422 with the cause', async (name, content, cause) => {
    await put(name, content);
    const response = await json(`/${name}?resize=100`);
    expect(response).toMatchObject({ status: 422, message: expect.stringMatching(cause) });
    expect(response.message).not.toContain(root);
  });

  test('a file that is still being copied is rejected, and served once it is complete', async () => {
    const complete = await jpeg(
      textured(400, 300).composite([{ input: await png(solid(WHITE)), gravity: 'southeast' }]),
    );
    await put('copying.jpg', complete.subarray(0, complete.length / 2));
    expect((await json('/copying.jpg?resize=100')).status).toBe(422);
    await put('copying.jpg', complete);
    expectColour((await eventually(() => image('/copying.jpg?resize=100'))).at(97, 72), WHITE);
  });
});

describe('a truncated JPEG', () => {
  test.each([
    ['a.jpg', 40, 200],
    ['a.jpg', 4000, 422],
    ['progressive.jpg', 1500, 200],
  ])('%s with %i bytes missing returns %i', async (name, lost, status) => {
    const url = await put(`less${lost}-${name}`, (await WHOLE[name]).subarray(0, -lost));
    expect((await gravure.app.request(`${url}?resize=300`)).status).toBe(status);
  });

  test('with an end marker appended, or padded with zeros, is still rejected', async () => {
    const bytes = await WHOLE['a.jpg'];
    const half = bytes.subarray(0, bytes.length / 2);
    for (const [index, end] of [bytes.subarray(-2), Buffer.alloc(bytes.length / 2)].entries())
      expect((await json(`${await put(`ended${index}.jpg`, Buffer.concat([half, end]))}?resize=80`)).status).toBe(422);
  });
});

test.each([{ compression: 'lzw' }, { compression: 'deflate', tile: true }])(
  'a garbled TIFF (%j) is an error, not a blank image',
  async (options) => {
    const bytes = await photo().tiff(options).toBuffer();
    const url = await put(`garbled-${options.compression}.tif`, bytes.fill(0xa5, bytes.length >> 2, bytes.length >> 1));
    expect((await json(`${url}?resize=80`)).status).toBe(422);
  },
);

test('a HEIC whose coded data has a run of zeros is an error, not a grey image', async () => {
  const bytes = fixture('quadrants.heic');
  const url = await put('zeros.heic', bytes.fill(0, bytes.length - 60, bytes.length - 20));
  expect(await json(`${url}?format=png`)).toMatchObject({ status: 422, message: expect.stringContaining('zeros') });
});

test('the error for an unsupported file names its format or compression', async () => {
  const tiff = await quadrants().tiff({ compression: 'lzw' }).toBuffer();
  tiff.writeUInt16LE(50_000, tiff.lastIndexOf(Buffer.from('0301030001000000', 'hex')) + 8);
  const os2 = (await WHOLE['a.bmp']).fill(12, 14, 15);
  for (const [name, content, cause] of [
    ['z.tif', tiff, 'Zstandard'],
    ['os2.bmp', os2, 'OS/2'],
    ['a.psd', '8BPS', 'PSD'],
    ['psd.png', '8BPS', 'PSD'],
  ])
    expect(await json(`${await put(name, content)}?resize=9`)).toMatchObject({
      status: 422,
      message: expect.stringContaining(cause),
    });
  expect((await json('/a.psd')).status).toBe(404);
});

test('JPEG XL is served unchanged, and markup requests a JPEG of its upright size', async () => {
  expect(await header(await put('x.jxl', fixture('quadrants.jxl')), 'content-type')).toBe('image/jxl');
  const medium = gravure.media['x.jxl'];
  const made = await image(medium.url());
  expect([made.format, made.size]).toEqual(['jpeg', [medium.width, medium.height]]);
  expectCorners(made);
});

test('an AVIF that lists its rotation before its size is not stretched', async () => {
  const bytes = await quadrants(120, 80).withMetadata({ orientation: 6 }).avif({ effort: 0 }).toBuffer();
  // In `ipma`, the first item's number of properties comes after the version, the count of items and its id.
  const count = bytes.indexOf('ipma') + 14;
  bytes.subarray(count + 1, count + 1 + bytes[count]).reverse();
  expect((await image(`${await put('turned.avif', bytes)}?format=png`)).size).toEqual([80, 120]);
});

test('an animated AVIF returns its first frame, and an .apng is a PNG', async () => {
  expectCorners(await image(`${await put('moving.avif', fixture('moving.avif'))}?format=png`));
  expectCorners(await image(`${await put('a.apng', png(quadrants()))}?resize=60`));
});

test.each([
  [4, { palette: [RED, BLUE], at: (_, y) => Number(y > 15) }],
  [24, { at: (_, y) => (y > 15 ? BLUE : RED).toReversed() }],
  [32, { at: (x, y) => [...(y > 15 ? BLUE : RED).toReversed(), x < 4 ? 0 : 255] }],
])('an icon returns its largest bitmap, of %i bits, with its mask', async (bits, bitmap) => {
  const icon = ico([
    [16, await png(quadrants(16, 16))],
    [33, { bits, hidden: (x) => x < 4, ...bitmap }],
  ]);
  const made = await image(`${await put(`${bits}.ico`, icon)}?format=png`);
  expect([made.size, made.at(1, 1)[3]]).toEqual([[33, 33], 0]);
  expectColour(made.at(20, 2), [...RED, 255], 0);
  expectColour(made.at(20, 30), [...BLUE, 255], 0);
});

test('an image too tall for WebP and AVIF keeps a format that supports its size', async () => {
  await put('tall.png', hugePng(40, 30_000));
  const made = await image('/tall.png?resize=30&format=auto', { accept: 'image/avif,image/webp' });
  expect([made.format, made.size]).toEqual(['png', [30, 22_500]]);
  const tags = (medium) => elements(medium.picture().html()).map(({ tag }) => tag);
  expect([tags(gravure.media['tall.png']), tags(gravure.media['tall.png'].resize(10))]).toEqual([
    ['img'],
    ['picture', 'source', 'source', 'img'],
  ]);
});
