// Short and always the same in `npm test`. `npm run fuzz` is long, with a new seed unless FUZZ_SEED gives one.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BUILT_IN } from '../src/actions/catalogue.js';
import { parseActions, readQuery } from '../src/actions/parse.js';
import { printQuery, writtenForm } from '../src/actions/print.js';
import { GravureError } from '../src/errors.js';
import { bytesOfBuffer } from '../src/formats/bytes.js';
import { readAnimation } from '../src/formats/gif/frames.js';
import { decode as decodeIco } from '../src/formats/ico/codec.js';
import { coarseJpeg } from '../src/formats/jpeg/scans.js';
import { probe } from '../src/formats/probe.js';
import { prepare as prepareSvg } from '../src/formats/svg/codec.js';
import { codecOf } from '../src/formats/table.js';
import { isSignedBy, sign } from '../src/site/access/signature.js';
import { SEED } from './support/chains.js';
import { bmp, ico, withPngChunks } from './support/formats.js';
import { animation, BLUE, decode, png, quadrants, RED, textured } from './support/images.js';
import { site } from './support/site.js';

const long = process.env.npm_lifecycle_event === 'fuzz';
const seed = Number(process.env.FUZZ_SEED ?? (long ? Date.now() : SEED));
const fuzz = (name, runs, property) =>
  test(name, { timeout: long ? 0 : 60_000 }, () => fc.assert(property, { seed, numRuns: runs * (long ? 100 : 1) }));

/** The result, or nothing where the input is refused in the proper way. */
function unlessRefused(run) {
  try {
    return run();
  } catch (error) {
    if (error instanceof GravureError && error.status < 500) return undefined;
    throw error;
  }
}

const noise = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.constantFrom(...'% %2C %00 %0A %E0 + & = # [ ] , __proto__'.split(' ')),
);
const argument = fc.oneof(
  { weight: 6, arbitrary: fc.oneof(fc.integer({ min: -2, max: 99 }), fc.constantFrom('', 0.5, 1, 1e6, 16_383)) },
  {
    weight: 3,
    arbitrary: fc.constantFrom(...'auto max red 50% top-left left png webp [9,20] a.png thumbnail'.split(' ')),
  },
  noise,
);
const pair = fc.oneof(
  fc.constantFrom(...[...BUILT_IN.values()].map(({ example }) => example)),
  fc
    .tuple(fc.constantFrom(...BUILT_IN.keys()), fc.array(argument, { maxLength: 4 }))
    .map(([name, args]) => `${name}=${args}`),
);
const query = fc
  .array(fc.oneof({ weight: 12, arbitrary: pair }, noise), { maxLength: 5 })
  .map((pairs) => pairs.join('&'));

const small = quadrants(24, 16);
const source = await png(small.clone());
const hidden = await png(quadrants(8, 8));
const { gravure, get } = site({
  'a.png': source,
  'd/a.png': source,
  'config/a.png': hidden,
  '.git/a.png': hidden,
  'env/x/a.png': hidden,
});

fuzz(
  'a query is refused, or prints to a text that means the same',
  3000,
  fc.property(query, (text) => {
    const actions = unlessRefused(() => parseActions(text, BUILT_IN));
    if (actions) expect(parseActions(printQuery(actions.map(writtenForm)), BUILT_IN)).toEqual(actions);
  }),
);

fuzz(
  'a query is refused, or makes markup with whole sizes and no script',
  1500,
  fc.property(query, (text) => {
    const html = unlessRefused(() => gravure.media['a.png'].with(text.replace(/placeholder/gi, 'sepia')).html()) ?? '';
    expect(html).not.toMatch(/(width|height)="(?![1-9]\d*%?")|<script| on\w+="/);
  }),
);

const segment = fc.oneof(
  fc.constantFrom(...'. .. %2e%2e %2f %5c d config CONFIG .git env x user _gravure media info a.png'.split(' '), ''),
  noise,
);
fuzz(
  'no path leads to a private file or to a server error',
  1000,
  fc.asyncProperty(fc.array(segment, { maxLength: 6 }), async (segments) => {
    const response = await get(`http://localhost/${[...segments, 'a.png'].join('/')}`);
    expect([200, 400, 404]).toContain(response.status);
    expect(Buffer.from(await response.arrayBuffer()).equals(hidden)).toBe(false);
  }),
);

const signable = fc
  .record({
    site: fc.constantFrom('', 'a'),
    path: fc.constantFrom('/a', '/a\n', '/a\n\nsepia', '/b'),
    expires: fc.constantFrom(undefined, '1', '\nsepia'),
    query,
  })
  .map(({ query: text, ...rest }) => ({
    ...rest,
    written: unlessRefused(() => readQuery(text, BUILT_IN).written) ?? [],
  }));
