import sharp from 'sharp';
import { expect, test } from 'vitest';
import { decode, meanError, paint, textured } from '../../support/pictures.js';
import { site } from '../../support/site.js';

const TONES = Array.from({ length: 12 }, (_, index) => [index * 20, 250 - index * 15, (index * 90) % 256]);
const chart = () =>
  paint(600, 400, (x, y) =>
    Math.abs(y - 200 - 90 * Math.sin(x / 17)) < 2 || x % 23 === 0
      ? TONES[0]
      : TONES[1 + (Math.floor(Math.hypot(x, y) / 31) % 11)],
  );
const located = (picture) =>
  picture.withExif({ IFD0: { Model: 'Camera 9' }, IFD3: { GPSLatitude: '51/1 30/1 3230/100' } });
const files = {
  'chart.png': await located(chart()).png({ colours: 16, dither: 0, compressionLevel: 9 }).toBuffer(),
  'flat.png': await located(chart()).png({ compressionLevel: 9 }).toBuffer(),
  'thin.jpg': await located(textured(600, 400)).jpeg({ quality: 35, mozjpeg: true }).toBuffer(),
  'turned.jpg': await textured(600, 400).withMetadata({ orientation: 6 }).jpeg({ quality: 40 }).toBuffer(),
  'thin.webp': await located(textured(600, 400)).webp({ quality: 20 }).toBuffer(),
  'thin.avif': await located(textured(600, 400)).avif({ quality: 25, effort: 1 }).toBuffer(),
};
const { picture } = site(files);
const off = async (made, name) =>
  meanError(made, await decode(await sharp(files[name]).autoOrient().resize(made.width).png().toBuffer()));

test.each(Object.keys(files))(
  'an action that changes nothing gives about the bytes of %s, without its metadata',
  async (name) => {
    const made = await picture(`/${name}?cropResize=5000`);
    expect(made.bytes.length).toBeLessThanOrEqual(files[name].length * 1.02);
    expect([made.meta.exif, made.bytes.includes('Camera 9'), (await off(made, name)) < 5]).toEqual([
      undefined,
      false,
      true,
    ]);
  },
);

test.each(Object.keys(files))('a smaller %s is not a much larger file', async (name) => {
  const made = await picture(`/${name}?cropResize=450,450`);
  expect(made.bytes.length).toBeLessThanOrEqual(files[name].length * (name === 'flat.png' ? 2.5 : 1.5));
  expect(await off(made, name)).toBeLessThan(5);
});

test('a palette stays, unless lossless is asked for or the actions bring new colours', async () => {
  const hasPalette = async (query) => (await picture(`/chart.png?resize=300&${query}`)).meta.isPalette;
  expect([await hasPalette('rotate=90'), await hasPalette('lossless'), await hasPalette('blur=2')]).toEqual([
    true,
    false,
    false,
  ]);
});

test('a quality that is asked for is kept, and withheld originals are never copied', async () => {
  expect((await picture('/thin.jpg?quality=90')).bytes.length).toBeGreaterThan(files['thin.jpg'].length * 1.5);
  const { meta } = await site(files, { config: { security: { originals: false } } }).picture(
    '/thin.jpg?cropResize=5000',
  );
  expect([meta.isProgressive, (await picture('/thin.jpg?cropResize=5000')).meta.isProgressive]).toEqual([false, true]);
});
