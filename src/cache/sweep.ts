// Measures, evicts and purges disk cache entries. It touches only files with names that the disk tier writes.
import { lstat, readdir, readFile, rm, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../errors.js';

const SHARD = /^[\da-f]{2}$/;
/** Matches a body, a `.sum` file, or a temporary file of either. Captures the key, `.sum` and the writer's PID. */
const CACHE_FILE = /^([\da-f]{64})(\.sum)?(?:\.(\d+)\.[\da-f]{8}\.tmp)?$/;
/** The approximate size of a `.sum` file. */
export const SUM_BYTES = 120;
/** No write takes this long, so an incomplete entry of this age has been abandoned. */
const ABANDONED_MS = 60_000;
/** A small batch of file system calls leaves the thread pool free for requests. */
const BATCH_SIZE = 8;

export interface Usage {
  entries: number;
  bytes: number;
}

interface StoredEntry {
  key: string;
  bytes: number;
  /** The time of the last use, in milliseconds since 1970. */
  lastUsed: number;
}

export const pathIn = (folder: string, key: string): string => join(folder, key.slice(0, 2), key);

const always = (): boolean => true;

const remove = (path: string): Promise<void> => unlink(path).catch(() => undefined);

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

async function inBatches<T>(
  items: readonly T[],
  shouldContinue: () => boolean,
  each: (item: T) => Promise<unknown>,
): Promise<void> {
  for (let at = 0; at < items.length && shouldContinue(); at += BATCH_SIZE)
    await Promise.all(items.slice(at, at + BATCH_SIZE).map(each));
}

/** Lists the complete entries. `cleanUp` says which temporary files and incomplete entries to delete along the way. */
async function scan(
  folder: string,
  cleanUp: 'none' | 'abandoned' | 'all',
  shouldContinue: () => boolean,
): Promise<StoredEntry[]> {
  const stored: StoredEntry[] = [];
  for (const shard of (await readdir(folder).catch(() => [])).filter((name) => SHARD.test(name))) {
    if (!shouldContinue()) break;
    const names = new Set<string>(await readdir(join(folder, shard)).catch(() => []));
    const toInspect = [...names].filter((name) => !(name.endsWith('.sum') && names.has(name.slice(0, -4))));
    await inBatches(toInspect, shouldContinue, async (name) => {
      const [, key, sum, pid] = CACHE_FILE.exec(name) ?? [];
      const stats = key?.startsWith(shard) ? await lstat(join(folder, shard, name)).catch(() => undefined) : undefined;
      if (!key || !stats?.isFile()) return;
      if (!sum && !pid && names.has(`${key}.sum`)) {
        stored.push({ key, bytes: stats.size + SUM_BYTES, lastUsed: stats.mtimeMs });
        return;
      }
      const abandoned = Date.now() - stats.mtimeMs > ABANDONED_MS || (pid !== undefined && !isRunning(Number(pid)));
      if (cleanUp === 'all' || (cleanUp === 'abandoned' && abandoned)) await remove(join(folder, shard, name));
    });
  }
  return stored;
}

const usageOf = (stored: readonly StoredEntry[]): Usage => ({
  entries: stored.length,
  bytes: stored.reduce((sum, { bytes }) => sum + bytes, 0),
});

/**
 * Returns the earliest time such that the entries used since then fit in `bytes`. It is a binary search that yields
 * between steps, because a sort would block requests for longer.
 */
async function evictionCutoff(stored: readonly StoredEntry[], bytes: number): Promise<number> {
  let [early, late] = [0, 2 ** 43];
  while (late - early > 0.002) {
    const middle = (early + late) / 2;
    let kept = 0;
    for (const entry of stored) if (entry.lastUsed >= middle) kept += entry.bytes;
    if (kept > bytes) early = middle;
    else late = middle;
    await new Promise(setImmediate);
  }
  return late;
}

/** Parses the labels from the text of a `.sum` file. */
export const labelsIn = (sum: string): string[] => sum.trimEnd().split(' ').slice(3);

export interface LabelledEntry extends StoredEntry {
  path: string;
  labels: string[];
}

/** Lists all entries with their labels. */
export async function labelledIn(folder: string): Promise<LabelledEntry[]> {
  const labelled: LabelledEntry[] = [];
  await inBatches(await scan(folder, 'none', always), always, async (stored) => {
    const path = pathIn(folder, stored.key);
    labelled.push({ ...stored, path, labels: labelsIn(await readFile(`${path}.sum`, 'latin1').catch(() => '')) });
  });
  return labelled;
}

/** Deletes the entries. Unlike eviction, it throws if a file cannot be deleted. */
export async function purge(entries: readonly LabelledEntry[]): Promise<Usage> {
  await inBatches(entries, always, ({ path }) =>
    Promise.all([path, `${path}.sum`].map((each) => rm(each, { force: true }))),
  );
  return usageOf(entries);
}

export async function measure(folder: string): Promise<Usage> {
  return usageOf(await scan(folder, 'none', always));
}

/** Deletes abandoned files. If the entries exceed `limit` bytes, evicts the least recently used down to 90% of it. */
export async function sweep(
  folder: string,
  limit: number,
  shouldContinue = always,
): Promise<{ kept: Usage; removed: Usage }> {
  const stored = await scan(folder, limit === 0 ? 'all' : 'abandoned', shouldContinue);
  const from = usageOf(stored).bytes > limit ? await evictionCutoff(stored, limit * 0.9) : 0;
  const evicted = stored.filter(({ lastUsed }) => lastUsed < from);
  await inBatches(evicted, shouldContinue, ({ key }) =>
    Promise.all([remove(pathIn(folder, key)), remove(`${pathIn(folder, key)}.sum`)]),
  );
  return { kept: usageOf(stored.filter(({ lastUsed }) => lastUsed >= from)), removed: usageOf(evicted) };
}
