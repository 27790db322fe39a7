// Parses the header of an ordinary baseline JPEG. Anything unusual returns undefined and is left to sharp.
import type { Size } from '../../geometry.js';
import { exifOrientation } from '../tiff/tags.js';
import { MARKER, type Segment, segmentsOf } from './segments.js';

const [EXTENDED, HUFFMAN, RESTART_INTERVAL, EXIF, PROFILE, ADOBE, COMMENT] = [0xc1, 0xc4, 0xdd, 0xe1, 0xe2, 0xee, 0xfe];

export interface Component {
  /** The sampling factors: the component's blocks across and down in one MCU (minimum coded unit). */
  across: number;
  down: number;
  /** Quantisation steps, in zigzag order. */
  steps: Buffer;
  /** Huffman tables: 16 counts, then the symbols. */
  dc: Buffer;
  ac: Buffer;
}

export interface Baseline extends Size {
  components: [Component, ...Component[]];
  /** The number of MCUs between restart markers, or 0 if there are none. */
  interval: number;
  /** The entropy-coded data, through to the end of the file. */
  coded: Buffer;
  orientation: number;
  profile?: Buffer;
}

/**
 * Returns the tables in the `wanted` segments, keyed by their first byte (type and ID). Empty if any table is invalid.
 */
function tablesIn(segments: Segment[], wanted: number, lengthAt: (rest: Buffer) => number): Map<number, Buffer> {
  const tables = new Map<number, Buffer>();
  for (const { data } of segments.filter(({ marker }) => marker === wanted)) {
    for (let rest = data; rest.length > 0; rest = rest.subarray(1 + lengthAt(rest))) {
      if (1 + lengthAt(rest) > rest.length) return new Map();
      tables.set(rest[0] as number, rest.subarray(1, 1 + lengthAt(rest)));
    }
  }
  return tables;
}

function profileIn(segments: Segment[]): Buffer | undefined {
  const parts = segments.filter(
    ({ marker, data }) => marker === PROFILE && data.toString('latin1', 0, 12) === 'ICC_PROFILE\0',
  );
  const inOrder = parts.map(({ data }) => data).sort((a, b) => (a[12] ?? 0) - (b[12] ?? 0));
  return parts.length > 0 ? Buffer.concat(inOrder.map((data) => data.subarray(14))) : undefined;
}

function componentsOf(segments: Segment[], frame: Buffer, scan: Buffer): Component[] | undefined {
  const steps = tablesIn(segments, MARKER.quantisation, (rest) => ((rest[0] ?? 0) > 3 ? Infinity : 64));
  const codes = tablesIn(segments, HUFFMAN, (rest) => {
    const symbols = rest.subarray(1, 17).reduce((sum, count) => sum + count, 0);
    // libjpeg rejects an invalid table even if no component uses it.
    return ((rest[0] ?? 0) & ~0x13) === 0 && symbols <= 256 ? 16 + symbols : Infinity;
  });
  const count = frame[5] ?? 0;
  const isWholeScan =
    scan[0] === count && scan.length === 4 + 2 * count && scan.subarray(-3).toString('hex') === '003f00';
  if ((count !== 1 && count !== 3) || frame.length !== 6 + 3 * count || !isWholeScan) return undefined;
  const components: Component[] = [];
  for (let index = 0; index < count; index++) {
    const [id, sampling = 0, table = 0] = frame.subarray(6 + 3 * index);
    const [scanned, pair = 0] = scan.subarray(1 + 2 * index);
    const [own, dc, ac] = [steps.get(table), codes.get(pair >> 4), codes.get(16 + (pair & 15))];
    const isUsual = index === 0 ? [0x11, 0x12, 0x21, 0x22].includes(sampling) : sampling === 0x11;
    // Component IDs other than 1, 2 and 3, such as the letters R, G and B, may mean that the image is not YCbCr.
    if (!own || !dc || !ac || !isUsual || pair >> 4 > 3 || (pair & 15) > 3 || id !== scanned || id !== index + 1)
      return undefined;
    components.push({
      across: count === 1 ? 1 : sampling >> 4,
      down: count === 1 ? 1 : sampling & 15,
      steps: own,
      dc,
      ac,
    });
  }
  return components;
}

export function baselineOf(bytes: Buffer): Baseline | undefined {
  const segments = segmentsOf(bytes, true);
  const frames = segments.filter(({ marker }) => marker === MARKER.baseline || marker === EXTENDED);
  const [frame, scan] = [frames[0]?.data, segments.at(-1)];
  const isKnown = ({ marker, data }: Segment): boolean =>
    marker === ADOBE
      ? data[11] === 1 || frame?.[5] === 1
      : (marker >= 0xe0 && marker <= 0xef) ||
        [MARKER.baseline, EXTENDED, HUFFMAN, MARKER.quantisation, RESTART_INTERVAL, MARKER.scan, COMMENT].includes(
          marker,
        );
  if (frames.length !== 1 || frame?.[0] !== 8 || scan?.marker !== MARKER.scan || !segments.every(isKnown))
    return undefined;
  const [first, ...others] = componentsOf(segments, frame, scan.data) ?? [];
  const restarts = segments.findLast(({ marker }) => marker === RESTART_INTERVAL)?.data ?? Buffer.alloc(2);
  if (!first || restarts.length !== 2) return undefined;
  const exif = segments.find(({ marker, data }) => marker === EXIF && data.toString('latin1', 0, 4) === 'Exif');
  return {
    width: frame.readUInt16BE(3),
    height: frame.readUInt16BE(1),
    components: [first, ...others],
    interval: restarts.readUInt16BE(),
    coded: scan.bytes.subarray(4 + scan.data.length),
    orientation: (exif && exifOrientation(exif.data)) ?? 1,
    profile: profileIn(segments),
  };
}
