// Compares every optimisation for speed or file size with the exact route, by the worst block of the result.
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { inputOfBytes } from '../../src/engine/stored-reductions.js';
import { Decoder, keptReductions } from '../../src/engine/worker/decode.js';
import { encodeOnce } from '../../src/engine/worker/encode.js';
import { SourceImage } from '../../src/engine/worker/source-image.js';
import { toRaster } from '../../src/formats/raster.js';
import { splitOnLoad } from '../../src/plan/on-load.js';
import { storedTaskFor } from '../../src/plan/route.js';
import { decode, png, worstBlock } from '../support/images.js';
import { site, write } from '../support/site.js';
import { SUBJECT_NAMES, subject } from '../support/subjects.js';

const RUNS = process.env.npm_lifecycle_event === 'fuzz' ? 120 : 6;
const LONG = 900_000;
const sample = (seed, record, numRuns = RUNS) =>
  fc.sample(fc.noBias(fc.record({ seed: fc.nat(), ...record })), { seed, numRuns });
const between = (min, max) => fc.integer({ min, max });

describe('decoding', () => {
  const SAVED = {
    baseline: (pipeline, quality) => pipeline.jpeg({ quality, chromaSubsampling: quality % 2 ? '4:2:0' : '4:4:4' }),
    progressive: (pipeline, quality) => pipeline.jpeg({ quality: 85 + (quality % 12), progressive: true }),
    png: (pipeline) => pipeline.png({ compressionLevel: 1 }),
  };
  /** The allowed error in levels, before encoding. Black on white is worst. JPEG encoding adds more than this. */
  const WORST = { photo: 9, chart: 13, stripes: 11, screenshot: 11, text: 16 };
  const taken = new Set();

  test.each(SUBJECT_NAMES)(
    '%s: every route matches the source route, whatever was requested before',
    async (name) => {
      const request = fc.tuple(between(6, 70), fc.constantFrom(85, 85, 85, undefined), fc.boolean());
      const cases = {
        width: between(700, 1000),
        quality: between(60, 96),
        requests: fc.array(request, { minLength: 4, maxLength: 4 }),
      };
      for (const [run, { seed, width, quality, requests }] of sample(name.length, cases).entries()) {
        const [kind, save] = Object.entries(SAVED)[[0, 1, 0, 2][run % 4]];
        const bytes = await save(subject(name, seed, width, 600), quality).toBuffer();
        const [image, store] = [new SourceImage(inputOfBytes(bytes, 'hash')), keptReductions(64e6)];
        for (const [percent, lossy, crops] of requests) {
          const size = { width: Math.round((width * percent) / 100), height: 6 * percent };
          const crop = { op: 'extract', left: 5, top: 0, width: size.width - 9, height: size.height };
          const steps = [{ op: 'resize', ...size }, ...(crops ? [crop] : [])];
          const task = { steps, frames: 1, goal: { kind: 'encode', format: lossy ? 'jpeg' : 'png', quality: lossy } };
          const { route, raster } = await new Decoder(image, [task], store).decode(task);
          taken.add(route);
          if (!raster) continue;
          const worst = worstBlock(raster, await image.load(splitOnLoad(steps), {}, toRaster));
          const why = `${kind} ${seed} to ${percent}% by ${route} q${quality}`;
          expect(worst, why).toBeLessThan(WORST[name] * (lossy ? 1 : 0.7));
        }
      }
    },
    LONG,
  );

  test.each(SUBJECT_NAMES)(
    '%s: the reduction on disk matches the source route',
    async (name) => {
      for (const { seed, percent } of sample(name.length, { percent: between(6, 43) }, RUNS / 3)) {
        const exact = new SourceImage(inputOfBytes(await png(subject(name, seed, 2700, 300)), 'exact'));
        // Pretend to be a HEIC, which gets a stored reduction at this width. The `stored` route never reads the source.
        const slow = new SourceImage({
          from: Buffer.alloc(0),
          hash: 'slow',
          metadata: { ...exact.metadata, format: 'heic' },
        });
        const steps = [{ op: 'resize', width: 27 * percent, height: 3 * percent }];
        const task = { steps, frames: 1, goal: { kind: 'encode', format: 'jpeg', quality: 85 } };
        const keeping = storedTaskFor(task, slow.metadata);
        const file = await exact.load(splitOnLoad(keeping.steps), {}, (image) => encodeOnce(image, keeping.goal));
        const stored = new SourceImage(inputOfBytes(file, 'stored'));
        const { route, raster } = await new Decoder(slow, [task], keptReductions(64e6), stored).decode(task);
        expect(route).toBe('stored');
        const worst = worstBlock(raster, await exact.load(splitOnLoad(steps), {}, toRaster));
        expect(worst, `${seed} to ${percent}%`).toBeLessThan(WORST[name]);
      }
    },
    LONG,
  );

  test('those cases took every route that a JPEG or a PNG of their size has', () => {
    expect([...taken].sort()).toEqual(['coarse', 'halve', 'kept', 'reader', 'reduce', 'source']);
  });
});

