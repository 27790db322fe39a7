// Splits a JPEG into its segments.

export const MARKER = { baseline: 0xc0, progressive: 0xc2, end: 0xd9, scan: 0xda, quantisation: 0xdb };

export interface Segment {
  marker: number;
  /** The whole segment. For a scan, this includes the entropy-coded data. */
  bytes: Buffer;
  /** The payload: the bytes that the length field covers, without the field itself. */
  data: Buffer;
}

/** Finds the end of the entropy-coded data: the first marker that is not a stuffed byte or a restart marker. */
function endOfScan(bytes: Buffer, start: number): number {
  for (let at = bytes.indexOf(0xff, start); at >= 0; at = bytes.indexOf(0xff, at + 2)) {
    const next = bytes[at + 1] ?? 0;
    if (next !== 0 && (next & 0xf8) !== 0xd0) return at;
  }
  return bytes.length;
}

/**
 * Returns the segments after the start marker, stopping at anything malformed. A complete file ends with the end
 * marker. With `headerOnly`, the last segment is the first scan and includes the rest of the file.
 */
export function segmentsOf(bytes: Buffer, headerOnly = false): Segment[] {
  const segments: Segment[] = [];
  for (let at = 2; bytes[at] === 0xff; ) {
    const marker = bytes[at + 1] ?? 0;
    if (marker === MARKER.end)
      return [...segments, { marker, bytes: bytes.subarray(at, at + 2), data: Buffer.alloc(0) }];
    if (at + 4 > bytes.length) break;
    const dataEnd = at + 2 + bytes.readUInt16BE(at + 2);
    const end = marker !== MARKER.scan ? dataEnd : headerOnly ? bytes.length : endOfScan(bytes, dataEnd);
    segments.push({ marker, bytes: bytes.subarray(at, end), data: bytes.subarray(at + 4, dataEnd) });
    at = end;
  }
  return segments;
}

/** Joins segments into a file. Returns undefined if the last one is not the end marker. */
export function joinSegments(segments: readonly Segment[]): Buffer | undefined {
  if (segments.at(-1)?.marker !== MARKER.end) return undefined;
  return Buffer.concat([Buffer.from([0xff, 0xd8]), ...segments.map(({ bytes }) => bytes)]);
}
