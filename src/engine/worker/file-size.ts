// Keeps a result with no more pixels than its source from being a larger file, if that causes no visible loss.

import { regionErrors } from '../../formats/difference.js';
import type { Encoding } from '../../formats/format.js';
import { withFewColours } from '../../formats/palette.js';
import { decoded, type Raster } from '../../formats/raster.js';
import { codecOf } from '../../formats/table.js';
import { bestQualityWithin } from './encode.js';
import type { SourceImage } from './source-image.js';

/**
 * The size ratio of result to source above which a smaller encoding is tried. `png` is the ratio for trying a palette.
 */
const ALLOWED = { any: 1.02, png: 1.25 };
const LOWEST_QUALITY = 10;
/** The error, in levels, that a lower quality may add to a region: `least` plus its existing error, up to `most`. */
const ADDED_ERROR = { least: 3, most: 8 };
const REGION_SIDE = 8;
/**
 * The error allowed in the blended colours that a resize leaves at edges: about eleven grey levels. With less, few PNGs
 * would fit in a palette.
 */
const PALETTE_TOLERANCE = 20;

/** Encodes the given pixels, with the metadata that the result keeps. */
export type WriteRaster = (raster: Raster, encoding: Encoding) => Promise<Buffer>;

export const outweighsSource = (body: Buffer, { withinSource }: Encoding, image: SourceImage): boolean =>
  withinSource !== undefined && body.length > image.size * ALLOWED.any;

/** Returns the source with its metadata stripped, if the task changes nothing and `body` is a larger file. */
export async function strippedSource(
  body: Buffer,
  encoding: Encoding,
  image: SourceImage,
): Promise<Buffer | undefined> {
  if (encoding.withinSource !== 'copy' || !outweighsSource(body, encoding, image)) return undefined;
  const isUpright = ((await image.embeddedMetadata()).orientation ?? 1) === 1;
  return isUpright ? (await codecOf(encoding.format)).strip?.(image.bytes) : undefined;
}

/** True if any region has visibly more error in `lower` than in `usual`, compared with `raster`. */
async function isHarmed(raster: Raster, usual: Buffer, lower: Buffer): Promise<boolean> {
  const errorsOf = async (file: Buffer): Promise<Float32Array> =>
    regionErrors(raster, await decoded(file), REGION_SIDE);
  const [before, after] = [await errorsOf(usual), await errorsOf(lower)];
  return before.some((error, region) => {
    return (after[region] as number) - error > Math.min(ADDED_ERROR.most, ADDED_ERROR.least + error);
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
  const isLarger = outweighsSource(body, encoding, image);
  if (encoding.format === 'png') {
    const wantsPalette = encoding.keepPalette || (isLarger && body.length > image.size * ALLOWED.png);
    const few = wantsPalette ? withFewColours(raster, encoding.resampled ? PALETTE_TOLERANCE : 0) : undefined;
    const paletted = few && (await write(few.raster, { ...encoding, keepPalette: true, colours: few.colours }));
    return paletted && paletted.length < body.length ? paletted : undefined;
  }
  if (!isLarger || encoding.quality === undefined || image.metadata.lossless) return undefined;
  const budget = image.size * ALLOWED.any;
  const lower = await bestQualityWithin((each) => write(raster, each), encoding, budget, LOWEST_QUALITY);
  return lower && !(await isHarmed(raster, body, lower.body)) ? lower.body : undefined;
}