fuzz(
  'a signature holds for no other request, and no other text passes for it',
  1500,
  fc.property(signable, signable, fc.string(), (a, b, forged) => {
    if (isSignedBy(['s'], b, sign('s', a))) expect(b).toEqual(a);
    expect(isSignedBy(['s'], a, forged)).toBe(false);
  }),
);

const samples = [
  ...(await Promise.all(
    ['jpeg', 'png', 'webp', 'avif', 'tiff'].map((format) =>
      small.clone().withMetadata({ orientation: 6 }).toFormat(format).toBuffer(),
    ),
  )),
  ...(await Promise.all(['gif', 'webp'].map((format) => animation(format, [RED, BLUE])))),
  await small.clone().jpeg({ progressive: true, quality: 95 }).toBuffer(),
  bmp(await decode(source)),
  readFileSync(join(import.meta.dirname, 'fixtures/quadrants.heic')),
  ...['quadrants.jxl', 'moving.avif', 'linear.heic'].map((name) =>
    readFileSync(join(import.meta.dirname, 'fixtures', name)),
  ),
  ico([
    [8, { bits: 4, palette: [RED], at: () => 0 }],
    [4, source],
  ]),
  withPngChunks(source, { cICP: Buffer.from([9, 16, 0, 1]), gAMA: [1], cHRM: [1, 2, 3, 4, 5, 6, 7, 8] }),
  gzipSync('<svg viewBox="0 0 4 4"><g/></svg>'),
  Buffer.from('<?xml version="1.0"?><!-- c --><svg width="2.5cm" height="10" viewBox="0 0 4 4"/>'),
];
const edit = fc.tuple(fc.oneof(fc.nat(60), fc.nat(700)), fc.oneof(fc.constantFrom(0, 1, 127, 255), fc.nat(255)));
fuzz(
  'a damaged header is refused, or gives whole sizes',
  5000,
  fc.property(
    fc.constantFrom(...samples),
    fc.array(edit, { maxLength: 8 }),
    fc.option(fc.nat(700), { freq: 2 }),
    (sample, edits, length) => {
      const bytes = Buffer.from(sample.subarray(0, length ?? undefined));
      for (const [at, value] of edits) bytes[at] = value;
      expect(coarseJpeg(bytes)?.length ?? 0).toBeLessThanOrEqual(bytes.length);
      const { width = 1, height = 1, frames = 1 } = unlessRefused(() => probe(bytesOfBuffer(bytes))) ?? {};
      expect([width, height, frames].every((count) => Number.isSafeInteger(count) && count > 0)).toBe(true);
    },
  ),
);

const damaged = (...kinds) =>
  fc.tuple(fc.constantFrom(...kinds), fc.array(edit, { maxLength: 6 })).map(([sample, edits]) => {
    const bytes = Buffer.from(sample);
    for (const [at, value] of edits) bytes[at % bytes.length] = value;
    return { bytes, metadata: unlessRefused(() => probe(bytesOfBuffer(bytes))) };
  });
/** A decoder may throw a plain error, or one for a read past the end. Any other error is a bug in the decoder. */
const orRefusal = (error) => expect(['Error', 'RangeError', 'GravureError']).toContain(error.name);
const grainy = await textured(24, 24).gif({ effort: 1 }).toBuffer();

fuzz(
  'our own decoders and strippers end on a damaged file, with pixels of the stated size or a refusal',
  1500,
  fc.asyncProperty(damaged(grainy, ...samples), async ({ bytes, metadata }) => {
    if (!metadata || metadata.width * metadata.height > 1e5) return;
    (await codecOf(metadata.format)).strip?.(bytes);
    const decoded = async () => {
      if (metadata.format === 'ico') return [await decodeIco(bytes)];
      return metadata.format === 'gif' ? [...readAnimation(bytes, metadata).frames].map(({ raster }) => raster) : [];
    };
    for (const { data, channels } of (await decoded().catch((error) => void orRefusal(error))) ?? [])
      expect(data.length).toBe(metadata.width * metadata.height * channels);
  }),
);

const CSS = [
  'var(',
  '--a',
  '--b',
  ':',
  ')',
  '(',
  ',',
  ';',
  '{',
  '}',
  'svg',
  'g',
  '>',
  '@media',
  'fill',
  'background',
  'red',
  '!important',
  '/*',
  "'",
];
const css = fc.array(fc.constantFrom(...CSS), { maxLength: 40, size: 'max' }).map((words) => words.join(''));
fuzz(
  'any CSS in an SVG is resolved or refused, and the result stays small',
  600,
  fc.asyncProperty(css, css, async (sheet, inline) => {
    const text = `<svg style="--a:var(--b);--b:${inline}"><style>${sheet}</style><g id="g" fill="var(--a)"><use href="#g"/></g><use href="#g"/></svg>`;
    const made = await prepareSvg(Buffer.from(text), {}, { width: 9, height: 9 }).catch(
      (error) => void orRefusal(error),
    );
    expect(made?.length ?? 0).toBeLessThan(1e6);
  }),
);
