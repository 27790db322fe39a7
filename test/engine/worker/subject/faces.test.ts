import { expect, test } from 'vitest';
import { people } from '../../../../scripts/media/people.mjs';
import { findFaces } from '../../../../src/engine/worker/subject/faces.js';
import { toRaster } from '../../../../src/formats/raster.js';
import { textured } from '../../../support/images.js';

const row = (count, y, size, gap) =>
  Array.from({ length: count }, (_, look) => ({ x: (look + 0.5) * gap, y, size, look }));

test.each([
  ['small faces across the seams of the tiles', 768, 512, [...row(12, 130, 24, 64), ...row(11, 256, 24, 70)]],
  ['a face that fills the image', 500, 500, [{ x: 250, y: 250, size: 480, look: 3 }]],
  [
    'a large face beside a small one',
    768,
    512,
    [
      { x: 230, y: 280, size: 300 },
      { x: 700, y: 60, size: 26, look: 2 },
    ],
  ],
  ['faces in a panorama', 768, 120, row(9, 50, 24, 85)],
  ['a tiny image', 48, 48, [{ x: 24, y: 26, size: 24 }]],
])('finds %s, each once', async (_, width, height, persons) => {
  const faces = await findFaces(await toRaster(people(width, height, persons)));
  const isAt = (face, { x, y, size }) =>
    Math.hypot(face.x - x, face.y - y) < size / 5 && Math.abs(face.side - size) < size / 4;
  expect(persons.filter((person) => !faces.some((face) => isAt(face, person)))).toEqual([]);
  expect(faces).toHaveLength(persons.length);
});

test.each([-40, 40])('measures a tilt of %i degrees', async (tilt) => {
  const [face] = await findFaces(await toRaster(people(300, 300, [{ x: 150, y: 150, size: 90, tilt }])));
  expect(Math.abs((face.roll * 180) / Math.PI - tilt)).toBeLessThan(15);
});

test('finds none in a texture, and leaves no global behind', async () => {
  expect(await findFaces(await toRaster(textured(600, 400)))).toEqual([]);
  expect(['self', 'importScripts'].filter((name) => name in globalThis)).toEqual([]);
});
