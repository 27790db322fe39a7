// A reference implementation of the actions: one at a time on RGBA pixels, with no planner and no fusing.
import sharp from 'sharp';

const byte = (value) => Math.max(0, Math.min(255, Math.floor(value + 1e-6)));
const whole = (length) => Math.max(1, Math.round(length));

function draw(width, height, colourAt) {
  const data = Buffer.alloc(width * height * 4);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) data.set(colourAt(x, y), (y * width + x) * 4);
  return { data, width, height };
}

function at({ data, width, height }, x, y) {
  const start = (Math.max(0, Math.min(height - 1, y)) * width + Math.max(0, Math.min(width - 1, x))) * 4;
  return [data[start], data[start + 1], data[start + 2], data[start + 3]];
}

async function through({ data, width, height }, pass) {
  const { data: result, info } = await pass(sharp(data, { raw: { width, height, channels: 4 } }))
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { data: result, width: info.width, height: info.height };
}

const stretch = (image, width, height) => through(image, (pipeline) => pipeline.resize(width, height, { fit: 'fill' }));
const scale = (image, factor) => stretch(image, whole(image.width * factor), whole(image.height * factor));
const cut = (image, left, top, width, height) => draw(width, height, (x, y) => at(image, x + left, y + top));

const recolour = (image, change) =>
  draw(image.width, image.height, (x, y) => {
    const [r, g, b, alpha] = at(image, x, y);
    return [...change([r, g, b]).map(byte), alpha];
  });

const convolve = (image, kernel, divisor) =>
  draw(image.width, image.height, (x, y) => {
    const around = kernel.map((_, index) => at(image, x + (index % 3) - 1, y + Math.floor(index / 3) - 1));
    const sum = (channel) => around.reduce((total, pixel, index) => total + pixel[channel] * kernel[index], 0);
    return [...[0, 1, 2].map((channel) => byte(sum(channel) / divisor)), around[4][3]];
  });

const ACTIONS = {
  forceResize: stretch,
  cropResize: (image, w, h) => scale(image, Math.min(1, w / image.width, h / image.height)),
  async resize(image, w, h) {
    const inner = await ACTIONS.cropResize(image, w, h);
    const [left, top] = [(w - inner.width) >> 1, (h - inner.height) >> 1];
    const inside = (x, y) => x >= left && x < left + inner.width && y >= top && y < top + inner.height;
    return draw(w, h, (x, y) => (inside(x, y) ? at(inner, x - left, y - top) : [255, 255, 255, 0]));
  },
  async cropZoom(image, w, h) {
    const cover = await scale(image, Math.max(w / image.width, h / image.height));
    return cut(cover, Math.round((cover.width - w) / 2), Math.round((cover.height - h) / 2), w, h);
  },
  crop(image, x, y, w, h) {
    if (x >= image.width || y >= image.height) throw new RangeError('outside');
    return cut(image, x, y, Math.min(w, image.width - x), Math.min(h, image.height - y));
  },
  flip: (image, vertical, horizontal) =>
    draw(image.width, image.height, (x, y) =>
      at(image, horizontal ? image.width - 1 - x : x, vertical ? image.height - 1 - y : y),
    ),
  rotate(image, degrees) {
    if (degrees === 0) return image;
    const turned = draw(image.height, image.width, (x, y) => at(image, image.width - 1 - y, x));
    return ACTIONS.rotate(turned, degrees - 90);
  },
  brightness: (image, v) => ACTIONS.colorize(image, v, v, v),
  colorize: (image, ...added) => recolour(image, (rgb) => rgb.map((value, channel) => value + added[channel])),
  contrast: (image, v) => recolour(image, (rgb) => rgb.map((c) => (c - 127.5) * ((100 - v) / 100) ** 2 + 127.5)),
  negate: (image) => recolour(image, (rgb) => rgb.map((value) => 255 - value)),
  grayscale: (image) => recolour(image, ([r, g, b]) => Array(3).fill(0.299 * r + 0.587 * g + 0.114 * b)),
  sepia: (image) => ACTIONS.colorize(ACTIONS.grayscale(image), 100, 50, 0),
  smooth: (image, v) => convolve(image, [1, 1, 1, 1, v, 1, 1, 1, 1], v + 8 || 1),
  sharp: (image) => convolve(image, [-1, -1, -1, -1, 9, -1, -1, -1, -1], 1),
};

/** `chain` is a list of `[name, ...arguments]`. */
export async function stepwise(image, chain) {
  let current = image;
  for (const [name, ...args] of chain) current = await ACTIONS[name](current, ...args);
  return current;
}
