// Files that sharp cannot write.
import { crc32, deflateSync } from 'node:zlib';

const u32 = (...values) => Buffer.concat(values.map((value) => Buffer.from(new Int32Array([value]).buffer).reverse()));
const fixed = (values) => u32(...values.map((value) => Math.round(value * 65_536)));
const D50 = [0.9642, 1, 0.8249];

function icc(space, tags) {
  const all = Object.entries({ wtpt: xyz(D50), ...tags });
  let offset = 132 + all.length * 12;
  const table = all.map(([name, data]) => {
    offset += data.length;
    return Buffer.concat([Buffer.from(name), u32(offset - data.length, data.length)]);
  });
  const header = Buffer.alloc(128);
  header.set(u32(offset, 0, 0x02100000));
  header.write(`mntr${space}XYZ `, 12);
  header.write('acsp', 36);
  header.set(fixed(D50), 68);
  return Buffer.concat([header, u32(all.length), ...table, ...all.map(([, data]) => data)]);
}

const xyz = (values) => Buffer.concat([Buffer.from('XYZ \0\0\0\0'), fixed(values)]);
const gamma = (value) => Buffer.concat([Buffer.from('curv\0\0\0\0'), u32(1, Math.round(value * 256) << 16)]);

export const ADOBE_RGB = icc('RGB ', {
  rXYZ: xyz([0.60974, 0.31111, 0.01947]),
  gXYZ: xyz([0.20528, 0.62567, 0.06087]),
  bXYZ: xyz([0.14919, 0.06322, 0.74457]),
  ...Object.fromEntries(['rTRC', 'gTRC', 'bTRC'].map((tag) => [tag, gamma(2.2)])),
});

export const LINEAR_GREY = icc('GRAY', { kTRC: gamma(1) });

/** Adds an ICC profile to a JPEG, without converting its pixels. */
export function withProfile(jpeg, profile) {
  const segment = Buffer.concat([Buffer.from('ICC_PROFILE\0\x01\x01', 'latin1'), profile]);
  const marker = Buffer.from([0xff, 0xe2, (segment.length + 2) >> 8, (segment.length + 2) & 255]);
  return Buffer.concat([jpeg.subarray(0, 2), marker, segment, jpeg.subarray(2)]);
}

export function bmp({ width, height, at }) {
  const row = Math.ceil((width * 3) / 4) * 4;
  const file = Buffer.alloc(54 + row * height);
  file.write('BM');
  for (const [offset, value] of Object.entries({ 2: file.length, 10: 54, 14: 40, 18: width, 22: height, 26: 0x180001 }))
    file.writeUInt32LE(value, Number(offset));
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) file.set(at(x, y).slice(0, 3).reverse(), 54 + (height - 1 - y) * row + x * 3);
  return file;
}

const chunk = (name, data) => {
  const body = Buffer.concat([Buffer.from(name), data]);
  return Buffer.concat([u32(data.length), body, u32(crc32(body))]);
};

/** Inserts chunks after a PNG's header. A chunk's data is a buffer, or a list of 32-bit numbers. */
export function withPngChunks(png, chunks) {
  const added = Object.entries(chunks).map(([name, data]) => chunk(name, Buffer.isBuffer(data) ? data : u32(...data)));
  return Buffer.concat([png.subarray(0, 33), ...added, png.subarray(33)]);
}

export const iccChunk = (profile) => Buffer.concat([Buffer.from('p\0\0'), deflateSync(profile)]);

/**
 * Builds an ICO file from `[side, image]` pairs. An image is a PNG, or `{ bits, at }` for a bitmap, where `at(x, y)`
 * returns BGR, BGRA or a palette index.
 */
export function ico(images) {
  const bitmap = (side, { bits, palette = [], at, hidden = () => false }) => {
    const head = Buffer.alloc(40);
    for (const [offset, value] of [
      [0, 40],
      [4, side],
      [8, 2 * side],
      [12, (bits << 16) | 1],
      [32, palette.length],
    ])
      head.writeUInt32LE(value, offset);
    const rows = (depth, valueAt) => {
      const stride = Math.ceil((side * depth) / 32) * 4;
      const data = Buffer.alloc(stride * side);
      for (let pixel = 0; pixel < side * side; pixel++) {
        const [x, y] = [pixel % side, Math.floor(pixel / side)];
        const place = (side - 1 - y) * stride + ((x * depth) >> 3);
        if (depth > 8) data.set(valueAt(x, y), place);
        else data[place] |= valueAt(x, y) << (8 - depth - ((x * depth) % 8));
      }
      return data;
    };
    return Buffer.concat([
      head,
      Buffer.from(palette.flatMap((colour) => [...colour.toReversed(), 0])),
      rows(bits, at),
      rows(1, hidden),
    ]);
  };
  const bodies = images.map(([side, image]) => (Buffer.isBuffer(image) ? image : bitmap(side, image)));
  let offset = 6 + 16 * images.length;
  const entries = bodies.map((body, index) => {
    const entry = Buffer.alloc(16, 0).fill(images[index][0] & 255, 0, 2);
    entry.writeUInt32LE(body.length, 8);
    entry.writeUInt32LE(offset, 12);
    offset += body.length;
    return entry;
  });
  return Buffer.concat([Buffer.from([0, 0, 1, 0, images.length, 0]), ...entries, ...bodies]);
}

/** A black 1-bit PNG, whose file is small even at huge dimensions. */
export function hugePng(width, height) {
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([u32(width, height), Buffer.from([1, 0, 0, 0, 0])])),
    chunk('IDAT', deflateSync(Buffer.alloc((Math.ceil(width / 8) + 1) * height))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** A GIF whose frames each draw one pixel on a screen of this size. */
export function longGif(side, frames) {
  const screen = Buffer.from([side & 255, side >> 8, side & 255, side >> 8, 0x80, 0, 0, 0, 0, 0, 255, 255, 255]);
  const frame = Buffer.from('21f904000a0000002c0000000001000100000202440100', 'hex');
  return Buffer.concat([Buffer.from('GIF89a'), screen, ...Array(frames).fill(frame), Buffer.from(';')]);
}
