// How a build strips the metadata from images that need no rendering.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import exifr from 'exifr';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { ADOBE_RGB, bmp, ico, withPngChunks, withProfile } from '../support/formats.js';
import { animation, BLUE, decode, jpeg, meanError, png, quadrants, RED } from '../support/images.js';
import { EXIF, SECRET, tagged } from '../support/metadata.js';
import { run } from '../support/processes.js';
import { projectIn } from '../support/project.js';
import { candidates, elements, filesIn, folder, site } from '../support/site.js';

const segment = (marker, text) => Buffer.concat([Buffer.from([255, marker, 0, text.length + 2]), Buffer.from(text)]);
const plain = await jpeg(quadrants());
const afterStart = (...parts) => Buffer.concat([plain.subarray(0, 2), ...parts, plain.subarray(2)]);
const gif = await animation('gif', [RED, BLUE]);
const comment = Buffer.concat([Buffer.from([0x21, 0xfe, SECRET.length]), Buffer.from(`${SECRET}\0;`)]);
const noted = withPngChunks(await png(quadrants(32, 32)), { tEXt: Buffer.from(`Make\0${SECRET}`) });

const FILES = {
  'rotated.jpg': await tagged('jpeg'),
  'rotated.png': await tagged('png'),
  'rotated.webp': await tagged('webp'),
  'rotated.avif': await tagged('avif'),
  'wide.jpg': withProfile(await tagged('jpeg', 1), ADOBE_RGB),
  'thumbnail.jpg': afterStart(segment(0xe0, `JFIF\0\x01\x02\0\0\x01\0\x01\x02\x02${SECRET}`)),
  'comment.jpg': afterStart(segment(0xfe, `Adobe ${SECRET}`), segment(0xee, `Adobe\0d\0\0\0\0\x01${SECRET}`)),
  'trailer.jpg': Buffer.concat([plain, Buffer.from(SECRET)]),
  'trailer.avif': Buffer.concat([await tagged('avif', 1), Buffer.from(`\0\0\0\x15mpvd${SECRET}`)]),
  'appended.avif': Buffer.concat([await tagged('avif', 1), Buffer.from(`\0\0\0\x0cftypisom\0\0\0\x15mdat${SECRET}`)]),
  'moving.gif': Buffer.concat([gif.subarray(0, -1), comment]),
  'moving.webp': await sharp(gif, { animated: true }).withExif(EXIF).webp().toBuffer(),
};

/** The file that a build writes for each of the names. */
async function built(files, page = (name) => `![](${name})`, more = {}) {
  const [names, out] = [Object.keys(files), folder()];
  const root = folder({ ...files, ...more, 'index.md': names.map(page).join('\n\n') });
  expect(await run(['build', '--root', root, '--out', out])).toMatchObject({ code: 0, err: '' });
  const all = elements(readFileSync(join(out, 'index.html'), 'utf8'));
  const sources = all.filter(({ tag }) => tag === 'img').map(({ src }) => readFileSync(join(out, src)));
  return { out, all, written: Object.fromEntries(names.map((name, index) => [name, sources[index]])) };
}

describe('an original', async () => {
  const { written } = await built(FILES);
  test.each(Object.keys(FILES))('%s loses its metadata, and keeps pixels, colours and orientation', async (name) => {
    const [before, after] = [await decode(FILES[name]), await decode(written[name])];
    expect([before.bytes.includes(SECRET), after.bytes.includes(SECRET)]).toEqual([true, false]);
    expect(after.data.equals(before.data)).toBe(true);
    const looks = ({ meta: { orientation = 1, icc, delay, loop } }) => ({ orientation, icc, delay, loop });
    expect(looks(after)).toEqual(looks(before));
    expect(after.meta.exif?.length ?? 0).toBeLessThanOrEqual(32);
  });
});

test('an icon stays an icon, an APNG animated, and files without metadata are unchanged', async () => {
  const moving = readFileSync(join(import.meta.dirname, '../fixtures/moving.avif'));
  const withTimes = (value) => {
    const file = Buffer.from(moving);
    for (const { index } of moving.toString('latin1').matchAll(/(mv|tk|md)hd/g))
      file.fill(value, index + 8, index + 24);
    return file;
  };
  const same = { 'a.bmp': bmp(await decode(plain)), 'a.avif': withTimes(0) };
  const { written } = await built({
    ...same,
    'dated.avif': withTimes(7),
    'a.png': withPngChunks(noted, { acTL: [1, 0] }),
    'a.ico': ico([[32, noted]]),
  });
  expect([withTimes(7), written['dated.avif']].map((file) => file.equals(same['a.avif']))).toEqual([false, true]);
  for (const name of Object.keys(same)) expect(written[name].equals(same[name]), name).toBe(true);
  expect([written['a.png'].includes('acTL'), written['a.ico'].includes(SECRET)]).toEqual([true, false]);
  const { image } = site({ 'a.ico': written['a.ico'] });
  expect(meanError(await image('/a.ico?format=png'), await decode(noted))).toBe(0);
});

test('a file that cannot be stripped is rendered', async () => {
  const { written } = await built({ 'a.jpg': afterStart(Buffer.from([255]), segment(0xfe, SECRET)) });
  expect(written['a.jpg'].includes(SECRET)).toBe(false);
  expect(meanError(await decode(written['a.jpg']), await decode(plain))).toBeLessThan(3);
});

test("the widest candidate and a lightbox's target are stripped too, and a download is not", async () => {
  const photo = FILES['wide.jpg'];
  const page = () => '![](a.jpg?resize=60&derivatives=[120]) ![](a.jpg?lightbox&resize=9) [Save](a.jpg?download)';
  const { out, all } = await built({ 'a.jpg': photo }, page);
  const [lightbox, download] = all.filter(({ tag }) => tag === 'a').map(({ href }) => readFileSync(join(out, href)));
  expect(candidates(all.find(({ srcset }) => srcset).srcset).at(-1).width).toBe(120);
  expect([(await decode(lightbox)).width, download.equals(photo)]).toEqual([120, true]);
  expect(filesIn(out).filter((name) => readFileSync(join(out, name)).includes(SECRET))).toHaveLength(1);
});

test('keep_copyright keeps the copyright and the artist', async () => {
  const config = { 'config/gravure.yaml': 'images: { keep_copyright: true }' };
  const { written } = await built({ 'a.jpg': FILES['rotated.jpg'] }, undefined, config);
  expect(await exifr.parse(written['a.jpg'], { translateValues: false })).toMatchObject({
    Orientation: 6,
    Artist: 'Al',
    Copyright: 'The owner',
  });
  expect(written['a.jpg'].includes(SECRET)).toBe(false);
});

test("a site generator's files are stripped in the same way", async () => {
  const [root, out] = [folder({ 'a.jpg': FILES['rotated.jpg'] }), folder()];
  const { project, rewrite } = projectIn(root, { needsCopy: () => true });
  const url = await rewrite((page) => page.medium('a.jpg').url());
  await project.files.writeTo(out, project.files.namesIn(url));
  const published = readFileSync(join(out, url));
  expect([published.includes(SECRET), (await decode(published)).meta.orientation]).toEqual([false, 6]);
});
