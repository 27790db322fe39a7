// Temporary folders for the files of external programs.
import { readdirSync, rmSync } from 'node:fs';
import { mkdir, mkdtemp, rm, statfs } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, GravureError } from '../errors.js';

/** A program says in its own way that the disk is full, or not at all, so the disk is asked. */
async function isFull(folder: string): Promise<boolean> {
  const { blocks, bavail } = await statfs(folder);
  return blocks > 0 && bavail === 0;
}

/** The code of the system's error, if the folder is to blame for it. */
async function faultOf(error: unknown, folder: string | undefined): Promise<string | undefined> {
  if (error instanceof Error && 'syscall' in error && !error.message.startsWith('spawn')) return codeOf(error);
  return folder && (await isFull(folder)) ? 'ENOSPC' : undefined;
}

export class Scratch {
  /** The code of the system's error, if a place could not be used. */
  fault?: string;
  readonly #prefixes: readonly string[];

  /** Each prefix is a path that a folder's name is to start with. The best place comes first. */
  constructor(prefixes: readonly string[]) {
    this.#prefixes = prefixes;
  }

  /** Runs `work` in a new folder, and again in the next place while one is full or cannot be written. */
  async use<T>(work: (folder: string) => Promise<T>): Promise<T> {
    for (const prefix of this.#prefixes) {
      let folder: string | undefined;
      try {
        await mkdir(dirname(prefix), { recursive: true });
        folder = await mkdtemp(prefix);
        return await work(folder);
      } catch (error) {
        const fault = await faultOf(error, folder);
        if (!fault) throw error;
        this.fault ??= fault;
      } finally {
        if (folder) await rm(folder, { recursive: true, force: true });
      }
    }
    throw new GravureError('unavailable', `No temporary folder can be written (${this.fault})`);
  }
}

/** Removes the folders of a process that is killed. */
export function removeScratch(prefixes: Iterable<string>): void {
  for (const prefix of prefixes) {
    try {
      for (const name of readdirSync(dirname(prefix)).filter((each) => each.startsWith(basename(prefix))))
        rmSync(join(dirname(prefix), name), { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // A place that cannot be read was not used.
    }
  }
}
