import sharp from 'sharp';
import { expect, test } from 'vitest';
import { seeded } from '../../../scripts/media/lake.mjs';
import { photographAsPng } from '../../../src/formats/png/photograph.js';
import { toRaster } from '../../../src/formats/raster.js';
import { paint } from '../../support/images.js';

test.each([3, 4])('with %i channels, every byte survives a round trip', async (channels) => {
  const [random, width, height] = [seeded(channels), 437, 301];
  // Noise over the whole range in some rows, and faint noise with many ties in the others.
  const data = Buffer.alloc(width * height * channels).map((_, at) => random() * (at % 9000 < 4000 ? 256 : 6));
  const file = await photographAsPng({ data, width, height, channels });
  expect((await sharp(file).raw().toBuffer()).equals(data)).toBe(true);
});

test('a repeating pattern is left to full deflate', async () => {
  const random = seeded(1);
  const tile = Array.from({ length: 40 * 40 }, () => [random(), random(), random()].map((each) => 255 * each));
  expect(
    await photographAsPng(await toRaster(paint(600, 400, (x, y) => tile[(y % 40) * 40 + (x % 40)]))),
  ).toBeUndefined();
});
