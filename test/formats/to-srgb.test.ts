import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ADOBE_RGB, iccChunk, LINEAR_GREY, withPngChunks, withProfile } from '../support/formats.js';
import { expectColour, jpeg, png, solid } from '../support/images.js';
import { PROJECT, site, write } from '../support/site.js';

const { root, image } = site({});
let count = 0;
async function shown(bytes, query = 'resize=20&format=png') {
  write(root, { [`${++count}.png`]: await bytes });
  return (await image(`/${count}.png?${query}`)).at(3, 3);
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

describe('colour profiles are converted to sRGB', () => {
  const colourOf = async (name, content, query = 'resize=20') => {
    write(root, { [name]: await content });
    const made = await image(`/${name}?${query}`);
    expect(made.meta.icc).toBeUndefined();
    return made.at(5, 5);
  };
  const tone = [190, 90, 70];

  test.each(['resize=20', 'resize=20&negate&negate'])('CMYK, with a profile and without, under %s', async (query) => {
    const inks = () => solid(tone).toColourspace('cmyk');
    expectColour(await colourOf('cmyk.jpg', jpeg(inks().withIccProfile('cmyk')), query), tone, 20);
    expectColour(await colourOf('bare-cmyk.jpg', jpeg(inks()), query), tone, 20);
  });

  test('Adobe RGB', async () => {
    expectColour(
      await colourOf('adobe.jpg', withProfile(await jpeg(solid([180, 100, 60])), ADOBE_RGB)),
      [203, 100, 53],
      4,
    );
  });

  test('grey', async () => {
    const grey = await jpeg(solid([128, 128, 128]).toColourspace('b-w'));
    expectColour(await colourOf('linear.jpg', withProfile(grey, LINEAR_GREY)), [188, 188, 188], 3);
  });
});
