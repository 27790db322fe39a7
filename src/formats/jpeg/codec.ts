// Decoding and encoding JPEG.
import type { Sharp } from 'sharp';
import type { Chroma } from '../../actions/definition.js';
import { area, type Size } from '../../geometry.js';
import type { Encoding, ImageMetadata, Reduced } from '../format.js';
import { open, toRaster } from '../raster.js';
import { sharp } from '../sharp.js';
import { conversionOf, convert } from '../to-srgb.js';
import { hasWasm } from '../wasm.js';
import { baselineOf } from './baseline.js';
import { readScaled } from './reader.js';
import { reachesLastScan } from './scans.js';
import { MARKER, segmentsOf } from './segments.js';

export { coarseJpeg as coarse } from './scans.js';
export { strip } from './strip.js';

/** From this quality up, chroma is not subsampled: smeared red text would be the only visible artefact. */
const FULL_CHROMA_FROM = 90;
const END_OF_JPEG = Buffer.from([0xff, MARKER.end]);
/** How much of a baseline JPEG may be missing: this share of its blocks, or this many blocks in a small image. */
const MAX_MISSING = { share: 0.01, blocks: 32 };

/** True if few enough blocks are missing at the end. They can be counted because the decoder leaves them mid-grey. */
async function isNearlyComplete(bytes: Buffer): Promise<boolean> {
  const pipeline = sharp(bytes, { failOn: 'none', ignoreIcc: true, limitInputPixels: false });
  const { width, height, channels } = await pipeline.metadata();
  if (channels === 4) return false;
  const [across, down] = [Math.ceil(width / 8), Math.ceil(height / 8)];
  const blocks = await pipeline.resize(across, down, { fit: 'fill', kernel: 'nearest' }).greyscale().raw().toBuffer();
  let missing = 0;
  for (let row = down - 1, run = 1; row >= 0 && run > 0; row--, missing += run) {
    for (run = 0; run < across && Math.abs((blocks[(row + 1) * across - 1 - run] ?? 0) - 128) <= 1; ) run++;
  }
  return missing <= Math.max(MAX_MISSING.share * blocks.length, Math.min(MAX_MISSING.blocks, blocks.length / 16));
}

/** Accepts a JPEG that is missing only its end marker, its last few blocks, or part of its last progressive scan. */
export async function repair(bytes: Buffer, message: string): Promise<Buffer | undefined> {
  if (!/premature end/i.test(message)) return undefined;
  // An interrupted upload into a preallocated file leaves trailing zeros, which would be decoded as noise.
  const ended = Buffer.concat([bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1), END_OF_JPEG]);
  const segments = segmentsOf(bytes);
  if (segments.some(({ marker }) => marker === MARKER.scan) && !reachesLastScan(segments)) return undefined;
  const warning = await sharp(ended, { failOn: 'warning', limitInputPixels: false })
    .extractChannel(0)
    .raw()
    .toBuffer()
    .then(() => '', String);
  if (!warning) return ended;
  // If the file has its end marker, the gap is in the middle. In a progressive image its size cannot be measured.
  const hasEnd = segments.at(-1)?.marker === MARKER.end;
  const isProgressive = segments.some(({ marker }) => marker === MARKER.progressive);
  return (isProgressive ? !hasEnd : await isNearlyComplete(ended)) ? ended : undefined;
}

/** How to undo each EXIF orientation: whether to mirror, and then how many quarter turns to rotate clockwise. */
const UPRIGHT: Record<number, [boolean, number] | undefined> = {
  2: [true, 0],
  3: [false, 2],
  4: [true, 2],
  5: [true, 3],
  6: [false, 1],
  7: [true, 1],
  8: [false, 3],
};

async function upright({ raster, window }: Reduced, orientation: number): Promise<Reduced> {
  const [mirror = false, turns = 0] = UPRIGHT[orientation] ?? [];
  if (!mirror && turns === 0) return { raster, window };
  let rect = mirror ? { ...window, left: raster.width - window.width } : window;
  for (let turn = 0; turn < turns; turn++) {
    const height = turn % 2 ? raster.width : raster.height;
    rect = { left: height - rect.top - rect.height, top: rect.left, width: rect.height, height: rect.width };
  }
  return {
    raster: await toRaster(
      open(raster)
        .flop(mirror)
        .rotate(90 * turns),
    ),
    window: rect,
  };
}

/** Decodes with the WebAssembly reader. `size` must be an eighth, a quarter or a half of the image's size. */
export async function reduce(bytes: Buffer, metadata: ImageMetadata, size: Size): Promise<Reduced | undefined> {
  const eighths = Math.round((8 * size.width) / metadata.width);
  const jpeg = hasWasm() ? baselineOf(bytes) : undefined;
  const conversion = jpeg?.profile ? conversionOf(jpeg.profile) : 'none';
  if (!jpeg || !conversion || area(jpeg) !== area(metadata)) return undefined;
  const raster = readScaled(jpeg, eighths);
  if (!raster) return undefined;
  if (conversion !== 'none') convert(raster.data, raster.data, 3, conversion);
  const window = { left: 0, top: 0, width: (jpeg.width * eighths) / 8, height: (jpeg.height * eighths) / 8 };
  return upright({ raster, window }, jpeg.orientation);
}

const chromaOf = ({ chroma, quality = 0 }: Encoding): Chroma =>
  chroma ?? (quality >= FULL_CHROMA_FROM ? '4:4:4' : '4:2:0');

export function encode(pipeline: Sharp, encoding: Encoding): Promise<Buffer> {
  const { quality, progressive, mozjpeg, standardCodes, tuning } = encoding;
  const coding = { progressive, mozjpeg, optimiseCoding: !standardCodes, ...tuning };
  return pipeline
    .flatten({ background: 'white' })
    .jpeg({ quality, chromaSubsampling: chromaOf(encoding), ...coding })
    .toBuffer();
}

/**
 * The best of these three is within 0.5% of the best of twelve settings. Table 3 is mozjpeg's default, and table 0 is
 * the JPEG standard's.
 */
const TUNINGS = [
  { chroma: '4:2:0', quantisationTable: 3, trellisQuantisation: false },
  { chroma: '4:2:0', quantisationTable: 2, trellisQuantisation: true },
  { chroma: '4:4:4', quantisationTable: 0, trellisQuantisation: true },
] as const;

export function tunings(encoding: Encoding): Encoding[] {
  const { quality, progressive } = encoding;
  const mozjpeg = { overshootDeringing: true, optimiseScans: progressive };
  const tuned = TUNINGS.map(({ chroma, ...tuning }) => ({
    ...encoding,
    chroma: encoding.chroma ?? chroma,
    tuning: { ...mozjpeg, ...tuning },
  }));
  if (quality === undefined) return tuned;
  // At a fixed quality, the tunings above may all score below the draft. The extra one only compresses it better.
  return [...tuned, { ...encoding, tuning: mozjpeg }].map((each) => ({ ...each, chroma: chromaOf(encoding) }));
}
