import { expect, test } from 'vitest';
import { paint, png } from '../../../support/images.js';
import { site, write } from '../../../support/site.js';

const { root, image } = site({});
let count = 0;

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
    const { data } = await image(`/${count}.png?${query}&background=gray&lossless`);
    results.push(data);
  }
  expect(results[0].equals(results[1])).toBe(true);
});
