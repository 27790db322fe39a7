// quality=auto and finals, as a client gets them.
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { scorerOf } from '../../../../src/engine/worker/quality/score.js';
import { lowestQuality } from '../../../../src/engine/worker/quality/search.js';
import { lumaOf, similarity } from '../../../../src/engine/worker/quality/ssim.js';
import { toRaster } from '../../../../src/formats/raster.js';
import { createOrigin } from '../../../../src/http/origin.js';
import { createService } from '../../../../src/service.js';
import { later } from '../../../support/cleanup.js';
import { paint, png, textured, waves } from '../../../support/images.js';
import { client, folder, site } from '../../../support/site.js';
import { subject } from '../../../support/subjects.js';

const frames = { width: 160, height: 6 * 120, channels: 3, pageHeight: 120 };
const files = {
  'photo.png': await png(subject('photo', 1, 240, 160)),
  'wide.jpg': await textured(200, 140).withIccProfile('p3').jpeg({ quality: 65 }).toBuffer(),
  'busy.png': await png(textured(200, 140)),
  'veil.png': await png(subject('photo', 2, 200, 140).ensureAlpha(0.7)),
  'chart.png': await png(
    paint(240, 160, (x, y) =>
      x % 24 < 14 && y > (x - (x % 24)) / 2 ? [(x - (x % 24)) % 256, 90, 200] : [255, 255, 255],
    ),
  ),
  'red.png': await png(paint(200, 140, (x, y) => ((x * x + 3 * y) % 7 < 2 && y % 12 < 8 ? [230, 0, 0] : [0, 0, 200]))),
  'film.webp': await sharp(await textured(160, 720).raw().toBuffer(), { raw: frames, animated: true })
    .webp({ lossless: true, effort: 0 })
    .toBuffer(),
};
const root = folder(files);
const drafts = site({}, { root });
const scoreOf = async (name, body) => scorerOf(await toRaster(sharp(files[name])))(body);

function finalsWith(images = {}) {
  const service = createService({
    root,
    cache: folder(),
    waitsForFinals: true,
    config: { images: { refine: true, ...images } },
  });
  later(() => service.close());
  const { app } = createOrigin(service);
  return client((url, init) => app.request(url, init));
}
const finals = finalsWith();

describe('quality=auto', () => {
  test.each([
    ...['photo.png', 'busy.png'].flatMap((name) => ['jpg', 'webp', 'avif'].map((format) => [name, format])),
    ['veil.png', 'webp'],
    ['veil.png', 'avif'],
    ['red.png', 'jpg'],
  ])('reaches the target score for %s as %s, and little more', async (name, format) => {
    const score = await scoreOf(name, await drafts.bytes(`/${name}?format=${format}&quality=auto`));
    expect(score).toBeGreaterThanOrEqual(70);
    expect(score).toBeLessThan(74);
  });

  test('follows images.quality_score, and goes lossless if nothing else reaches it', async () => {
    const { bytes } = site({}, { root, config: { images: { quality_score: 85 } } });
    expect(Math.abs((await scoreOf('photo.png', await bytes('/photo.png?format=jpg&quality=auto'))) - 86)).toBeLessThan(
      1.5,
    );
    expect(await scoreOf('red.png', await bytes('/red.png?format=webp&quality=auto'))).toBe(100);
  });

  test('does not ruin a small subject on a blank page', async () => {
    const page = await png(sharp(files['photo.png']).extend({ right: 760, bottom: 540, background: 'white' }));
    const body = await site({ 'page.png': page }).bytes('/page.png?format=jpg&quality=auto');
    const part = await png(sharp(body).extract({ left: 0, top: 0, width: 240, height: 160 }));
    expect(await scoreOf('photo.png', part)).toBeGreaterThan(50);
  });

  test('is overridden by maxBytes', async () => {
    const { bytes } = site({}, { root, config: { images: { quality_score: 95 } } });
    expect((await bytes('/photo.png?format=webp&quality=auto&maxBytes=5000')).length).toBeLessThanOrEqual(5000);
  });

  test('gives a tiny image no less than the usual quality', async () => {
    const { bytes } = site({ 'icon.png': await png(waves(48, 48)) });
    expect(await bytes('/icon.png?format=webp&quality=auto')).toEqual(await bytes('/icon.png?format=webp&quality=76'));
  });

  test('works for an animation', async () => {
    const { bytes, meta } = await drafts.image('/film.webp?quality=auto');
    expect(meta.pages).toBe(6);
    expect(Math.abs((await scoreOf('film.webp', bytes)) - 71)).toBeLessThan(5);
  });

  test('reaches an SSIM if images.quality_target is set, in a final too', async () => {
    for (const { bytes } of [
      site({}, { root, config: { images: { quality_target: 0.9 } } }),
      finalsWith({ quality_target: 0.9 }),
    ]) {
      const [exact, seen] = await Promise.all(
        [files['photo.png'], await bytes('/photo.png?format=jpg&quality=auto')].map((file) => lumaOf(sharp(file))),
      );
      expect(similarity(exact, seen)).toBeGreaterThanOrEqual(0.9);
      expect(similarity(exact, seen)).toBeLessThan(0.92);
    }
  });

  test.each([
    ['as usual', (quality) => 36 + quality / 2, 2],
    ['much harder', (quality) => 1.5 * quality - 68, 5],
    ['much easier', (quality) => 62 + quality / 3, 5],
  ])('finds the quality of an image that is %s in few encodes', async (_, scoreAt, most) => {
    const tried = [];
    const attempt = async (quality) =>
      tried.push(quality) && { quality, score: scoreAt(quality), body: Buffer.alloc(quality) };
    const { score } = await lowestQuality(attempt, { format: 'jpeg', guess: 68 }, { minScore: 70, slack: 2 });
    expect([score >= 70 && score <= 72, tried.length <= most]).toEqual([true, true]);
  });
});

