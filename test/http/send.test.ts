import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { png, quadrants } from '../support/images.js';
import { listen } from '../support/processes.js';
import { site } from '../support/site.js';

const { root, gravure } = site({ 'a.txt': 'abcdef', 'later.txt': 'x', 'a.png': await png(quadrants()) });
utimesSync(join(root, 'a.txt'), 1e9, 1e9);
utimesSync(join(root, 'later.txt'), 4e9, 4e9);
const { status, header, get, tier } = await listen(gravure.handler);
const etag = await header('/a.txt', 'etag');
const [before, then] = [1e12 - 1000, 1e12].map((time) => new Date(time).toUTCString());

test.each([
  [{ 'if-match': `"x", ${etag}` }, 200],
  [{ 'if-match': '*' }, 200],
  [{ 'if-match': `W/${etag}` }, 412],
  [{ 'if-match': '"x"', 'if-none-match': etag }, 412],
  [{ 'if-unmodified-since': before }, 412],
  [{ 'if-unmodified-since': then }, 200],
  [{ 'if-unmodified-since': before, 'if-match': etag }, 200],
  [{ 'if-unmodified-since': '1' }, 200],
  [{ 'if-modified-since': 'Sun Sep  9 01:46:40 2001' }, 304],
  [{ range: 'bytes=-0' }, 416],
])('the conditions %j return %i', async (headers, wanted) => expect(await status('/a.txt', headers)).toBe(wanted));

test('a repeated hit honours If-Match too', async () => {
  for (const _ of [1, 2, 3]) await tier('/a.png?resize=9');
  expect(await status('/a.png?resize=9', { 'if-match': '"x"' })).toBe(412);
});

test('a suffix longer than the file returns the whole file', async () => {
  const response = await get('/a.txt', { range: 'bytes=-500' });
  expect([response.status, response.headers.get('content-range'), await response.text()]).toEqual([
    206,
    'bytes 0-5/6',
    'abcdef',
  ]);
});

test('Last-Modified is never in the future', async () => {
  expect(Date.parse(await header('/later.txt', 'last-modified'))).toBeLessThanOrEqual(Date.now());
});

test('the readers of a response that is too large for the memory tier share its bytes', async () => {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg">${' '.repeat(3e6)}</svg>`;
  const { get, bytes } = site({ 'a.svgz': gzipSync(svg) }, { config: { cache: { memory: '1MB' } } });
  const firstChunk = async () => (await (await get('/a.svgz')).body.getReader().read()).value;
  const [first, second] = [await firstChunk(), await firstChunk()];
  expect([first.length < 1e6, first.buffer.byteLength >= 3e6, second.buffer === first.buffer]).toEqual([
    true,
    true,
    true,
  ]);
  expect(String(await bytes('/a.svgz'))).toBe(svg);
  expect(await (await get('/a.svgz', { range: 'bytes=5-' })).text()).toBe(svg.slice(5));
});
