// Computes cache keys.
import { createHash } from 'node:crypto';
import type { Task } from './types.js';

/** Increase this if the same task would produce a different image. Old entries then miss, and are evicted in time. */
export const PIPELINE_VERSION = 4;

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Hashes plain data. The order of object keys does not affect the hash. */
export function digest(data: unknown): string {
  return createHash('sha256').update(JSON.stringify(data, sortKeys)).digest('hex');
}

/** The key of a derivative, or of a cached original if there is no task. Steps include their overlays' hashes. */
export function cacheKey(sourceHash: string, task: Task | undefined): string {
  return digest([PIPELINE_VERSION, sourceHash, task ?? null]);
}
