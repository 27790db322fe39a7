// Checks that heif-convert and the WebAssembly build of libheif decode a HEIC to the same image.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ADOBE_RGB, withProfile } from '../support/formats.js';
import {
  BLUE,
  decode,
  expectColour,
  expectCorners,
  jpeg,
  png,
  RED,
  solid,
  waves,
  worstBlock,
} from '../support/images.js';
import { must, serve } from '../support/processes.js';
import { folder, PROJECT, site, write } from '../support/site.js';
import { subject } from '../support/subjects.js';

const fixture = (name) => readFileSync(join(PROJECT, 'test/fixtures', name));
const root = folder({
  'plain.png': await png(waves(640, 480)),
  'odd.png': await png(waves(641, 479)),
  'stripes.png': await png(subject('stripes', 2, 640, 480).greyscale().toColourspace('srgb')),
  'adobe.jpg': withProfile(await jpeg(waves(640, 480)), ADOBE_RGB),
  'turned.jpg': await jpeg(waves(640, 480).withMetadata({ orientation: 6 })),
  'red.png': await png(solid(RED, 128, 128)),
  'blue.png': await png(solid(BLUE, 128, 128)),
  'linear.heic': fixture('linear.heic'),
  'bt709.heic': fixture('bt709-grid.heic'),
});
const origin = site({}, { root });
const encode = (name, args) => must('heif-enc', ['-q', '80', ...args.split(' '), '-o', `${name}.heic`], { cwd: root });

async function rendered({ get }, url) {
  const response = await get(url);
  const [, route] = /route;desc=(\w+)/.exec(response.headers.get('server-timing'));
  return { route, ...(await decode(Buffer.from(await response.arrayBuffer()))) };
}

test.each([
  ['plain', 'plain.png'],
  ['odd', 'odd.png'],
  ['stripes', 'stripes.png'],
  ['adobe', 'adobe.jpg'],
  ['turned', 'turned.jpg'],
])('the HEIC "%s" looks the same on both routes', async (name, args) => {
  await encode(name, args);
  const native = await rendered(origin, `/${name}.heic?resize=200&quality=90`);
  const exact = await rendered(origin, `/${name}.heic?resize=200&format=png`);
  expect([native.route, exact.route]).toEqual(['native', 'reduce']);
  expect(worstBlock(native, exact)).toBeLessThan(6);
});

test('BT.709 has the same colours on both routes', async () => {
  const made = [await rendered(origin, '/bt709.heic?resize=100'), await rendered(origin, '/bt709.heic?format=png')];
  expect(made.map(({ route }) => route)).toEqual(['native', 'reduce']);
  for (const each of made) expectCorners(each, undefined, 5);
});

test('a colour space that is declared by nclx codes is converted', async () => {
  const made = await rendered(origin, '/linear.heic?resize=16');
  expect(made.route).toBe('native');
  expectColour(made.at(0, 0), [128, 128, 128], 4);
});

test('a heif-convert that changes the colour encoding is used only for files that need no such change', async () => {
  const real = (await must('sh', ['-c', 'command -v heif-convert'])).trim();
  // Simulates such a version, by shifting the samples of the test image that Gravure checks the program with.
  const shift = `tr '\\127' '\\137' < "$2" > "$2.new" && mv "$2.new" "$2"`;
  const bin = folder({ 'heif-convert': `#!/bin/sh\n${real} "$@" && if grep -q W128 "$2"; then ${shift}; fi\n` });
  await must('chmod', ['+x', join(bin, 'heif-convert')]);
  const server = await serve(root, { env: { PATH: `${bin}:${process.env.PATH}` } });
  const routes = [await rendered(server, '/bt709.heic?resize=99'), await rendered(server, '/linear.heic?resize=16')];
  expect(routes.map(({ route }) => route)).toEqual(['reduce', 'native']);
});

test('a file with several images returns its primary image', async () => {
  await encode('pair', 'red.png blue.png');
  const bytes = readFileSync(join(root, 'pair.heic'));
  bytes.writeUInt16BE(2, bytes.indexOf('pitm') + 8);
  write(root, { 'second.heic': bytes });
  for (const query of ['resize=40', 'format=png']) {
    expectColour((await origin.image(`/pair.heic?${query}`)).at(9, 9), RED);
    expectColour((await origin.image(`/second.heic?${query}`)).at(9, 9), BLUE);
  }
});

test('a grid with a blank tile is refused on both routes', async () => {
  const bytes = fixture('bt709-grid.heic');
  write(root, { 'blank.heic': bytes.fill(0, bytes.length - 120, bytes.length - 70) });
  for (const query of ['resize=100', 'format=png'])
    expect(await origin.json(`/blank.heic?${query}`)).toMatchObject({
      status: 422,
      message: expect.stringContaining('zeros'),
    });
});
