// Strips the metadata from a JPEG.
import type { StripOptions } from '../format.js';
import { joinSegments, type Segment, segmentsOf } from './segments.js';

const APP = { jfif: 0xe0, exif: 0xe1, profile: 0xe2, adobe: 0xee };
/** The markers for frames, tables and scans run from here up to the first application marker. */
const FIRST_CODING_MARKER = 0xc0;
/** The length of the fields to keep: JFIF's name, version and pixel density, or Adobe's name and colour flags. */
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
  // The two zero bytes are the width and height of the JFIF thumbnail, which is dropped.
  if (is(APP.jfif, 'JFIF\0')) return [segment(marker, data.subarray(0, FIXED_FIELDS), Buffer.alloc(2))];
  return is(APP.adobe, 'Adobe') ? [segment(marker, data.subarray(0, FIXED_FIELDS))] : [];
}

/** Keeps only the coded image, its ICC profile and its colour flags. Data after the end marker is removed too. */
export function strip(bytes: Buffer, { exif }: StripOptions = {}): Buffer | undefined {
  const segments = segmentsOf(bytes);
  // Give up if a fill byte or stray byte was parsed as a marker, because that false segment may contain image data.
  if (segments.some(({ marker }) => marker < FIRST_CODING_MARKER || marker === 0xff)) return undefined;
  const kept = segments.flatMap(keptOf);
  if (exif) kept.splice(kept[0]?.marker === APP.jfif ? 1 : 0, 0, segment(APP.exif, Buffer.from('Exif\0\0'), exif));
  return joinSegments(kept);
}
