// Seeded random images, of the kinds whose quality a faster decoding or encoding route could harm.
import sharp from 'sharp';
import { seeded } from '../../scripts/media/lake.mjs';
import { paint } from './images.js';

const times = (count, draw) => Array.from({ length: count }, (_, index) => draw(index)).join('');
const colour = (random, low = 0, high = 255) => [0, 1, 2].map(() => Math.round(low + random() * (high - low)));
const drawn = (width, height, body) =>
  sharp(
    Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${body}</svg>`),
  ).flatten({
    background: 'white',
  });

/** Lines of strokes that look like letters. They need no font, so they are the same on every machine. */
function writing(random, left, top, width, lines, size, ink) {
  const letter = () =>
    ['l0 -7l3 7l0 -7m2 7', 'm0 -2a2 2 0 1 0 0 -.1m6 2.1', 'l0 -5l3 0l0 5m2 0', 'l4 -7l-4 0l4 7m2 0', 'm5 0'][
      Math.floor(random() * 5)
    ];
  const line = (row) => `M0 ${12 * row + 9}${times(Math.floor(width / size / 6), letter)}`;
  return `<path transform="translate(${left} ${top}) scale(${size})" d="${times(lines, line)}" fill="none" stroke="rgb(${ink})"/>`;
}

function photo(random, width, height) {
  const shapes = Array.from({ length: 9 }, () => [
    random() * width,
    random() * height,
    20 + random() * 150,
    colour(random, 30, 220),
  ]);
  return paint(width, height, (x, y) => {
    const shape = shapes.find(([left, top, radius]) => (x - left) ** 2 + (y - top) ** 2 < radius ** 2);
    const light = 25 * Math.sin(x / 70 + y / 45) + (random() - 0.5) * 14;
    return (shape?.[3] ?? [70 + (90 * y) / height, 130, 190 - (80 * x) / width]).map((value) => value + light);
  });
}

function chart(random, width, height) {
  const series = (index) => {
    const ink = `rgb(${colour(random)})`;
    const points = times(12, (at) => `${(at * width) / 11},${(0.1 + 0.7 * random()) * height} `);
    return `<polyline points="${points}" fill="none" stroke="${ink}" stroke-width="2"/>
      <rect x="${20 + 60 * index}" y="${height - 30}" width="14" height="14" fill="${ink}"/>`;
  };
  const grid = times(
    8,
    (row) => `<rect y="${Math.round((row * height) / 8)}" width="${width}" height="1" fill="#ddd"/>`,
  );
  return drawn(width, height, grid + times(2 + Math.floor(random() * 6), series));
}

function screenshot(random, width, height) {
  const panel = (index) => {
    const [left, top] = [((index % 2) * width) / 2, Math.round((Math.floor(index / 2) * height) / 3)];
    const [paper, ink] =
      index % 3 ? [colour(random, 225), colour(random, 0, 150)] : [colour(random, 0, 50), colour(random, 150)];
    return `<rect x="${left}" y="${top}" width="${width / 2}" height="${height}" fill="rgb(${paper})"/>
      ${writing(random, left + 10, top + 10, width / 3, 3, 1.5, ink)}`;
  };
  return drawn(width, height, times(6, panel));
}

function text(random, width, height) {
  const size = 1 + 1.5 * random();
  return drawn(width, height, writing(random, 8, 8, width - 16, Math.floor(height / 12 / size), size, [0, 0, 0]));
}

/** A patch of stripes, which may be as small as 40 pixels, on a plain wall. */
function stripes(random, width, height) {
  const [period, side, slant] = [2 + 4 * random(), 40 + 160 * random() ** 2, random() < 0.5 ? 0 : random()];
  const [left, top, isUpright] = [random() * (width - side), random() * (height - side), random() < 0.5];
  const [dark, light] = [colour(random, 0, 90), colour(random, 170)];
  return paint(width, height, (x, y) => {
    if (x < left || y < top || x >= left + side || y >= top + side) return [150, 140, 130];
    const share = 0.5 + 0.5 * Math.sin((2 * Math.PI * (isUpright ? x + slant * y : y + slant * x)) / period);
    return dark.map((value, channel) => value + share * (light[channel] - value));
  });
}

const SUBJECTS = { photo, chart, screenshot, text, stripes };
export const SUBJECT_NAMES = Object.keys(SUBJECTS);

/** Returns a sharp pipeline. The seed is scrambled, because small seeds would give similar first numbers. */
export const subject = (name, seed, width, height) =>
  SUBJECTS[name](seeded(Math.imul(seed + 1, 2_654_435_761)), width, height);
