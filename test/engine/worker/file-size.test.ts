import sharp from 'sharp';
import { expect, test } from 'vitest';
import { bytesOfBuffer } from '../../../src/formats/bytes.js';
import { probe } from '../../../src/formats/probe.js';
import { decode, meanError, paint, textured, waves, worstBlock } from '../../support/images.js';
import { site } from '../../support/site.js';
import { subject } from '../../support/subjects.js';

const TONES = Array.from({ length: 12 }, (_, index) => [index * 20, 250 - index * 15, (index * 90) % 256]);
const chart = () =>
  paint(600, 400, (x, y) =>
    Math.abs(y - 200 - 90 * Math.sin(x / 17)) < 2 || x % 23 === 0
      ? TONES[0]
      : TONES[1 + (Math.floor(Math.hypot(x, y) / 31) % 11)],
  );
const located = (pipeline) =>
  pipeline.withExif({ IFD0: { Model: 'Camera 9' }, IFD3: { GPSLatitude: '51/1 30/1 3230/100' } });
const files = {
  'chart.png': await located(chart()).png({ colours: 16, dither: 0, compressionLevel: 9 }).toBuffer(),
  'flat.png': await located(chart()).png({ compressionLevel: 9 }).toBuffer(),
  'thin.jpg': await located(textured(600, 400)).jpeg({ quality: 35, mozjpeg: true }).toBuffer(),
  'turned.jpg': await textured(608, 400).withMetadata({ orientation: 6 }).jpeg({ quality: 40 }).toBuffer(),
  'thin.webp': await located(textured(600, 400)).webp({ quality: 20 }).toBuffer(),
};
/** Two series of nearly one colour, among many others. */
const lines = paint(600, 400, (x, y) => {
  const series = Math.floor((y + 30 * Math.sin(x / 40)) / 3);
  return series % 12 === 5 ? [225 - 9 * (series % 5), 60 + 4 * (series / 12), 40] : [255, 255, 255];
});
const drawings = {
  'lines.png': await lines.png({ compressionLevel: 9 }).toBuffer(),
  'page.png': await subject('text', 1, 600, 400).png({ colours: 16, compressionLevel: 9 }).toBuffer(),
  'screen.webp': await subject('screenshot', 1, 600, 400).webp({ lossless: true }).toBuffer(),
  'screen.avif': await subject('screenshot', 1, 600, 400).avif({ quality: 15, effort: 1 }).toBuffer(),
  'calm.jpg': await waves(600, 400).jpeg({ quality: 70 }).toBuffer(),
};
const { image, bytes } = site({ ...files, ...drawings });
const off = async (made, name) =>
  meanError(made, await decode(await sharp(files[name]).autoOrient().resize(made.width).png().toBuffer()));

test.each(Object.keys(files))(
  'an action that changes nothing returns about the file size of %s, without its metadata',
  async (name) => {
    const made = await image(`/${name}?cropResize=5000`);
    expect(made.bytes.length).toBeLessThanOrEqual(files[name].length * 1.02);
    expect([made.meta.exif, made.bytes.includes('Camera 9'), (await off(made, name)) < 5]).toEqual([
      undefined,
      false,
      true,
    ]);
  },
);

test('the quality is lowered to stay within the file size of the source if the loss is not visible', async () => {
  const [made, usual] = await Promise.all(['', '&quality=85'].map((more) => bytes(`/calm.jpg?resize=590${more}`)));
  expect([made.length <= 1.02 * drawings['calm.jpg'].length, made.length < usual.length]).toEqual([true, true]);
});

test.each([
  ['screen.webp', 80],
  ['screen.avif', 50],
])('%s gets a larger file, and not a worse one than at quality %i', async (name, quality) => {
  const made = await bytes(`/${name}?resize=570`);
  expect(made.length).toBeGreaterThan(1.02 * drawings[name].length);
  expect(made.equals(await bytes(`/${name}?resize=570&quality=${quality}`))).toBe(true);
});

test.each(['webp', 'avif'])(
  'a lossless %s is detected as lossless, so that its quality is never lowered',
  async (format) => {
    const saved = (lossless) => waves(60, 40)[format]({ lossless, effort: 0 }).toBuffer();
    const known = async (lossless) => probe(bytesOfBuffer(await saved(lossless))).lossless;
    expect([await known(true), await known(false)]).toEqual([true, undefined]);
  },
);

test('a palette does not merge the colours of thin lines', async () => {
  const [made, exact] = await Promise.all(['', '&lossless'].map((more) => image(`/lines.png?resize=570${more}`)));
  const redder = made.data.map((value, at) =>
    Math.abs(value - made.data[at + 1] - exact.data[at] + exact.data[at + 1]),
  );
  expect([made.meta.isPalette, made.bytes.length < exact.bytes.length]).toEqual([true, true]);
  expect(redder.reduce((worst, error, at) => (at % 4 ? worst : Math.max(worst, error)), 0)).toBeLessThan(16);
});

test('a PNG gets no palette if its blended colours do not fit in one', async () => {
  const [made, exact] = await Promise.all(['', '&lossless'].map((more) => image(`/chart.png?resize=450${more}`)));
  expect([made.meta.isPalette, worstBlock(made, exact)]).toEqual([false, 0]);
});

test('a palette is kept, unless lossless is requested or the actions add new colours', async () => {
  const hasPalette = async (query) => (await image(`/page.png?resize=300&${query}`)).meta.isPalette;
  expect([await hasPalette('rotate=90'), await hasPalette('lossless'), await hasPalette('blur=2')]).toEqual([
    true,
    false,
    false,
  ]);
});

test('a requested quality is kept, and withheld originals are never copied', async () => {
  expect((await image('/thin.jpg?quality=90')).bytes.length).toBeGreaterThan(files['thin.jpg'].length * 1.5);
  const { meta } = await site(files, { config: { security: { originals: false } } }).image('/thin.jpg?cropResize=5000');
  expect([meta.isProgressive, (await image('/thin.jpg?cropResize=5000')).meta.isProgressive]).toEqual([false, true]);
});

test.each([
  ['a few scattered pixels change', (x, y, frame) => (x * 7 + y * 13 + frame * 5) % 97 === 0, true],
  ['all pixels change', () => true, false],
])('the WebP of a GIF in which %s is the smaller file', async (_, changes, isExact) => {
  const [width, height, channels] = [200, 120, 3];
  const still = await textured(width, height).png({ colours: 64 }).toBuffer().then(decode);
  const strip = paint(width, 8 * height, (x, row) => {
    const [y, frame] = [row % height, Math.floor(row / height)];
    return still.at(changes(x, y, frame) ? (x + 3 * frame) % width : x, y).slice(0, channels);
  });
  const raw = { width, height: 8 * height, channels, pageHeight: height };
  const gif = await sharp(await strip.raw().toBuffer(), { raw, animated: true })
    .gif({ dither: 0 })
    .toBuffer();
  const made = await site({ 'a.gif': gif }).image('/a.gif?format=webp');
  expect(made.bytes.length).toBeLessThan(gif.length);
  expect(made.data.equals((await decode(gif)).data)).toBe(isExact);
});
