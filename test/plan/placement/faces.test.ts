import fc from 'fast-check';
import { expect, test } from 'vitest';
import { placeOnFaces } from '../../../src/plan/placement/faces.js';
import { SEED } from '../../support/chains.js';

const FRAME = { width: 1000, height: 1000 };

const face = (x, y, size) => ({ centre: { x, y }, top: { x, y: y - size / 2 }, side: { x: x + size / 2, y } });

/** `faces` are pairs of a position and a size. Returns the fraction of each face that the crop keeps. */
function kept(faces, length) {
  const start = placeOnFaces(
    faces.map(([x, size]) => face(x, 500, size)),
    FRAME,
    'x',
    length,
  );
  return faces.map(
    ([x, size]) => Math.max(0, Math.min(x + size / 2, start + length) - Math.max(x - size / 2, start)) / size,
  );
}

test.each([
  ['the larger of two', '100:80 800:100', [0, 1]],
  ['three faces rather than one that is a little larger', '800:100 100:80 200:80 300:80', [0, 1, 1, 1]],
  ['a large face rather than two small ones', '800:150 100:50 200:50', [1, 0, 0]],
  ['a small face too, if it fits', '400:120 640:30', [1, 1]],
  ['no slice of a face that cannot be kept', '400:180 660:100', [1, 0]],
  ['no face that would be cropped through an eye', '350:100 460:100 655:100', [1, 1, 0]],
])('a crop keeps %s', (_, written, fractions) => {
  const faces = written.split(' ').map((pair) => pair.split(':').map(Number));
  expect(kept(faces, 360)).toEqual(fractions);
});

test('if all heads fit, none is cropped', () => {
  const faces = fc.array(fc.tuple(fc.integer({ min: 0, max: 200 }), fc.integer({ min: 25, max: 70 })), {
    minLength: 1,
    maxLength: 6,
  });
  fc.assert(
    fc.property(faces, fc.integer({ min: 50, max: 750 }), (list, offset) => {
      const fractions = kept(
        list.map(([x, size]) => [x + offset, size]),
        300,
      );
      expect(Math.min(...fractions)).toBe(1);
    }),
    { seed: SEED },
  );
});

test.each([
  ['the eyes above the middle, if there is room', 600, [200, 300]],
  ['the hair and the chin, if only the head fits', 185, [385, 390]],
  ['the face, if the hair does not fit', 115, [445, 450]],
  ['the eyebrows and the lips, if the face does not fit', 72, [460, 463]],
  ['the eyes, if nothing more fits', 25, [462, 470]],
])('a banner shows %s', (_, length, [least, most]) => {
  const top = placeOnFaces([face(500, 500, 100)], FRAME, 'y', length);
  expect(top).toBeGreaterThanOrEqual(least);
  expect(top).toBeLessThanOrEqual(most);
});
