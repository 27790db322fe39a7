// The labels by which entries on disk can be found again from their sources.
// An entry's first label is its source's content. The others are names of that source, or of a watermark in it.
import { createHash } from 'node:crypto';

/** A short hash of a source's content hash, or of one of its names. */
export const labelOf = (name: string): string => createHash('sha256').update(name).digest('base64url').slice(0, 11);

/** A watermark's labels are marked, so that it is not taken for the source that it is drawn on. */
export const asOverlay = (label: string): string => `+${label}`;

/** The name by which an entry is asked for. Its labels take time to make, so they are made only for a new name. */
export interface Naming {
  name: string;
  labels(): string[];
}
