import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { iccChunk, LINEAR_GREY, withPngChunks } from '../support/formats.js';
import { expectColour, paint, png, solid } from '../support/pictures.js';
import { PROJECT, site, write } from '../support/site.js';

const { root, picture } = site({});
let count = 0;
async function shown(bytes, query = 'resize=20&format=png') {
  write(root, { [`${++count}.png`]: await bytes });
  return (await picture(`/${count}.png?${query}`)).at(3, 3);
}
const stated = async (colour, chunks) => shown(withPngChunks(await png(solid(colour)), chunks));
const codes = (primaries, transfer) => ({ cICP: Buffer.from([primaries, transfer, 0, 1]) });

test.each([
  // CSS Color 4 gives color(display-p3 0.9175 0.2003 0.1386) for sRGB's red.
  ['Display P3 by cICP', [234, 51, 35], codes(12, 13), [255, 0, 0]],
  ['linear light by cICP', [55, 55, 55], codes(1, 8), [128, 128, 128]],
  ['a gamma of 1', [55, 55, 55], { gAMA: [100_000] }, [128, 128, 128]],
  ['the usual gamma, which means sRGB', [20, 90, 200], { gAMA: [45_455] }, [20, 90, 200]],
  ['a gamma beside sRGB', [55, 55, 55], { sRGB: Buffer.from([0]), gAMA: [100_000] }, [55, 55, 55]],
  ['cICP beside a gamma', [55, 55, 55], { ...codes(1, 8), gAMA: [20_000] }, [128, 128, 128]],
  [
    "Adobe's primaries by cHRM",
    [144, 255, 60],
    { gAMA: [45_470], cHRM: [31_270, 32_900, 64_000, 33_000, 21_000, 71_000, 15_000, 6000] },
    [0, 255, 0],
  ],
])('a PNG with %s', async (_, colour, chunks, wanted) => expectColour(await stated(colour, chunks), wanted, 5));

test.each([
  ['PQ', 16, [100, 148, 170, 192]],
  ['HLG', 18, [110, 191, 225, 255]],
])('%s is tone-mapped: highlights stay apart, and the peak is white', async (_, transfer, levels) => {
  const greys = [];
  for (const level of levels) greys.push((await stated([level, level, level], codes(9, transfer)))[0]);
  const [, paper, bright, peak] = greys;
  expect([greys.toSorted((a, b) => a - b), paper > 175, bright < 245, peak > 250]).toEqual([greys, true, true, true]);
});

test('a grey profile is applied at 16 bits', async () => {
  const grey = await solid([55, 55, 55]).toColourspace('grey16').png().toBuffer();
  expectColour(await shown(withPngChunks(grey, { iCCP: iccChunk(LINEAR_GREY) })), [128, 128, 128], 2);
});

test('a HEIC that declares its colour space by codes is converted', async () => {
  const heic = readFileSync(join(PROJECT, 'test/fixtures/linear.heic'));
  expectColour(await shown(heic), [128, 128, 128], 4);
});

test.each([
  'smooth=2',
  'sharp',
  'emboss',
  'edge',
  'unsharp=3',
  'median=5',
  'normalize',
  'blur=2',
  'pixelate=7',
  'rotate=20',
  'resize=17',
])('%s shows nothing of the colour under transparent pixels', async (query) => {
  const results = [];
  for (const hidden of [
    [255, 0, 0],
    [0, 0, 255],
  ]) {
    const inside = (x, y) => Math.hypot(x - 20, y - 20) < 12;
    write(root, {
      [`${++count}.png`]: await png(
        paint(40, 40, (x, y) => (inside(x, y) ? [90 + 3 * x, 180, 120, 255] : [...hidden, 0])),
      ),
    });
    const { data } = await picture(`/${count}.png?${query}&background=gray&lossless`);
    results.push(data);
  }
  expect(results[0].equals(results[1])).toBe(true);
});