describe('saving bytes', () => {
  const { root, image } = site({});
  /** For each format: how to write a well-compressed source, and the action that turns size optimisations off. */
  const COMPACT = {
    png: [(pipeline) => pipeline.png({ compressionLevel: 9 }), 'lossless'],
    'palette.png': [(pipeline) => pipeline.png({ palette: true, effort: 2, dither: 0 }), 'lossless'],
    jpg: [(pipeline, quality) => pipeline.jpeg({ quality }), 'quality=85'],
    webp: [(pipeline, quality) => pipeline.webp({ quality, effort: 2 }), 'quality=80'],
    'lossless.webp': [(pipeline) => pipeline.webp({ lossless: true, effort: 1 }), 'quality=80'],
    avif: [(pipeline, quality) => pipeline.avif({ quality: quality - 20, effort: 0 }), 'quality=50'],
  };
  let saved = 0;

  test.each(SUBJECT_NAMES)(
    '%s: no block is much worse than without size optimisations',
    async (name) => {
      for (const [run, { seed, width, quality }] of sample(name.length, {
        width: between(280, 399),
        quality: between(35, 80),
      }).entries()) {
        const [ending, [save, usual]] = Object.entries(COMPACT)[run % 6];
        write(root, { [`${name}${run}.${ending}`]: await save(subject(name, seed, 400, 280), quality).toBuffer() });
        const url = `/${name}${run}.${ending}?resize=${width}`;
        const [made, plain, exact] = await Promise.all(
          ['', usual, 'format=png&lossless'].map((more) => image(`${url}&${more}`)),
        );
        saved += made.bytes.length < 0.9 * plain.bytes.length;
        expect(worstBlock(made, exact), url).toBeLessThan(worstBlock(plain, exact) + 8);
      }
    },
    LONG,
  );

  test('some of those cases did save bytes', () => expect(saved).toBeGreaterThan(5));
});

describe('animations with several palettes', () => {
  const { root, image } = site({});
  const [WIDTH, HEIGHT] = [240, 160];

  /** Each frame draws a new subject over part of the previous frame, so the canvas has the colours of all of them. */
  async function collage(seed, names) {
    const frames = [await subject(names[0], seed, WIDTH, HEIGHT).raw().toBuffer()];
    const raw = { width: WIDTH, height: HEIGHT, channels: 3 };
    for (const [index, name] of names.slice(1).entries()) {
      const input = await png(
        subject(name, seed + index + 1, WIDTH, HEIGHT).extract({ left: 0, top: 0, width: 90, height: 70 }),
      );
      const next = sharp(frames.at(-1), { raw }).composite([{ input, left: 45 * index + 3, top: 25 * index + 5 }]);
      frames.push(await next.removeAlpha().raw().toBuffer());
    }
    return sharp(Buffer.concat(frames), {
      raw: { ...raw, height: HEIGHT * frames.length, pageHeight: HEIGHT },
      animated: true,
    })
      .gif({ effort: 2, dither: seed % 2, interPaletteMaxError: 0, keepDuplicateFrames: true })
      .toBuffer();
  }

  test(
    'every frame of a GIF matches the whole canvas of the source',
    async () => {
      const names = fc.array(fc.constantFrom(...SUBJECT_NAMES), { minLength: 4, maxLength: 4 });
      for (const [run, { seed, names: chosen, width }] of sample(
        1,
        { names, width: between(100, 230) },
        2 * RUNS,
      ).entries()) {
        const bytes = await collage(seed, chosen);
        write(root, { [`${run}.gif`]: bytes });
        const exact = await decode(
          await png(sharp(bytes, { animated: true }).extract({ left: 9, top: 3, width, height: 150 })),
        );
        expect(worstBlock(await image(`/${run}.gif?crop=9,3,${width},150`), exact), `${seed}`).toBeLessThan(1);
        const resized = await image(`/${run}.gif?resize=${width}`);
        for (const page of [0, 1, 2, 3]) {
          const wanted = sharp(bytes, { page }).resize(width, resized.height, { fit: 'fill' });
          const frame = await toRaster(sharp(resized.bytes, { page }));
          expect(worstBlock(frame, await toRaster(wanted)), `${seed}, frame ${page}`).toBeLessThan(9);
        }
      }
    },
    LONG,
  );
});