describe('a final', () => {
  const both = (url, headers) => Promise.all([drafts, finals].map(({ image }) => image(url, headers)));

  test.each([
    ...['jpg', 'webp', 'avif', 'jpg&quality=60', 'webp&quality=auto'].map((format) => ['photo.png', format]),
    ['veil.png', 'webp'],
    ['chart.png', 'png'],
  ])('of %s as %s is smaller than its draft, and looks no worse', async (name, format) => {
    const [draft, final] = await both(`/${name}?format=${format}`);
    expect(final.bytes.length).toBeLessThan(draft.bytes.length);
    expect(await scoreOf(name, final.bytes)).toBeGreaterThanOrEqual(await scoreOf(name, draft.bytes));
  });

  test('keeps a requested quality', async () => {
    const tableOf = (file) =>
      file
        .subarray(file.indexOf('ffdb', 0, 'hex'))
        .subarray(5, 69)
        .toString('hex');
    const atSixty = await Promise.all(
      [0, 2, 3].map((quantisationTable) => textured(16, 16).jpeg({ quality: 60, quantisationTable }).toBuffer()),
    );
    expect(atSixty.map(tableOf)).toContain(tableOf(await finals.bytes('/photo.png?format=jpg&quality=60')));
    expect((await finals.bytes('/chart.png?format=webp&quality=60')).includes('VP8L')).toBe(false);
  });

  test('keeps red text sharp, and does not trade that gain for a low quality', async () => {
    const [draft, final] = await both('/red.png?format=jpg');
    expect([draft, final].map(({ meta }) => meta.chromaSubsampling)).toEqual(['4:2:0', '4:4:4']);
    expect(await scoreOf('red.png', final.bytes)).toBeGreaterThan((await scoreOf('red.png', draft.bytes)) + 20);
    expect((await finals.image('/red.png?format=jpg&chroma=420')).meta.chromaSubsampling).toBe('4:2:0');
  });

  test('is progressive, unless the URL or the configuration says no', async () => {
    const url = '/photo.png?format=jpg';
    const made = [
      finals.image(url),
      finals.image(`${url}&enableProgressive=0`),
      finalsWith({ progressive: false }).image(url),
    ];
    expect((await Promise.all(made)).map(({ meta }) => meta.isProgressive)).toEqual([true, false, false]);
  });

  test('takes the smallest format that is accepted, and no other', async () => {
    const [draft, final] = await both('/chart.png?format=auto', { accept: 'image/avif,image/webp' });
    expect([draft.format, final.format, await scoreOf('chart.png', final.bytes)]).toEqual(['avif', 'webp', 100]);
    expect(await finals.header('/chart.png?format=auto', 'content-type', { accept: 'image/avif,image/webp' })).toBe(
      'image/webp',
    );
    expect((await finals.image('/chart.png?format=auto', { accept: 'image/avif' })).format).not.toBe('webp');
    expect((await finals.image('/chart.png?format=auto')).format).toBe('png');
  });

  test('fits maxBytes, and looks no worse than the draft that does', async () => {
    const [draft, final] = await both('/busy.png?format=jpg&maxBytes=4000');
    expect(final.bytes.length).toBeLessThanOrEqual(4000);
    expect(await scoreOf('busy.png', final.bytes)).toBeGreaterThanOrEqual(await scoreOf('busy.png', draft.bytes));
    expect(await finals.status('/busy.png?format=jpg&maxBytes=50')).toBe(400);
  });

  test('is the stripped source if the draft is, whatever its colour profile', async () => {
    const [draft, final] = await both('/wide.jpg?fixOrientation');
    expect([final.meta.icc !== undefined, final.bytes]).toEqual([true, draft.bytes]);
  });

  test('of a PNG that needs a palette to fit is no larger than its draft', async () => {
    const [draft, final] = await both('/photo.png?maxBytes=20000');
    expect([draft.meta.isPalette, final.bytes.length <= draft.bytes.length]).toEqual([true, true]);
  });

  test('is encoded as its draft is with effort=0', async () => {
    const [draft, final] = await both('/photo.png?format=jpg&effort=0');
    expect(final.bytes).toEqual(draft.bytes);
  });

  test('keeps a configured effort', async () => {
    const [configured, named] = [
      finalsWith({ effort: { webp: 1 } }).bytes('/photo.png?format=webp'),
      finals.bytes('/photo.png?format=webp&effort=1'),
    ];
    expect(await configured).toEqual(await named);
    expect(await configured).not.toEqual(await finals.bytes('/photo.png?format=webp'));
  });
});
