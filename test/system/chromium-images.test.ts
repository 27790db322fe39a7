// Draws generated images in Chromium, and compares its screenshots with Gravure's PNGs of the same images.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.mjs';
import { later } from '../support/cleanup.js';
import { ADOBE_RGB, iccChunk, LINEAR_GREY, withPngChunks } from '../support/formats.js';
import { decode, meanError, paint, png, solid } from '../support/images.js';
import { listen, must } from '../support/processes.js';
import { folder, site } from '../support/site.js';

let state = 2026;
const below = (count) => {
  state = (state * 48_271) % 2_147_483_647;
  return state % count;
};
const pick = (...choices) => choices[below(choices.length)];
const tone = () => [0, 0, 0].map(() => 30 + below(190));
const patches = (channels = 3) => {
  const tones = Array.from({ length: 12 }, () => [...tone(), 90 + below(166)].slice(0, channels));
  return paint(128, 96, (x, y) => tones[(x >> 5) + 4 * (y >> 5)]);
};

async function drawing() {
  const [unit, perUnit] = pick(['', 1], ['px', 1], ['mm', 96 / 25.4], ['pt', 4 / 3], ['in', 96], ['em', 16]);
  const [width, height] = [120 + 4 * below(20), 80 + 4 * below(20)];
  const box = pick(undefined, [width, height], [width / 50, height / 50], [width * 90, height * 90], [100, 100]);
  const [across, down] = box ?? [width, height];
  const fill = () =>
    pick(`fill="rgb(${tone()})"`, 'style="fill:var(--a)"', 'class="b"', `class="b" style="--b:rgb(${tone()})"`);
  const place = () =>
    `x="${(across * below(60)) / 100}" y="${(down * below(60)) / 100}" width="${across * 0.4}" height="${down * 0.4}"`;
  const format = pick('webp', 'gif', 'png');
  const embedded = (await solid(tone(), 8, 8).toFormat(format, { lossless: true }).toBuffer()).toString('base64');
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width / perUnit}${unit}" height="${height / perUnit}${unit}" ${box ? `viewBox="0 0 ${box.join(' ')}"` : ''}
    ${pick('', `style="background-color:rgb(${tone()})"`)} ${pick('', 'preserveAspectRatio="xMinYMax"', 'preserveAspectRatio="xMidYMid slice"')}>
    <style>:root { --a: rgb(${tone()}); --b: rgb(${tone()}) } .b { fill: var(--b) }</style>
    ${[1, 2, 3].map(() => `<rect ${place()} ${fill()}/>`).join('')}
    <image ${place()} preserveAspectRatio="none" href="data:image/${format};base64,${embedded}"/></svg>`;
}

const codes = (primaries, transfer) => ({ cICP: Buffer.from([primaries, transfer, 0, 1]) });
const PNG_CHUNKS = [
  ...[100_000, 55_556, 45_455, 35_000].map((gamma) => ({ gAMA: [gamma] })),
  { gAMA: [45_455], cHRM: [31_270, 32_900, 64_000, 33_000, 21_000, 71_000, 15_000, 6000] },
  { iCCP: iccChunk(ADOBE_RGB) },
  ...[
    [12, 13],
    [9, 13],
    [1, 8],
    [1, 4],
    [1, 1],
    [9, 14],
    [9, 16],
    [9, 18],
  ].map((pair) => codes(...pair)),
];

async function avif([primaries, transfer, depth]) {
  const cwd = folder({ 'a.png': await png(patches()) });
  await must(
    'avifenc',
    `--cicp ${primaries}/${transfer}/6 -d ${depth} -y 444 --min 0 --max 2 -s 10 a.png a.avif`.split(' '),
    { cwd },
  );
  return readFileSync(join(cwd, 'a.avif'));
}

const files = {};
for (let index = 0; index < 24; index++) files[`${index}.svg`] = await drawing();
for (const [index, chunks] of PNG_CHUNKS.entries()) {
  const name = `${index}-${Object.keys(chunks).join('-')}${chunks.cICP ? `-${chunks.cICP[1]}` : ''}.png`;
  files[name] = withPngChunks(await png(patches(pick(3, 4)).toColourspace(pick('srgb', 'rgb16'))), chunks);
}
files['grey.png'] = withPngChunks(await png(patches().toColourspace('grey16')), { iCCP: iccChunk(LINEAR_GREY) });
for (const each of [
  [1, 13, 8],
  [1, 1, 8],
  [12, 13, 8],
  [9, 13, 10],
  [9, 14, 12],
  [1, 8, 10],
  [9, 16, 10],
  [9, 18, 10],
])
  files[`${each[2]}-${each[0]}-${each[1]}.avif`] = await avif(each);

const { gravure, image } = site(files);
const { address } = await listen((request, response) =>
  request.url === '/'
    ? response.end('<!doctype html><body style="margin:0;background:#808080"><img style="display:block">')
    : gravure.handler(request, response),
);
const browser = await launchChromium();
later(() => browser.close());
const page = await browser.newPage();
await page.goto(address);

test.each(Object.keys(files))('%s looks as Chromium shows it', async (name) => {
  const size = await page.evaluate(async (src) => {
    const img = Object.assign(document.querySelector('img'), { src });
    await img.decode();
    return [img.naturalWidth, img.naturalHeight];
  }, name);
  const ours = await image(`/${name}?background=gray&format=png&lossless`);
  expect(ours.size).toEqual(size);
  const theirs = await decode(await page.screenshot({ clip: { x: 0, y: 0, width: size[0], height: size[1] } }));
  // No standard says how HDR is tone-mapped.
  expect(meanError(ours, theirs)).toBeLessThan(/-1[68]\./.test(name) ? 4 : 1.5);
});
