import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { scoredPart, scorerOf } from '../../../../src/engine/worker/quality/score.js';
import { ssimulacra2 } from '../../../../src/engine/worker/quality/ssimulacra2.js';
import { open, toRaster } from '../../../../src/formats/raster.js';
import { paint, textured } from '../../../support/images.js';
import { folder, PROJECT } from '../../../support/site.js';
import { subject } from '../../../support/subjects.js';

const RECORDED = join(PROJECT, 'test/fixtures/ssimulacra2.json');

const IMAGES = {
  photo: subject('photo', 1, 320, 240),
  'odd photo': subject('photo', 2, 203, 301),
  'small photo': subject('photo', 3, 113, 150),
  chart: subject('chart', 1, 300, 200),
  text: subject('text', 1, 260, 130),
  transparent: paint(150, 140, (x, y) => [
    (x * 7) % 256,
    128 + 100 * Math.sin(y / 3),
    x + (y % 90),
    Math.min(255, 2 * x),
  ]),
};

const withColours = (change) => (raster) => ({
  ...raster,
  data: raster.data.map((level, at) => (at % raster.channels === 3 ? level : Math.min(255, change(level, at, raster)))),
});

const asJpeg = (quality) => async (raster) => {
  const { data } = await toRaster(sharp(await open(raster).removeAlpha().jpeg({ quality }).toBuffer()));
  return withColours((_, at) => data[3 * Math.floor(at / raster.channels) + (at % raster.channels)])(raster);
};

const DISTORTIONS = {
  'JPEG 20': asJpeg(20),
  'JPEG 75': asJpeg(75),
  bands: withColours((level) => (level & ~15) + 8),
  noise: withColours((level, at) => Math.max(0, level + (Math.imul(at * at, 2_654_435_761) >> 28))),
  smear: withColours((level, at, { data, channels }) => (3 * level + (data[at + channels] ?? level)) >> 2),
  tint: withColours((level, at, { channels }) => (at % channels === 0 ? level + 6 : level)),
};

const pairs = [];
for (const [image, pipeline] of Object.entries(IMAGES)) {
  const exact = await toRaster(pipeline);
  for (const [name, distort] of Object.entries(DISTORTIONS))
    pairs.push([`${image}, ${name}`, exact, await distort(exact)]);
}

if (process.env.SSIMULACRA2) {
  const [files, scores] = [['exact.png', 'seen.png'].map((name) => join(folder(), name)), {}];
  for (const [name, ...rasters] of pairs) {
    await Promise.all(rasters.map((raster, at) => open(raster).toFile(files[at])));
    scores[name] = Number(Number(execFileSync(process.env.SSIMULACRA2, files)).toFixed(2));
  }
  writeFileSync(RECORDED, `${JSON.stringify(scores, null, 2)}\n`);
}
const recorded = JSON.parse(readFileSync(RECORDED, 'utf8'));

test.each(pairs)(
  '%s scores within a point of the reference implementation, with WebAssembly and without',
  (name, exact, seen) => {
    const score = ssimulacra2(exact, seen, true);
    expect(Math.abs(score - recorded[name])).toBeLessThan(1);
    expect(ssimulacra2(exact, seen, false)).toBeCloseTo(score, 1);
  },
);

test('equal images score 100, at any size', async () => {
  for (const [width, height] of [
    [1, 1],
    [7, 300],
    [200, 120],
  ]) {
    const image = await toRaster(textured(width, height));
    expect(await scorerOf(image)(await open(image).png().toBuffer())).toBe(100);
  }
});

test('an icon scores about the same as the image it was cropped from', async () => {
  const scoreAt = async (side) => {
    const image = await toRaster(subject('photo', 4, 256, 256).extract({ left: 0, top: 0, width: side, height: side }));
    return scorerOf(image)(await open(image).jpeg({ quality: 70 }).toBuffer());
  };
  expect(Math.abs((await scoreAt(32)) - (await scoreAt(256)))).toBeLessThan(12);
});

test('a large image is scored on a bounded sample, with nearly the same score as the whole', async () => {
  const exact = await toRaster(subject('photo', 5, 900, 600).resize(5400, 3600));
  const file = await open(exact).jpeg({ quality: 50 }).toBuffer();
  expect(scoredPart(exact)).toMatchObject({ width: 4096, height: 3600 });
  const whole = ssimulacra2(exact, await toRaster(sharp(file)));
  expect(Math.abs((await scorerOf(exact)(file)) - whole)).toBeLessThan(1.5);
});
