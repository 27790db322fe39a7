// Goes through a disk tier's folder. It knows the names that the tier writes, and touches nothing else.
import { lstat, readdir, readFile, rm, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../errors.js';

const SHARD = /^[\da-f]{2}$/;
const OWN = /^([\da-f]{64})(\.sum)?(?:\.(\d+)\.[\da-f]{8}\.tmp)?$/;
/** About the size of a `.sum` file. */
export const SUM_BYTES = 120;
/** No write takes this long, so half an entry of this age has no writer any more. */
const ABANDONED_MS = 60_000;
/** Few calls at a time leave the thread pool free for requests. */
const AT_ONCE = 8;

export interface Usage {
  entries: number;
  bytes: number;
}

interface Stored {
  key: string;
  bytes: number;
  used: number;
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

async function inTurns<T>(items: readonly T[], go: () => boolean, each: (item: T) => Promise<unknown>): Promise<void> {
  for (let at = 0; at < items.length && go(); at += AT_ONCE) await Promise.all(items.slice(at, at + AT_ONCE).map(each));
}

async function survey(folder: string, tidy: 'none' | 'abandoned' | 'all', go: () => boolean): Promise<Stored[]> {
  const stored: Stored[] = [];
  for (const shard of (await readdir(folder).catch(() => [])).filter((name) => SHARD.test(name))) {
    if (!go()) break;
    const names = new Set<string>(await readdir(join(folder, shard)).catch(() => []));
    const toInspect = [...names].filter((name) => !(name.endsWith('.sum') && names.has(name.slice(0, -4))));
    await inTurns(toInspect, go, async (name) => {
      const [, key, sum, pid] = OWN.exec(name) ?? [];
      const stats = key?.startsWith(shard) ? await lstat(join(folder, shard, name)).catch(() => undefined) : undefined;
      if (!key || !stats?.isFile()) return;
      if (!sum && !pid && names.has(`${key}.sum`)) {
        stored.push({ key, bytes: stats.size + SUM_BYTES, used: stats.mtimeMs });
        return;
      }
      const abandoned = Date.now() - stats.mtimeMs > ABANDONED_MS || (pid !== undefined && !isRunning(Number(pid)));
      if (tidy === 'all' || (tidy === 'abandoned' && abandoned)) await remove(join(folder, shard, name));
    });
  }
  return stored;
}

const usageOf = (stored: readonly Stored[]): Usage => ({
  entries: stored.length,
  bytes: stored.reduce((sum, { bytes }) => sum + bytes, 0),
});

/** The time of last use from which on the entries fit in `bytes`. A sort would hold up requests for longer. */
async function cutoff(stored: readonly Stored[], bytes: number): Promise<number> {
  let [early, late] = [0, 2 ** 43];
  while (late - early > 0.002) {
    const middle = (early + late) / 2;
    let kept = 0;
    for (const entry of stored) if (entry.used >= middle) kept += entry.bytes;
    if (kept > bytes) early = middle;
    else late = middle;
    await new Promise(setImmediate);
  }
  return late;
}

/** The labels in the text of a `.sum` file. */
export const labelsIn = (sum: string): string[] => sum.trimEnd().split(' ').slice(3);

export interface Labelled extends Stored {
  path: string;
  labels: string[];
}

export async function labelledIn(folder: string): Promise<Labelled[]> {
  const labelled: Labelled[] = [];
  await inTurns(await survey(folder, 'none', always), always, async (stored) => {
    const path = pathIn(folder, stored.key);
    labelled.push({ ...stored, path, labels: labelsIn(await readFile(`${path}.sum`, 'latin1').catch(() => '')) });
  });
  return labelled;
}

/** Unlike an eviction, this must not fail in silence. */
export async function purge(entries: readonly Labelled[]): Promise<Usage> {
  await inTurns(entries, always, ({ path }) =>
    Promise.all([path, `${path}.sum`].map((each) => rm(each, { force: true }))),
  );
  return usageOf(entries);
}

export async function measure(folder: string): Promise<Usage> {
  return usageOf(await survey(folder, 'none', always));
}

/** Removes leftovers and, if more than `limit` bytes are stored, the least recently used down to nine tenths of it. */
export async function sweep(folder: string, limit: number, go = always): Promise<{ kept: Usage; removed: Usage }> {
  const stored = await survey(folder, limit === 0 ? 'all' : 'abandoned', go);
  const from = usageOf(stored).bytes > limit ? await cutoff(stored, limit * 0.9) : 0;
  const doomed = stored.filter(({ used }) => used < from);
  await inTurns(doomed, go, ({ key }) =>
    Promise.all([remove(pathIn(folder, key)), remove(`${pathIn(folder, key)}.sum`)]),
  );
  return { kept: usageOf(stored.filter(({ used }) => used >= from)), removed: usageOf(doomed) };
}
