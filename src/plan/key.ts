// The cache key.
import { createHash } from 'node:crypto';
import type { Task } from './types.js';

/** Raise it when the same task would give a different image. Old entries are then never hit, and age out. */
export const PIPELINE_VERSION = 4;

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A hash of plain data that does not depend on the order of keys. */
export function digest(data: unknown): string {
  return createHash('sha256').update(JSON.stringify(data, sortKeys)).digest('hex');
}

/** The key of a derivative, or with no task, of a cached original. Overlays are in the steps by their hash. */
export function cacheKey(sourceHash: string, task: Task | undefined): string {
  return digest([PIPELINE_VERSION, sourceHash, task ?? null]);
}
