// Encoding PNG.
import type { Sharp } from 'sharp';
import type { Encoding } from '../format.js';
import { open, toRaster } from '../raster.js';
import { photographAsPng } from './photograph.js';

export { strip } from './chunks.js';

export async function encode(pipeline: Sharp, encoding: Encoding): Promise<Buffer> {
  const { colours, progressive, keepPalette, keepProfile, keepCopyright, tuning } = encoding;
  if (!(tuning || colours || progressive || keepProfile || keepCopyright)) {
    const raster = await toRaster(pipeline);
    return (await photographAsPng(raster)) ?? open(raster).png({ adaptiveFiltering: true }).toBuffer();
  }
  // With `keepPalette` the colours are already reduced, and libimagequant leaves them unchanged if they all fit.
  const flat = keepPalette ? { dither: 0, compressionLevel: 9 } : {};
  return pipeline
    .png({
      progressive,
      ...(colours ? { colours: Math.max(2, colours), effort: 4, ...flat } : { adaptiveFiltering: true }),
      ...tuning,
    })
    .toBuffer();
}

/** Tries with and without row filters, which make a photograph smaller and most drawings larger. */
export function tunings(encoding: Encoding): Encoding[] {
  const filtered = (adaptiveFiltering: boolean): Encoding => ({
    ...encoding,
    lossless: true,
    tuning: { adaptiveFiltering, compressionLevel: 9 },
  });
  return encoding.colours ? [] : [filtered(true), filtered(false)];
}
