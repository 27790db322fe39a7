// Keeps a result with no more pixels than its source from being a larger file, if that causes no visible loss.

import { regionErrors } from '../../formats/difference.js';
import type { Encoding } from '../../formats/format.js';
import { withFewColours } from '../../formats/palette.js';
import { decodeResult, type Raster } from '../../formats/raster.js';
import { codecOf } from '../../formats/table.js';
import { bestQualityWithin } from './encode.js';
import type { SourceImage } from './source-image.js';

/**
 * The size ratio of result to source above which a smaller encoding is tried. `png` is the ratio for trying a palette.
 */
const MAX_SIZE_RATIO = { any: 1.02, png: 1.25 };
const LOWEST_QUALITY = 10;
/** The error, in levels, that a lower quality may add to a region: `base` plus its existing error, up to `cap`. */
const MAX_ADDED_ERROR = { base: 3, cap: 8 };
const REGION_SIDE = 8;
/**
 * The error allowed in the blended colours that a resize leaves at edges: about eleven grey levels. With less, few PNGs
 * would fit in a palette.
 */
const PALETTE_TOLERANCE = 20;

/** Encodes the given pixels, with the metadata that the result keeps. */
export type WriteRaster = (raster: Raster, encoding: Encoding) => Promise<Buffer>;

export const isLargerThanSource = (body: Buffer, { withinSource }: Encoding, image: SourceImage): boolean =>
  withinSource !== undefined && body.length > image.size * MAX_SIZE_RATIO.any;

/** Returns the source with its metadata stripped, if the task changes nothing and `body` is a larger file. */
export async function strippedSource(
  body: Buffer,
  encoding: Encoding,
  image: SourceImage,
): Promise<Buffer | undefined> {
  if (encoding.withinSource !== 'copy' || !isLargerThanSource(body, encoding, image)) return undefined;
  const isUpright = ((await image.embeddedMetadata()).orientation ?? 1) === 1;
  return isUpright ? (await codecOf(encoding.format)).strip?.(image.bytes) : undefined;
}

/** True if any region has visibly more error in `lower` than in `usual`, compared with `raster`. */
async function isVisiblyWorse(raster: Raster, usual: Buffer, lower: Buffer): Promise<boolean> {
  const errorsOf = async (file: Buffer): Promise<Float32Array> =>
    regionErrors(raster, await decodeResult(file), REGION_SIDE);
  const [before, after] = [await errorsOf(usual), await errorsOf(lower)];
  return before.some((error, region) => {
    return (after[region] as number) - error > Math.min(MAX_ADDED_ERROR.cap, MAX_ADDED_ERROR.base + error);
  });
}

/**
 * Returns a file that looks the same as `body`, the result at the default settings, but is smaller. Returns undefined
 * if none is found.
 */
export async function smallerFile(
  body: Buffer,
  raster: Raster,
  write: WriteRaster,
  encoding: Encoding,
  image: SourceImage,
): Promise<Buffer | undefined> {
  const isLarger = isLargerThanSource(body, encoding, image);
  if (encoding.format === 'png') {
    const wantsPalette = encoding.keepPalette || (isLarger && body.length > image.size * MAX_SIZE_RATIO.png);
    const few = wantsPalette ? withFewColours(raster, encoding.resampled ? PALETTE_TOLERANCE : 0) : undefined;
    const paletted = few && (await write(few.raster, { ...encoding, keepPalette: true, colours: few.colours }));
    return paletted && paletted.length < body.length ? paletted : undefined;
  }
  if (!isLarger || encoding.quality === undefined || image.metadata.lossless) return undefined;
  const budget = image.size * MAX_SIZE_RATIO.any;
  const lower = await bestQualityWithin((each) => write(raster, each), encoding, budget, LOWEST_QUALITY);
  return lower && !(await isVisiblyWorse(raster, body, lower.body)) ? lower.body : undefined;
}
