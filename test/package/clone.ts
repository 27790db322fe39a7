import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { must } from '../support/processes.js';
import { folder, PROJECT } from '../support/site.js';

export const QUIET_NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };

/** Copies the files that a fresh clone of the work tree would have into a folder. */
export async function clone(copy = folder()) {
  const names = await must('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: PROJECT });
  for (const name of names.split('\0').filter((each) => each && existsSync(join(PROJECT, each))))
    cpSync(join(PROJECT, name), join(copy, name));
  return copy;
}
