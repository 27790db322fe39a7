// Writes files into a cache folder, and reports when that folder is unwritable or was deleted.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, messageOf } from '../errors.js';
import type { Logger } from '../log.js';

/** How long `problem` reports that the cache folder was deleted. */
const REPORT_DELETION_MS = 60_000;

export const temporaryPath = (path: string): string => `${path}.${process.pid}.${randomBytes(4).toString('hex')}.tmp`;

export class FolderWriter {
  readonly #folder: string;
  readonly #log: Logger;
  readonly #onRecreated: () => void;
  #folderExisted = false;
  #writeProblem?: string;
  #deletedAt = -Infinity;

  /** `onRecreated` is called when a write finds that the folder was deleted. */
  constructor(folder: string, log: Logger, onRecreated: () => void) {
    this.#folder = folder;
    this.#log = log;
    this.#onRecreated = onRecreated;
  }

  get problem(): string | undefined {
    const deleted = performance.now() - this.#deletedAt < REPORT_DELETION_MS;
    return this.#writeProblem ?? (deleted ? 'The cache folder was deleted, and has been recreated' : undefined);
  }

  /** True if the last `tryWrite` failed. */
  get isFailing(): boolean {
    return this.#writeProblem !== undefined;
  }

  async makeFolders(path: string): Promise<void> {
    const existed = this.#folderExisted;
    const cache = dirname(this.#folder);
    // Write a `.gitignore` only into a newly created folder. An existing folder may hold files that belong in git.
    const isNew = !existsSync(cache);
    const first = await mkdir(this.#folder, { recursive: true });
    if (isNew) await writeFile(join(cache, '.gitignore'), '*\n', { flag: 'wx' }).catch(() => undefined);
    if (first !== undefined && existed) {
      this.#deletedAt = performance.now();
      this.#onRecreated();
      this.#log.warn({}, 'the cache folder was deleted, and has been recreated');
    }
    this.#folderExisted = true;
    await mkdir(dirname(path), { recursive: true });
  }

  /** Renames a temporary file into place, so that no reader sees a partial file. */
  async writeAtomically(path: string, data: Buffer | string): Promise<void> {
    const temporary = temporaryPath(path);
    try {
      await writeFile(temporary, data).catch(async (error) => {
        if (codeOf(error) !== 'ENOENT') throw error;
        await this.makeFolders(path);
        await writeFile(temporary, data);
      });
      await rename(temporary, path);
    } catch (error) {
      await rm(temporary, { force: true }).catch(() => undefined);
      throw error;
    }
  }

  /** Runs a write. An error is logged and recorded for `problem`, and is not thrown. */
  async tryWrite(write: () => Promise<void>): Promise<void> {
    try {
      await write();
      if (this.#writeProblem) this.#log.info({}, 'the cache folder is writable again');
      this.#writeProblem = undefined;
    } catch (error) {
      const problem = `The cache folder cannot be written (${codeOf(error) ?? 'unknown cause'})`;
      if (problem !== this.#writeProblem)
        this.#log.error({ cause: messageOf(error) }, 'the cache folder cannot be written');
      this.#writeProblem = problem;
    }
  }
}
