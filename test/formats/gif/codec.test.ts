import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { bytesOfBuffer } from '../../../src/formats/bytes.js';
import { animation, frameWriter } from '../../../src/formats/gif/codec.js';
import { probe } from '../../../src/formats/probe.js';
import { toRaster } from '../../../src/formats/raster.js';
import { frameWriter as webpWriter } from '../../../src/formats/webp/codec.js';
import { longGif } from '../../support/formats.js';
import { decode, meanError, paint, png, solid, textured, worstBlock } from '../../support/images.js';
import { site } from '../../support/site.js';

/** Frames of at most 200 colours, some of whose pixels are transparent or unchanged. */
const films = fc
  .record({
    width: fc.integer({ min: 1, max: 150 }),
    height: fc.integer({ min: 1, max: 90 }),
    count: fc.integer({ min: 1, max: 4 }),
    colours: fc.constantFrom(1, 2, 5, 200),
    alpha: fc.boolean(),
    seed: fc.nat(),
  })
  .map(({ width, height, count, colours, alpha, seed }) => {
    let state = seed + 1;
    const next = (below) => {
      state = (state * 48_271) % 2_147_483_647;
      return state % below;
    };
    const colour = (index) => [(index * 37) % 256, (index * 101) % 256, index];
    let data = Buffer.alloc(width * height * 4);
    const frames = Array.from({ length: count }, (_, frame) => {
      data = Buffer.from(data);
      for (let at = frame ? 4 * next(width * height) : 0; at < data.length; at += 4) {
        if (frame === 0 || next(3) === 0)
          data.set(alpha && next(4) === 0 ? [0, 0, 0, 0] : [...colour(next(colours)), 255], at);
      }
      return data;
    });
    return { width, height, frames };
  });
const shown = (data) => Buffer.from(data.map((value, at) => (data[at | 3] ? value : 0)));
const asRgba = ({ data, ...raw }) => sharp(data, { raw }).ensureAlpha().raw().toBuffer();

test('libvips reads what the writer writes, exactly', async () => {
  await fc.assert(
    fc.asyncProperty(films, async ({ width, height, frames }) => {
      const writer = frameWriter({}, 3);
      for (const data of frames) await writer.add({ raster: { data, width, height, channels: 4 }, delay: 70 });
      const { data, meta } = await decode(writer.finish());
      expect([shown(data).equals(Buffer.concat(frames)), meta.loop, meta.delay]).toEqual([
        true,
        3,
        frames.map(() => 70),
      ]);
    }),
    { seed: 13, numRuns: 60 },
  );
});

test('the reader returns the same pixels as libvips, also for interlaced files', async () => {
  await fc.assert(
    fc.asyncProperty(films, fc.boolean(), async ({ width, height, frames }, progressive) => {
      const raw = { width, height: height * frames.length, channels: 4, pageHeight: height };
      const gif = await sharp(Buffer.concat(frames), { raw, animated: true })
        .gif({ effort: 1, progressive })
        .toBuffer();
      const read = [];
      for (const { raster } of (await animation(gif, probe(bytesOfBuffer(gif)))).frames)
        read.push(await asRgba(raster));
      expect(shown(Buffer.concat(read)).equals(shown((await decode(gif)).data))).toBe(true);
    }),
    { seed: 14, numRuns: 60 },
  );
});

const [WIDTH, HEIGHT, COUNT] = [400, 240, 12];
const text = (x, y) =>
  y % 12 < 7 && Math.sin(Math.floor(x / 2) ** 2 + 7 * Math.floor(y / 3)) > 0.3 ? [20, 30, 40] : [250, 250, 240];
const strip = paint(WIDTH, HEIGHT * COUNT, (x, y) =>
  Math.hypot(x - 30 * Math.floor(y / HEIGHT), (y % HEIGHT) - 100) < 25 ? [200, 60, 30] : text(x, y % HEIGHT),
);
const raw = { width: WIDTH, height: HEIGHT * COUNT, channels: 3, pageHeight: HEIGHT };
const recording = await sharp(await strip.raw().toBuffer(), { raw, animated: true })
  .gif({ delay: Array(COUNT).fill(50) })
  .toBuffer();
const coloursOf = ({ data }) => new Set(new Uint32Array(data.buffer, data.byteOffset, data.length / 4));
const { image, status } = site({ 'a.gif': recording, 'long.gif': longGif(1280, 450), 'dot.gif': longGif(20, 1) });

