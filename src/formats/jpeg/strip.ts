// Takes the metadata out of a JPEG.
import type { Kept } from '../format.js';
import { joinSegments, type Segment, segmentsOf } from './segments.js';

const APP = { jfif: 0xe0, exif: 0xe1, profile: 0xe2, adobe: 0xee };
/** The first of the markers for frames, tables and scans, which end where the application segments begin. */
const FIRST_CODING_MARKER = 0xc0;
/** JFIF's name, version and pixel density, and Adobe's name and colour flags, are both this long. */
const FIXED_FIELDS = 12;

function segment(marker: number, ...parts: Buffer[]): Segment {
  const data = Buffer.concat(parts);
  const head = Buffer.from([0xff, marker, (data.length + 2) >> 8, (data.length + 2) & 255]);
  return { marker, data, bytes: Buffer.concat([head, data]) };
}

function keptOf(each: Segment): Segment[] {
  const { marker, data } = each;
  const is = (wanted: number, name: string): boolean =>
    marker === wanted && data.toString('latin1', 0, name.length) === name;
  if (marker < APP.jfif || is(APP.profile, 'ICC_PROFILE\0')) return [each];
  // The two zeros are the size of its thumbnail.
  if (is(APP.jfif, 'JFIF\0')) return [segment(marker, data.subarray(0, FIXED_FIELDS), Buffer.alloc(2))];
  return is(APP.adobe, 'Adobe') ? [segment(marker, data.subarray(0, FIXED_FIELDS))] : [];
}

/** The coded image, its colour profile and its colour flags stay. All else goes, also what follows the end marker. */
export function strip(bytes: Buffer, { exif }: Kept = {}): Buffer | undefined {
  const segments = segmentsOf(bytes);
  // A fill byte or a stray one has been taken for a marker, and a part of the image may be inside that segment.
  if (segments.some(({ marker }) => marker < FIRST_CODING_MARKER || marker === 0xff)) return undefined;
  const kept = segments.flatMap(keptOf);
  if (exif) kept.splice(kept[0]?.marker === APP.jfif ? 1 : 0, 0, segment(APP.exif, Buffer.from('Exif\0\0'), exif));
  return joinSegments(kept);
}
