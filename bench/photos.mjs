import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, extname, join } from 'node:path';
import sharp from 'sharp';
import { seeded } from '../scripts/media/lake.mjs';

/** A run writes only inside this folder. */
export const SCRATCH = mkdtempSync(join(tmpdir(), 'gravure-bench-'));

export function folder(files = {}) {
  const made = mkdtempSync(join(SCRATCH, 'f-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(made, name)), { recursive: true });
    writeFileSync(join(made, name), content);
  }
  return made;
}

/** The demo's drawing with noise at several scales, so that its file size is like that of a photograph. */
async function drawn(width, height, seed, progressive) {
  const random = seeded(seed);
  const grain = async (step) => {
    const raw = { width: Math.ceil(width / step), height: Math.ceil(height / step), channels: 1 };
    const noise = Buffer.alloc(raw.width * raw.height).map(() => 128 + (random() - 0.5) * (14 + 8 * seed));
    return {
      input: await sharp(noise, { raw }).resize(width, height).png({ compressionLevel: 0 }).toBuffer(),
      blend: 'overlay',
    };
  };
  const layers = await Promise.all([2, 6, 20].map(grain));
  return sharp(join(import.meta.dirname, '../test-media/lake.jpg'))
    .resize(width, height)
    .composite(layers)
    .jpeg({ quality: 92, progressive })
    .toBuffer();
}

const filesIn = (from, pattern) =>
  readdirSync(from)
    .filter((name) => pattern.test(name))
    .map((name) => ({ name, bytes: readFileSync(join(from, name)) }));

export const loadHeics = (from) => (from ? filesIn(from, /\.heic$/i) : []);

export async function loadPhotos(from) {
  if (from) {
    const files = filesIn(from, /\.jpe?g$/i);
    if (files.length === 0) throw new Error(`There is no JPEG in ${from}`);
    return files;
  }
  const sizes = [
    [2048, 1536],
    [3264, 2448],
    [4032, 2268],
    [3264, 2448],
  ];
  return Promise.all(
    sizes.map(async (size, index) => ({
      name: `drawn-${index}.jpg`,
      bytes: await drawn(...size, index + 1, index === 3),
    })),
  );
}

/** A drawing that moves over a still background, as in a screen recording. */
async function recording({ bytes }) {
  const [width, height, frames] = [640, 400, 40];
  const still = await sharp(bytes).resize(width, height).blur(6).removeAlpha().raw().toBuffer();
  const pages = Array.from({ length: frames }, (_, frame) => {
    const page = Buffer.from(still);
    for (let y = 100; y < 200; y++) page.fill(250, 3 * (y * width + 12 * frame), 3 * (y * width + 12 * frame + 100));
    return page;
  });
  const raw = { width, height: height * frames, channels: 3, pageHeight: height };
  return sharp(Buffer.concat(pages), { raw, animated: true }).gif({ dither: 0, effort: 1 }).toBuffer();
}

/** Groups the photos into baseline and progressive JPEGs, and makes PNGs and a GIF from them. */
export async function kindsOf(photos) {
  const metadata = await Promise.all(photos.map(({ bytes }) => sharp(bytes).metadata()));
  const asPng = async ({ name, bytes }) => ({
    name: `${name}.png`,
    bytes: await sharp(bytes).autoOrient().resize(2000).png().toBuffer(),
  });
  return {
    all: photos,
    baseline: photos.filter((_, index) => !metadata[index].isProgressive),
    progressive: photos.filter((_, index) => metadata[index].isProgressive),
    png: await Promise.all(photos.map(asPng)),
    gif: [{ name: 'recording.gif', bytes: await recording(photos[0]) }],
  };
}

let serial = 0;

/** Writes copies that no cache has seen. Each has a new name, and trailing bytes that give it a new hash. */
export function unseen(root, photos, count) {
  return Array.from({ length: count }, (_, index) => {
    const [photo, name] = [photos[index % photos.length], `u${++serial}${extname(photos[0].name)}`];
    // The trailing bytes form a `free` box, so that a HEIC stays valid too.
    writeFileSync(
      join(root, name),
      Buffer.concat([photo.bytes, Buffer.from(`\0\0\0\x10free${String(serial).padStart(8)}`)]),
    );
    return { name, photo };
  });
}
