import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { eventually, folder } from './site.js';

export const TROUBLE = { plugins: { trouble: { module: join(import.meta.dirname, '../fixtures/trouble.mjs') } } };

/**
 * A render that misbehaves as `kind` says (see `fixtures/trouble-pixels.mjs`). `query` requests it, `runs` lists the
 * process ids of the workers that began it, and `release` lets a `hold` finish.
 */
export function trouble(kind) {
  const file = join(folder(), 'runs');
  const runs = () => (existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1).map(Number) : []);
  return {
    query: `trouble=${kind},${file}`,
    runs,
    begun: (count = 1) => eventually(() => expect(runs()).toHaveLength(count)),
    release: () => writeFileSync(`${file}.go`, ''),
  };
}

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where nothing reaps it, as in many containers.
    return process.platform !== 'linux' || !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
