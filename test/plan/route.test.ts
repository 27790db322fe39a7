import { expect, test } from 'vitest';
import { chooseRoute, storedTaskFor } from '../../src/plan/route.js';

const JPEG = { format: 'jpeg', width: 4000, height: 3000, frames: 1, alpha: false };
const [PROGRESSIVE, PNG, HEIC] = [{ interlaced: true }, { format: 'png' }, { format: 'heic' }].map((own) => ({
  ...JPEG,
  ...own,
}));
const sized = (width) => ({ width, height: 0.75 * width });
const resize = (width) => ({ op: 'resize', ...sized(width) });
const lossy = (width, more = {}, goal = {}) => ({
  steps: [resize(width)],
  frames: 1,
  goal: { kind: 'encode', format: 'jpeg', quality: 85, ...goal },
  ...more,
});
const lossless = (width) => lossy(width, {}, { format: 'png', quality: undefined });
const EMPTY_CONTEXT = { tasks: [], kept: [], stored: false, maxPixels: 5e6, declined: new Set() };

function routeOf(metadata, task, context = {}) {
  const { name, size, from } = chooseRoute(metadata, task, { ...EMPTY_CONTEXT, ...context });
  return [name, (size ?? from?.size)?.width].filter(Boolean).join(' ');
}

test.each([
  ['a thumbnail of a JPEG', JPEG, lossy(300), 'reader 500'],
  ['a fifth of it', JPEG, lossy(800), 'reader 1000'],
  ['a little more', JPEG, lossy(820), 'reader 2000'],
  ['a third', JPEG, lossy(1330), 'reader 2000'],
  ['more than a third', JPEG, lossy(1340), 'reduce 1340'],
  ['too much for the reader to hold', { ...JPEG, ...sized(8000) }, lossy(1800), 'reduce 1800'],
  ['too much to keep', JPEG, lossy(3000), 'source'],
  ['with the reader off', JPEG, lossy(300, { noJpegReader: true }), 'reduce 300'],
  ['a high quality', JPEG, lossy(300, {}, { quality: 95 }), 'source'],
  ['a lossless result', JPEG, lossless(300), 'source'],
  ['a kept profile', JPEG, lossy(300, {}, { keepProfile: true }), 'source'],
  ['a step that amplifies errors', JPEG, lossy(300, { steps: [resize(300), { op: 'unsharp', sigma: 2 }] }), 'source'],
  ['a chosen kernel', JPEG, lossy(300, { steps: [{ ...resize(300), kernel: 'nearest' }] }), 'source'],
  ['a small progressive JPEG', PROGRESSIVE, lossy(1000), 'coarse 1000'],
  ['a larger one', PROGRESSIVE, lossy(1200), 'reduce 1200'],
  ['a HEIC', HEIC, lossy(300), 'native 2000'],
  ['a lossless result of a HEIC', HEIC, lossless(300), 'reduce 2000'],
  ['an SVG', { ...JPEG, format: 'svg', vectorSize: sized(4000) }, lossy(300), 'source'],
  ['an animation', { ...JPEG, format: 'gif', frames: 9 }, lossy(300, { frames: 9 }), 'frames'],
])('with no reduction available, %s', (_, metadata, task, route) => expect(routeOf(metadata, task)).toBe(route));

test('one decode is sized for the largest waiting task that can share it', () => {
  expect(routeOf(JPEG, lossy(300), { tasks: [lossy(1300), lossless(600), lossy(3900)] })).toBe('reader 2000');
  expect(routeOf(PNG, lossless(200), { tasks: [lossless(500), lossy(1900)] })).toBe('reduce 1500');
});

test('a declined route falls back to the next', () => {
  expect(routeOf(JPEG, lossy(300), { declined: new Set(['reader']) })).toBe('reduce 300');
  expect(routeOf(HEIC, lossy(300), { declined: new Set(['native']) })).toBe('reduce 2000');
});

test('a kept reduction is used if it is large enough, and is halved if it is far larger', () => {
  const kept = [{ size: sized(1200) }];
  expect([1200, 1100, 1000, 300].map((width) => routeOf(PNG, lossy(width), { kept }))).toEqual([
    'kept 1200',
    'reduce 1100',
    'kept 1200',
    'halve 600',
  ]);
  expect([400, 450].map((width) => routeOf(PNG, lossless(width), { kept }))).toEqual(['kept 1200', 'source']);
});

test('an approximate reduction is not used for a lossless result', () => {
  expect(routeOf(JPEG, lossless(100), { kept: [{ size: sized(2000), margin: 1.15 }] })).toBe('source');
});

test('the reduction on disk serves the small, lossy drafts of a slow source', () => {
  const routes = [lossy(500), lossy(1900), lossless(500)].map((task) => routeOf(HEIC, task, { stored: true }));
  expect(routes).toEqual(['stored 500', 'native 1900', 'reduce 2000']);
  expect(storedTaskFor(lossy(500), HEIC).steps).toEqual([resize(2000)]);
  expect([storedTaskFor(lossy(500), JPEG), storedTaskFor(lossy(500, { final: true }), HEIC)]).toEqual([
    undefined,
    undefined,
  ]);
});

test('a final of a very large HEIC goes through heif-convert, at its own size, whatever reductions exist', () => {
  const [vast, task] = [{ ...HEIC, ...sized(16_000) }, lossy(300, { final: true })];
  expect(routeOf(vast, task, { tasks: [lossy(900)], kept: [{ size: sized(300) }], stored: true })).toBe('native 300');
  expect(routeOf(vast, task, { declined: new Set(['native']) })).toBe('source');
});

test.each([JPEG, PROGRESSIVE, PNG, HEIC])(
  'a final of a $format comes from the source, whatever reductions exist',
  (metadata) => {
    const context = { tasks: [lossy(900)], kept: [{ size: sized(300) }, { size: sized(2000) }], stored: true };
    expect(routeOf(metadata, lossy(300, { final: true }), context)).toBe('source');
  },
);
