// Decides when a JPEG can use the standard Huffman tables, which saves the encoder a second pass.
import { area, type Size } from '../../geometry.js';
import type { Encoding, ImageMetadata } from '../format.js';

/**
 * The standard tables were designed for detailed photographs at a good quality. On those they cost 1 to 3% more bytes.
 */
const DETAILED_PHOTO = { bytesPerPixel: 0.15, quality: { from: 75, to: 90 }, pixels: 50_000 };

export function suitsStandardCodes(
  encoding: Encoding,
  source: { metadata: ImageMetadata; size: number },
  result: Size,
): boolean {
  const { format, quality = 0, effort, mozjpeg, progressive, maxBytes } = encoding;
  const { metadata, size } = source;
  if (format !== 'jpeg' || metadata.format !== 'jpeg' || effort || mozjpeg || progressive || maxBytes) return false;
  const { bytesPerPixel, quality: range, pixels } = DETAILED_PHOTO;
  const isReduced = area(result) >= pixels && area(result) < area(metadata);
  return isReduced && quality >= range.from && quality <= range.to && size >= bytesPerPixel * area(metadata);
}
