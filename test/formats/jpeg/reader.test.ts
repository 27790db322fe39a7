// Compares the JPEG reader for small sizes with sharp.
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { baselineOf } from '../../../src/formats/jpeg/baseline.js';
import { readScaled } from '../../../src/formats/jpeg/reader.js';
import { layOut, MARGIN } from '../../../src/formats/wasm.js';
import { baselineJpeg } from '../../support/baseline-jpeg.js';
import { ADOBE_RGB, withProfile } from '../../support/formats.js';
import { decode, meanError, paint, png, textured, waves } from '../../support/images.js';
import { site, write } from '../../support/site.js';

const words = (width, height) => {
  const lines = Array.from(
    { length: height / 14 + 1 },
    (_, row) => `<text y="${14 * row}">${'Waltz, nymph '.repeat(12)}</text>`,
  );
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-size="13">${lines.join('')}</svg>`;
  return sharp(Buffer.from(svg)).flatten({ background: 'white' });
};
const SUBJECTS = {
  photo: textured,
  waves,
  text: words,
  stripes: (width, height) =>
    paint(width, height, (x, y) => ((y < height / 2 ? x : y) % 3 ? [255, 255, 255] : [0, 0, 0])),
  edges: (width, height) => paint(width, height, (x, y) => ((x + 2 * y) % 74 < 37 ? [255, 0, 0] : [0, 0, 255])),
};
const imageOf = async (subject, width, height) => decode(await png(SUBJECTS[subject](width, height)));
const read = (bytes, eighths) => {
  const jpeg = baselineOf(bytes);
  return jpeg && readScaled(jpeg, eighths);
};

/** The mean error of a scaled image against a box average of the full-size pixels. */
function errorOf({ data, width, height }, full, eighths) {
  const side = 8 / eighths;
  let [sum, count] = [0, 0];
  for (let y = 0; y < height && (y + 1) * side <= full.height; y++) {
    for (let x = 0; x < width && (x + 1) * side <= full.width; x++, count += 3) {
      const mean = [0, 0, 0];
      const share = (at, from) => Math.min(at + 1, (from + 1) * side) - Math.max(at, from * side);
      for (let v = Math.floor(y * side); v < (y + 1) * side - 1e-9; v++)
        for (let u = Math.floor(x * side); u < (x + 1) * side - 1e-9; u++)
          for (const c of [0, 1, 2]) mean[c] += (full.at(u, v)[c] * share(u, x) * share(v, y)) / side ** 2;
      for (const c of [0, 1, 2]) sum += Math.abs(mean[c] - data[3 * (y * width + x) + c]);
    }
  }
  return sum / count;
}

const coding = fc.record({
  across: fc.constantFrom(1, 2),
  down: fc.constantFrom(1, 2),
  grey: fc.constantFrom(false, false, true),
  interval: fc.constantFrom(0, 1, 3, 11),
  step: fc.constantFrom(1, 2, 6),
});

test('every subsampling, with restart markers, at odd sizes and at every scale', async () => {
  const side = fc.integer({ min: 9, max: 90 });
  await fc.assert(
    fc.asyncProperty(side, side, coding, async (width, height, options) => {
      const bytes = baselineJpeg(
        await imageOf('waves', width + 200, height + 200).then((all) => ({ ...all, width, height })),
        options,
      );
      const full = await decode(bytes);
      for (const eighths of [1, 2, 3, 4]) {
        const raster = read(bytes, eighths);
        expect([raster.width, raster.height]).toEqual([width, height].map((each) => Math.ceil((each * eighths) / 8)));
        expect(errorOf(raster, full, eighths)).toBeLessThan(2.5);
      }
    }),
    { seed: 8, numRuns: 60 },
  );
});

const quick = site({});
const put = (files) => write(quick.root, files);
const plain = site({}, { root: quick.root, config: { pool: { jpeg_reader: false } } });

test.each(Object.keys(SUBJECTS))(
  "%s: a result is as close to a lossless resize as sharp's own shrink-on-load",
  async (subject) => {
    const cases = fc.sample(
      fc.tuple(
        fc.integer({ min: 500, max: 900 }),
        fc.integer({ min: 50, max: 98 }),
        fc.constantFrom('4:2:0', '4:4:4'),
        fc.integer({ min: 6, max: 46 }),
      ),
      { seed: subject.length, numRuns: 5 },
    );
    for (const [index, [side, quality, chromaSubsampling, percent]] of cases.entries()) {
      const bytes = await SUBJECTS[subject](side, side).jpeg({ quality, chromaSubsampling }).toBuffer();
      put({ [`${subject}${index}.jpg`]: bytes });
      const width = Math.round((side * percent) / 100);
      const truth = await decode(await png(sharp(bytes).resize(width, width, { fastShrinkOnLoad: false })));
      const ours = meanError(await quick.image(`/${subject}${index}.jpg?resize=${width}`), truth);
      const sharps = meanError(await decode(await sharp(bytes).resize(width).jpeg({ quality: 85 }).toBuffer()), truth);
      expect(ours, `${side} px to ${width}`).toBeLessThan(1.25 * sharps + 1.5);
    }
  },
);

test.each([
  ['vertical', (x) => x % 4 < 2],
  ['horizontal', (_, y) => y % 3 < 1],
  ['slanted', (x, y) => (x + y / 5) % 4.4 < 2.2],
])(
  'a patch of %s stripes of 32 pixels is left to sharp, wherever it is, but the same image without it is not',
  async (_, isDark) => {
    const saved = (isStripe) =>
      paint(400, 300, (x, y) => (isStripe(x, y) && isDark(x, y) ? [40, 40, 90] : [200, 190, 180]))
        .jpeg({ quality: 80 })
        .toBuffer();
    for (const [left, top] of [
      [0, 0],
      [101, 57],
      [367, 267],
    ]) {
      const bytes = await saved((x, y) => x >= left && x < left + 32 && y >= top && y < top + 32);
      expect([1, 2, 3, 4].filter((eighths) => read(bytes, eighths))).toEqual([]);
    }
    expect(read(await saved(() => false), 2)).toBeDefined();
  },
);

test('orientations and profiles come out as without the reader', async () => {
  const files = { 'adobe.jpg': withProfile(await waves(803, 597).jpeg().toBuffer(), ADOBE_RGB) };
  for (let orientation = 2; orientation <= 8; orientation++)
    files[`${orientation}.jpg`] = await waves(803, 597).withMetadata({ orientation }).jpeg().toBuffer();
  put(files);
  for (const name of Object.keys(files)) {
    const [ours, sharps] = await Promise.all([quick, plain].map(({ image }) => image(`/${name}?cropZoom=120,70`)));
    expect(meanError(ours, sharps), name).toBeLessThan(2.5);
  }
});

test('a damaged file is still rejected', async () => {
  const bytes = await textured(800, 600).jpeg().toBuffer();
  const gap = Buffer.concat([bytes.subarray(0, bytes.length / 3), bytes.subarray(bytes.length / 2)]);
  put({ 'cut.jpg': bytes.subarray(0, bytes.length / 2), 'gap.jpg': gap });
  for (const name of ['cut', 'gap']) expect((await quick.get(`/${name}.jpg?resize=80`)).status).toBe(422);
});

test('a table with an invalid ID is left to sharp, even if it is not used', async () => {
  const bytes = baselineJpeg(await imageOf('waves', 40, 40), { grey: true });
  expect(read(bytes, 1)).toBeDefined();
  // The last table is the chroma table. Its ID comes before 16 counts and 162 symbols.
  bytes[bytes.indexOf(Buffer.from([0xff, 0xda])) - 179] = 5;
  expect(read(bytes, 1)).toBeUndefined();
});

test('whatever bytes are changed, the reader terminates, stays in its buffers, and accepts only what sharp decodes', async () => {
  const image = await imageOf('photo', 70, 50);
  const seeds = fc.sample(coding, { seed: 3, numRuns: 6 }).map((options) => baselineJpeg(image, options));
  const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 17, 0x7f, 0xd9, 0xff), fc.boolean()), {
    minLength: 1,
    maxLength: 4,
  });
  const outcomes = { taken: 0, left: 0 };
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...seeds),
      edits,
      fc.integer({ min: 1, max: 4 }),
      async (seed, changes, eighths) => {
        const bytes = Buffer.from(seed);
        // The signature and the size stay, since the probe and the limits have checked them before.
        const size = seed.indexOf(Buffer.from([0xff, 0xc0])) + 5;
        for (const [at, value, flips] of changes)
          bytes[at % bytes.length] = flips ? bytes[at % bytes.length] ^ (value || 4) : value;
        seed.copy(bytes, 0, 0, 3);
        seed.copy(bytes, size, size, size + 4);
        // Memory below the first buffer and far above the last must not change.
        const { memory, at } = layOut({ all: 2e6 });
        const guards = [memory.subarray(at.all - MARGIN, at.all - 64), memory.subarray(1.2e6, 2e6)];
        for (const guard of guards) guard.fill(0xa5);
        const raster = read(bytes, eighths);
        outcomes[raster ? 'taken' : 'left']++;
        for (const guard of guards) expect(guard.equals(Buffer.alloc(guard.length, 0xa5))).toBe(true);
        if (raster) await sharp(bytes, { failOn: 'error' }).raw().toBuffer();
      },
    ),
    { seed: 5, numRuns: process.env.npm_lifecycle_event === 'fuzz' ? 100_000 : 1000 },
  );
  expect(Math.min(outcomes.taken, outcomes.left)).toBeGreaterThan(100);
}, 900_000);
