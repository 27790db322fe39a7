// A plain JPEG encoder, for the subsamplings and restart markers that sharp does not write.
import sharp from 'sharp';
import { segmentsOf } from '../../src/formats/jpeg/segments.js';

const ZIGZAG = Array.from({ length: 15 }, (_, sum) => {
  const diagonal = Array.from({ length: 8 }, (_, u) => [u, sum - u]).filter(([, v]) => v >= 0 && v < 8);
  return sum % 2 ? diagonal.reverse() : diagonal;
}).flat();
const WAVE = Array.from({ length: 8 }, (_, k) =>
  Array.from({ length: 8 }, (_, x) => (k ? 0.5 : Math.SQRT1_2 / 2) * Math.cos(((2 * x + 1) * k * Math.PI) / 16)),
);
const segment = (marker, data) => [0xff, marker, (data.length + 2) >> 8, (data.length + 2) & 255, ...data];

function codesOf(table) {
  const codes = [];
  for (let length = 1, code = 0, next = 17; length <= 16; length++, code <<= 1) {
    for (let left = table[length]; left > 0; left--) codes[table[next++]] = (code++).toString(2).padStart(length, '0');
  }
  return codes;
}

/** The JPEG standard's Huffman tables, as libjpeg writes them. */
async function huffmanTables() {
  const create = { width: 8, height: 8, channels: 3, background: 'red' };
  const segments = segmentsOf(await sharp({ create }).jpeg({ optimiseCoding: false }).toBuffer());
  const all = Buffer.concat(segments.filter(({ marker }) => marker === 0xc4).map(({ data }) => data));
  const tables = new Map();
  for (let rest = all; rest.length > 0; ) {
    const length = rest.subarray(1, 17).reduce((sum, count) => sum + count, 17);
    tables.set(rest[0], codesOf(rest.subarray(0, length)));
    rest = rest.subarray(length);
  }
  return { all, tables };
}
const { all: DHT, tables: CODES } = await huffmanTables();

function coded(codes, run, value) {
  const size = value === 0 ? 0 : Math.abs(value).toString(2).length;
  return (
    codes[run * 16 + size] + (size ? (value < 0 ? value + 2 ** size - 1 : value).toString(2).padStart(size, '0') : '')
  );
}

const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);

/** Encodes an image that `decode` returned. `step` scales the quantisation. */
export function baselineJpeg({ width, height, at }, { across = 2, down = 2, grey = false, interval = 0, step = 2 }) {
  const steps = ZIGZAG.map(([u, v]) => Math.ceil(step * (1 + (u + v) / 2)));
  const sample = (channel, x, y) => {
    const [r, g, b] = at(Math.min(x, width - 1), Math.min(y, height - 1));
    const luma = 0.299 * r + 0.587 * g + 0.114 * b;
    return [luma - 128, (b - luma) / 1.772, (r - luma) / 1.402][channel];
  };
  const [wide, high] = grey ? [1, 1] : [across, down];
  let [bits, levels, units] = ['', [0, 0, 0], 0];
  const scan = [];
  const flush = () => {
    for (const byte of bits.match(/.{1,8}/g)) {
      const value = Number.parseInt(byte.padEnd(8, '1'), 2);
      scan.push(...(value === 255 ? [255, 0] : [value]));
    }
    [bits, levels] = ['', [0, 0, 0]];
  };
  const block = (channel, left, top, w, h) => {
    const mean = (x, y) =>
      (sample(channel, x, y) +
        sample(channel, x + w - 1, y) +
        sample(channel, x, y + h - 1) +
        sample(channel, x + w - 1, y + h - 1)) /
      4;
    const rows = WAVE.map((_, y) => WAVE.map((_, x) => mean(left + x * w, top + y * h)));
    const columns = WAVE.map((wave) => rows.map((row) => dot(row, wave)));
    const [dc, ...ac] = ZIGZAG.map(([u, v], position) => Math.round(dot(columns[u], WAVE[v]) / steps[position]));
    const table = Math.min(1, channel);
    bits += coded(CODES.get(table), 0, dc - levels[channel]);
    levels[channel] = dc;
    let run = 0;
    for (const value of ac) {
      for (; value !== 0 && run > 15; run -= 16) bits += coded(CODES.get(16 + table), 15, 0);
      if (value !== 0) bits += coded(CODES.get(16 + table), run, value);
      run = value === 0 ? run + 1 : 0;
    }
    if (run > 0) bits += coded(CODES.get(16 + table), 0, 0);
  };
  for (let top = 0; top < height; top += 8 * high) {
    for (let left = 0; left < width; left += 8 * wide, units++) {
      if (interval && units > 0 && units % interval === 0) {
        flush();
        scan.push(0xff, 0xd0 + ((units / interval - 1) % 8));
      }
      for (let y = 0; y < high; y++) for (let x = 0; x < wide; x++) block(0, left + 8 * x, top + 8 * y, 1, 1);
      for (const channel of grey ? [] : [1, 2]) block(channel, left, top, wide, high);
    }
  }
  flush();
  const ids = grey ? [1] : [1, 2, 3];
  const frame = [8, height >> 8, height & 255, width >> 8, width & 255, ids.length];
  return Buffer.from(
    [
      [0xff, 0xd8],
      segment(0xdb, [0, ...steps]),
      segment(0xc0, [...frame, ...ids.flatMap((id) => [id, id === 1 ? across * 16 + down : 0x11, 0])]),
      segment(0xc4, DHT),
      interval ? segment(0xdd, [0, interval]) : [],
      segment(0xda, [ids.length, ...ids.flatMap((id) => [id, id === 1 ? 0 : 0x11]), 0, 63, 0]),
      scan,
      [0xff, 0xd9],
    ].flat(),
  );
}
