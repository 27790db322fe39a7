import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { splitGlob } from '../../src/cli/convert-inputs.js';
import { BLUE, decode, expectColour, jpeg, png, quadrants, RED, solid } from '../support/images.js';
import { COMMAND, exec, run } from '../support/processes.js';
import { filesIn, folder, write } from '../support/site.js';

const [image, photo, red] = [await png(quadrants()), await jpeg(quadrants()), await jpeg(solid(RED))];
const sizeOf = async (...path) => (await decode(readFileSync(join(...path)))).size;

describe('convert', async () => {
  const photo = await jpeg(quadrants(600, 400));
  const cwd = folder({ 'a.jpg': photo });

  test("writes the format of the output's name, and nothing else", async () => {
    expect((await run(['convert', 'a.jpg', 'cropZoom=300,200&sepia', '-o', 'out.webp'], { cwd })).out).toContain(
      '300×200',
    );
    expect(await decode(readFileSync(join(cwd, 'out.webp')))).toMatchObject({ format: 'webp', size: [300, 200] });
    expect(readdirSync(cwd)).toEqual(['.gravure-convert-v1', 'a.jpg', 'out.webp']);
  });

  test.each([
    [['a.jpg', 'sepia', '-o', 'a.jpg'], /would overwrite the source a.jpg/],
    [['a.jpg', 'cropzom=1,1', '-o', 'b.jpg'], /Did you mean cropZoom/],
    [['a.jpg', 'vignette', '-o', 'b.jpg'], /"vignette" is not an action/],
    [['a.jpg', 'format=png', '-o', 'b.jpg'], /to match the output's extension/],
    [['none.jpg', '-o', 'b.jpg'], /no media file "none.jpg"/],
  ])('refuses %j', async (args, message) => {
    expect(await run(['convert', ...args], { cwd })).toMatchObject({ code: 1, err: expect.stringMatching(message) });
    expect([existsSync(join(cwd, 'b.jpg')), readFileSync(join(cwd, 'a.jpg')).equals(photo)]).toEqual([false, true]);
  });
});

test('convert takes folders, globs and lists, and continues after an error', async () => {
  const cwd = folder({
    'in/a.png': image,
    'in/my trip/b.jpg': photo,
    'in/notes.txt': 'x',
    'in/bad.jpg': 'x',
    'other/c.png': image,
  });
  const convert = (args, input) => run(['convert', ...args], { cwd, input });
  const { code, out, err } = await convert([
    'in',
    'other/*.png',
    '--actions',
    'resize=30&format=webp',
    '--out-dir',
    'out',
  ]);
  expect([code, out, err]).toEqual([
    1,
    expect.stringMatching(/Wrote 3 files.*1 failed/),
    expect.stringContaining('in/bad.jpg: '),
  ]);
  expect(filesIn(join(cwd, 'out'))).toEqual(['a.webp', 'c.webp', 'my trip/b.webp']);
  expect((await decode(readFileSync(join(cwd, 'out/a.webp')))).size).toEqual([30, 20]);
  await convert(['-', '--actions', 'sepia', '--out-dir', 'listed'], 'in/my trip/b.jpg\r\nother/c.png\n');
  expect(filesIn(join(cwd, 'listed'))).toEqual(['b.jpg', 'c.png']);
  expect((await decode((await convert(['-', 'resize=60', '-o', '-'], photo)).bytes)).size).toEqual([60, 40]);
});

test('even with --force, convert overwrites no source, and no result of the same run', async () => {
  const cwd = folder({ 'a.png': image, 'a.jpg': photo });
  const convert = (format, out) =>
    run(['convert', 'a.png', 'a.jpg', '--actions', `resize=9&format=${format}`, '--out-dir', out, '--force'], { cwd });
  expect((await convert('jpg', '.')).err.match(/would overwrite the source/g)).toHaveLength(2);
  expect(readFileSync(join(cwd, 'a.jpg')).equals(photo)).toBe(true);
  expect(await convert('webp', 'out')).toMatchObject({ code: 1, err: expect.stringContaining('is also written to') });
});

describe.each([
  ['a folder below the one given', ['in', '--out-dir', 'in/2023'], 'in/2023/a.jpg'],
  ['a folder below the start of a glob', ['in/*.png', '--out-dir', 'in/2023'], 'in/2023/a.jpg'],
  ["a source's folder", ['in/a.png', '--out-dir', 'in'], 'in/a.jpg'],
  ["a source's folder, for one file", ['in/a.png', '-o', 'in/b.jpg'], 'in/b.jpg'],
])('in %s', (_, args, target) => {
  const convert = (cwd, width, ...more) =>
    run(['convert', ...args, '--actions', `resize=${width}&format=jpg`, ...more], { cwd });

  test("a user's file is reported and kept, unless --force is passed", async () => {
    const cwd = folder({ 'in/a.png': image, [target]: red });
    expect(await convert(cwd, 30)).toMatchObject({
      code: 1,
      err: expect.stringContaining(`${target} was not written`),
    });
    expect(readFileSync(join(cwd, target))).toEqual(red);
    expect((await convert(cwd, 30, '--force')).code).toBe(0);
    expect(await sizeOf(cwd, target)).toEqual([30, 20]);
  });

  test('an earlier result is replaced, but not a file that has taken its name', async () => {
    const cwd = folder({ 'in/a.png': image });
    expect([(await convert(cwd, 30)).code, (await convert(cwd, 60)).code]).toEqual([0, 0]);
    expect(await sizeOf(cwd, target)).toEqual([60, 40]);
    write(cwd, { [target]: red });
    expect([(await convert(cwd, 60)).code, readFileSync(join(cwd, target))]).toEqual([1, red]);
  });
});

test('results beside their sources are not inputs of the next run', async () => {
  const cwd = folder({ 'a.png': image, 'more/b.jpg': photo });
  for (const width of [30, 60]) {
    const { out } = await run(['convert', '.', '--actions', `resize=${width}&format=webp`, '--out-dir', '.'], { cwd });
    expect(out).toMatch(/Wrote 2 files.*0 failed/);
    expect((await sizeOf(cwd, 'more/b.webp'))[0]).toBe(width);
  }
});

test('in a separate folder any file is replaced, and nothing else is written', async () => {
  const cwd = folder({ 'a.jpg': photo, 'in/a.jpg': photo, 'out/a.jpg': red });
  for (const [input, width] of Object.entries({ in: 30, '*.jpg': 60 })) {
    await run(['convert', input, '--actions', `resize=${width}`, '--out-dir', 'out'], { cwd });
    expect([readdirSync(join(cwd, 'out')), (await sizeOf(cwd, 'out/a.jpg'))[0]]).toEqual([['a.jpg'], width]);
  }
});

test('a write that fails leaves the earlier file intact, and no partial file', async () => {
  const cwd = folder({ 'in/a.png': image, 'out/a.jpg': red });
  const command = [COMMAND, 'convert', 'in', '--actions', 'forceResize=3000,3000&format=jpg', '--out-dir', 'out'];
  const { err } = await exec('sh', ['-c', 'ulimit -f 8; exec "$0" "$@"', process.execPath, ...command], { cwd });
  expect(err).toContain('EFBIG');
  expect([readdirSync(join(cwd, 'out')), readFileSync(join(cwd, 'out/a.jpg'))]).toEqual([['a.jpg'], red]);
});

test('subfolders may have names that are special in a site', async () => {
  const names = ['0', 'pages/1', 'config/2', 'templates/3', 'env/x/4', 'sites/y/5', 'cache/6', 'old (1)/[x]/7'];
  const cwd = folder({
    ...Object.fromEntries(names.map((name) => [`${name}.jpg`, photo])),
    'config/mark.png': await png(solid(BLUE)),
    'config/2.jpg.meta.yaml': 'image: { filters: { default: [[watermark, mark.png, center, 50]] } }',
  });
  const out = folder();
  expect(await run(['convert', '.', '--actions', 'resize=60', '--out-dir', out], { cwd })).toMatchObject({ code: 0 });
  expect(filesIn(out)).toEqual([...names.map((name) => `${name}.jpg`), 'config/mark.png'].sort());
  expectColour((await decode(readFileSync(join(out, 'config/2.jpg')))).at(35, 16), BLUE, 30);
  await run(['convert', '0.jpg', '-o', join(out, 'one.png')], { cwd });
  await run(['convert', 'old (1)/[x]/*.jpg', '--out-dir', out], { cwd });
  expect(['one.png', '7.jpg'].map((name) => existsSync(join(out, name)))).toEqual([true, true]);
});

test.each([
  ['win32', 'C:\\photos\\**\\*.jpg', 'C:/photos/', '**/*.jpg'],
  ['win32', 'C:\\*.jpg', 'C:/', '*.jpg'],
  ['win32', '\\\\nas\\share\\20*/a.jpg', '//nas/share/', '20*/a.jpg'],
  ['linux', '/a/\\[1\\]*.jpg', '/a/', '\\[1\\]*.jpg'],
  ['linux', '*.jpg', './', '*.jpg'],
])('on %s, the glob %s starts at %s', (platform, written, top, pattern) => {
  expect(splitGlob(written, platform)).toEqual({ top, pattern });
});
