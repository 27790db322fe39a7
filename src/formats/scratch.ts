// Temporary folders for the files of external programs.
import { readdirSync, rmSync } from 'node:fs';
import { mkdir, mkdtemp, rm, statfs } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, GravureError } from '../errors.js';

/** Checks the disk directly, because each program reports a full disk differently, or not at all. */
async function isFull(folder: string): Promise<boolean> {
  const { blocks, bavail } = await statfs(folder);
  return blocks > 0 && bavail === 0;
}

/** Returns the system error code if the temporary folder caused the error, or else undefined. */
async function folderErrorCode(error: unknown, folder: string | undefined): Promise<string | undefined> {
  if (error instanceof Error && 'syscall' in error && !error.message.startsWith('spawn')) return codeOf(error);
  return folder && (await isFull(folder)) ? 'ENOSPC' : undefined;
}

export class Scratch {
  /** The system error code from the first location that could not be used. */
  errorCode?: string;
  readonly #prefixes: readonly string[];

  /** Each prefix is a location for temporary folders, as `mkdtemp` takes it. They are tried in order. */
  constructor(prefixes: readonly string[]) {
    this.#prefixes = prefixes;
  }

  /** Runs `work` in a new temporary folder. Retries in the next location if this one is full or not writable. */
  async use<T>(work: (folder: string) => Promise<T>): Promise<T> {
    for (const prefix of this.#prefixes) {
      let folder: string | undefined;
      try {
        await mkdir(dirname(prefix), { recursive: true });
        folder = await mkdtemp(prefix);
        return await work(folder);
      } catch (error) {
        const code = await folderErrorCode(error, folder);
        if (!code) throw error;
        this.errorCode ??= code;
      } finally {
        if (folder) await rm(folder, { recursive: true, force: true });
      }
    }
    throw new GravureError('unavailable', `No temporary folder can be written (${this.errorCode})`);
  }
}

/** Removes the temporary folders of a process that is being killed. */
export function removeScratch(prefixes: Iterable<string>): void {
  for (const prefix of prefixes) {
    try {
      for (const name of readdirSync(dirname(prefix)).filter((each) => each.startsWith(basename(prefix))))
        rmSync(join(dirname(prefix), name), { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // A location that cannot be read was never used.
    }
  }
}
