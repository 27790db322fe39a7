import sharp from 'sharp';
import { expect } from 'vitest';

export const RED = [220, 30, 30];
export const GREEN = [30, 200, 60];
export const BLUE = [40, 60, 220];
export const YELLOW = [240, 220, 40];
export const WHITE = [255, 255, 255];
export const BLACK = [0, 0, 0];

/** Returns a sharp pipeline for an image in which `colourAt(x, y)` is the RGB or RGBA of each pixel. */
export function paint(width, height, colourAt) {
  const channels = colourAt(0, 0).length;
  const data = Buffer.alloc(width * height * channels);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) data.set(colourAt(x, y), (y * width + x) * channels);
  return sharp(data, { raw: { width, height, channels } });
}

export const solid = ([r, g, b], width = 60, height = 40) =>
  sharp({ create: { width, height, channels: 3, background: { r, g, b } }, limitInputPixels: false });

/** Red and green above, blue and yellow below. */
export const quadrants = (width = 120, height = 80) =>
  paint(width, height, (x, y) => (y < height / 2 ? (x < width / 2 ? RED : GREEN) : x < width / 2 ? BLUE : YELLOW));

/** A smooth image with no symmetry, so that any shift, rotation or flip changes its pixels. */
export const waves = (width, height) =>
  paint(width, height, (x, y) => {
    const [u, v] = [x / width, y / height];
    return [30 + 200 * u, 128 + 90 * Math.sin(5 * v + 2 * u), 128 + 100 * Math.cos(7 * u * v + v)];
  });

/** An image with fine detail, so that its file size and encoding time are like those of a photograph. */
export const textured = (width, height) =>
  paint(width, height, (x, y) => {
    const grain = 30 * Math.sin(x * 0.9 + 3 * Math.sin(y * 0.31)) * Math.cos(y * 0.7 + x * 0.05);
    return [60 + (130 * x) / width + grain, 128 + 70 * Math.sin(y / 40) + grain, 120 + 60 * Math.cos(x / 55) - grain];
  });

export const jpeg = (pipeline) => pipeline.jpeg({ quality: 95, chromaSubsampling: '4:4:4' }).toBuffer();
export const png = (pipeline) => pipeline.png().toBuffer();

export async function animation(format, colours, { width = 60, height = 40, ...timing } = {}) {
  const strip = paint(width, height * colours.length, (_, y) => colours[Math.floor(y / height)]);
  const raw = { width, height: height * colours.length, channels: 3, pageHeight: height };
  return sharp(await strip.raw().toBuffer(), { raw, animated: true })
    [format]({ lossless: true, effort: 1, ...timing })
    .toBuffer();
}

/** Decodes to RGBA, ignoring profile and orientation. Frames are stacked vertically, and `height` is one frame's. */
export async function decode(bytes) {
  const meta = await sharp(bytes, { animated: true }).metadata();
  const data = await sharp(bytes, { animated: true, failOn: 'warning', ignoreIcc: true })
    .toColourspace('srgb')
    .ensureAlpha()
    .raw()
    .toBuffer();
  const [width, height] = [meta.width, meta.pageHeight ?? meta.height];
  const at = (x, y) => [...data.subarray((Math.floor(y) * width + Math.floor(x)) * 4).subarray(0, 4)];
  const corners = () => [0.15, 0.85].flatMap((y) => [0.15, 0.85].map((x) => at(x * width, y * height)));
  const format = meta.format === 'heif' ? 'avif' : meta.format;
  return { bytes, meta, format, data, width, height, size: [width, height], at, corners };
}

/** The mean difference per channel between two decoded images. Colours are weighted by their alpha. */
export function meanError(a, b) {
  expect(a.data.length).toBe(b.data.length);
  let sum = 0;
  for (let at = 0; at < a.data.length; at++) {
    const shown = ({ data }) => (at % 4 === 3 ? data[at] : (data[at] * data[at | 3]) / 255);
    sum += Math.abs(shown(a) - shown(b));
  }
  return sum / a.data.length;
}

export function expectColour(actual, wanted, tolerance = 8) {
  const off = Math.max(...wanted.map((value, channel) => Math.abs(value - actual[channel])));
  expect(off, `${actual} should be ${wanted}`).toBeLessThanOrEqual(tolerance);
}

/** Requests a solid image, and checks its colour. */
export const shows = async (server, url, colour, headers) =>
  expectColour((await server.image(url, headers)).at(5, 5), colour);

export function expectCorners(image, wanted = [RED, GREEN, BLUE, YELLOW], tolerance = 12) {
  for (const [index, colour] of image.corners().entries()) expectColour(colour, wanted[index], tolerance);
}

/** Compares two decoded images or rasters in 8×8 blocks, and returns the largest mean difference of a channel. */
export function worstBlock(a, b) {
  const rowsOf = ({ data, width, channels = 4 }) => data.length / width / channels;
  expect([a.width, rowsOf(a)]).toEqual([b.width, rowsOf(b)]);
  const shown = ({ data, channels = 4 }, pixel, channel) => {
    const alpha = channels === 4 ? data[4 * pixel + 3] / 255 : 1;
    return data[channels * pixel + channel] * alpha + 128 * (1 - alpha);
  };
  const across = Math.ceil(a.width / 8);
  const sums = new Float32Array(3 * across * Math.ceil(rowsOf(a) / 8));
  for (let pixel = 0, end = a.width * rowsOf(a); pixel < end; pixel++) {
    const block = Math.floor(pixel / a.width / 8) * across + ((pixel % a.width) >> 3);
    for (let channel = 0; channel < 3; channel++)
      sums[3 * block + channel] += Math.abs(shown(a, pixel, channel) - shown(b, pixel, channel));
  }
  return sums.reduce((worst, sum) => Math.max(worst, sum)) / 64;
}
