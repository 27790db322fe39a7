// Labels link disk cache entries to their sources, so that a purge can find them.
// The first label identifies the source's content. The others identify its names and its watermarks.
import { createHash } from 'node:crypto';

/** Returns the label for a source's content hash or for one of its names. A label is a short hash. */
export const labelOf = (name: string): string => createHash('sha256').update(name).digest('base64url').slice(0, 11);

/** Marks a label as a watermark's, to distinguish it from the labels of the source image. */
export const asOverlay = (label: string): string => `+${label}`;

/** The name under which an entry is requested. Labels are slow to compute, so `labels` runs only for a new name. */
export interface EntryName {
  name: string;
  labels(): string[];
}