test.each(['crop=30,20,200,200', 'flip=0,1', 'resize=200&kernel=nearest'])(
  '%s keeps every colour as it is',
  async (query) => {
    const [made, own] = [await image(`/a.gif?${query}`), coloursOf(await decode(recording))];
    expect([made.meta.pages, [...coloursOf(made)].filter((colour) => !own.has(colour))]).toEqual([COUNT, []]);
    expect(made.bytes.length).toBeLessThan(1.1 * recording.length);
  },
);

test('an unchanged GIF is no larger than its source', async () => {
  expect((await image('/a.gif?cropResize=900')).bytes.length).toBeLessThanOrEqual(1.02 * recording.length);
});

test('resized text of two colours gets the shades that its edges need, and its background stays flat', async () => {
  const [made, exact] = await Promise.all(
    ['', '&format=webp&lossless'].map((more) => image(`/a.gif?resize=330${more}`)),
  );
  expect(worstBlock(made, exact)).toBeLessThan(7);
  const disc = Array.from({ length: 20 }, (_, x) => made.at(89 + x, 4 * made.height + 82).join());
  expect(new Set(disc)).toEqual(new Set([exact.at(100, 4 * made.height + 82).join()]));
});

test.each(['png', 'webp&lossless', 'gif'])(
  'as %s, the part of the screen that no frame covers is transparent',
  async (format) => {
    const made = await image(`/dot.gif?flip=0,1&format=${format}`);
    expect([made.at(19, 0)[3], made.at(9, 9)[3]]).toEqual([255, 0]);
  },
);

test('new colours get a new palette', async () => {
  const [made, exact] = await Promise.all(
    ['gif', 'webp&lossless'].map((format) => image(`/a.gif?sepia&text=Hi,center,30,teal&format=${format}`)),
  );
  expect(meanError(made, exact)).toBeLessThan(1);
});

test('a WebP that is too long to buffer is written frame by frame, with the same pixels', async () => {
  const query = 'forceResize=1200,720&kernel=nearest';
  const [webp, gif] = await Promise.all([image(`/a.gif?${query}&format=webp&lossless`), image(`/a.gif?${query}`)]);
  expect([meanError(webp, gif), webp.meta.delay, webp.meta.loop]).toEqual([0, Array(COUNT).fill(50), 0]);
});

test.each([{ lossless: true }, { quality: 80 }])(
  'a streamed WebP (%j) does not re-encode the unchanged area between changes',
  async (encoding) => {
    const frames = await Promise.all(
      [0, 1, 2, 3, 4, 5].map(async (frame) => {
        const input = await png(solid([40 * frame, 90, 90], 8, 8));
        const corners = [
          { input, left: 0, top: 0 },
          { input, left: 392, top: 232 },
        ];
        return toRaster(sharp(await png(textured(400, 240).composite(corners))).removeAlpha());
      }),
    );
    const written = async (count) => {
      const writer = webpWriter({ ...encoding, effort: 2 }, 0);
      for (const raster of frames.slice(0, count)) await writer.add({ raster, delay: 100 });
      return writer.finish();
    };
    const [first, all] = [await written(1), await written(6)];
    expect(all.length).toBeLessThan(1.5 * first.length);
    const last = await toRaster(sharp(all, { page: 5 }));
    expect(worstBlock(last, frames[5])).toBeLessThan(worstBlock(await decode(first), frames[0]) + 3);
  },
);

test('an animation of more pixels than one image may have is served, and its still counts one frame', async () => {
  expect([await status('/long.gif?cropResize=64'), await status('/long.gif?format=jpg')]).toEqual([200, 200]);
});

test('a flat background keeps its exact colour beside a photograph that needs more than 256', async () => {
  const papers = [
    [255, 255, 255],
    [255, 255, 255],
    [200, 215, 190],
  ];
  const writer = frameWriter({ resampled: true }, 0);
  const rasters = await Promise.all(
    papers.map(async (paper, frame) => {
      const input = await png(textured(200, 150).linear(1.5, 20));
      return toRaster(solid(paper, 400, 200).composite([{ input, left: 90 * frame, top: 20 }]));
    }),
  );
  for (const raster of rasters) await writer.add({ raster, delay: 100 });
  const made = await decode(writer.finish());
  // In the second frame, the photograph has just moved off the sampled point.
  const seen = [made.at(300, 90), made.at(40, 290), made.at(40, 490)];
  expect(seen).toEqual(papers.map((paper) => [...paper, 255]));
});
