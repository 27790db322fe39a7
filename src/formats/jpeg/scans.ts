// Inspects the scans of a JPEG, and drops those that a small result does not need.
import { joinSegments, MARKER, type Segment, segmentsOf } from './segments.js';

/** A scan may be dropped if it changes a coefficient by at most this much. A pixel changes by an eighth of that. */
const MAX_DROPPED_CHANGE = 16;

function scanOf({ data }: Segment): {
  components: number[];
  first: number;
  last: number;
  refines: boolean;
  lowBit: number;
} {
  const [first = 0, last = 0, bits = 0] = data.subarray(-3);
  const components = Array.from({ length: data[0] ?? 0 }, (_, index) => data[1 + 2 * index] ?? 0);
  return { components, first, last, refines: bits >> 4 > 0, lowBit: bits & 15 };
}

/** Returns the largest quantisation step for the two lowest AC frequencies, across the tables of a segment. */
function coarsestStep(tables: Buffer): number {
  let step = 0;
  for (let at = 0; at < tables.length; at += 65) {
    // The steps of a 16-bit table are far too large.
    if ((tables[at] ?? 0) > 15) return Infinity;
    step = Math.max(step, ...tables.subarray(at + 2, at + 4));
  }
  return step;
}

/**
 * Returns a progressive JPEG without its finest AC refinement scans, or undefined if it has none to drop.
 * Those scans take most of the decoding time, and their detail is averaged away at a quarter of the size or less.
 */
export function coarseJpeg(bytes: Buffer): Buffer | undefined {
  const segments = segmentsOf(bytes);
  if (!segments.some(({ marker }) => marker === MARKER.progressive)) return undefined;
  const tables = segments.filter(({ marker }) => marker === MARKER.quantisation);
  const step = Math.max(0, ...tables.map(({ data }) => coarsestStep(data)));
  const kept = segments.filter((segment) => {
    if (segment.marker !== MARKER.scan) return true;
    const { first, refines, lowBit } = scanOf(segment);
    return !(first > 0 && refines && step * 2 ** lowBit <= MAX_DROPPED_CHANGE);
  });
  return kept.length < segments.length ? joinSegments(kept) : undefined;
}

/** True if the scan headers cover every bit of every coefficient. The last scan's data may still be truncated. */
export function reachesLastScan(segments: readonly Segment[]): boolean {
  const frame = segments.find(({ marker }) => marker >= MARKER.baseline && marker <= MARKER.progressive);
  const complete = new Set<string>();
  for (const { components, first, last, lowBit } of segments
    .filter(({ marker }) => marker === MARKER.scan)
    .map(scanOf)) {
    for (let index = first; index <= Math.min(last, 63) && lowBit === 0; index++) {
      for (const component of components) complete.add(`${component} ${index}`);
    }
  }
  return complete.size === 64 * (frame?.data[5] ?? Number.NaN);
}
