// Where workers may put temporary files, and whether that works.
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isInstalled } from '../../formats/programs.js';
import { Scratch } from '../../formats/scratch.js';
import type { Logger } from '../../log.js';
import type { Site } from '../../site/site.js';

/** A nearly full disk takes a check's small file, so a worker's fault shows for this long. */
const FAULT_SHOWS_MS = 60_000;
const PROBE = Buffer.alloc(4096);

/** The best first: the configured folder, the system's, and one in the disk cache. */
export function temporaryFoldersOf({ config, folders, cache: { disk } }: Site): string[] {
  const { tmp_path: configured } = config.cache;
  return [
    ...(configured ? [resolve(folders.at(-1) ?? '.', configured)] : []),
    tmpdir(),
    ...(disk.isOn ? [join(disk.folder, 'tmp')] : []),
  ];
}

export class TemporaryFolders {
  readonly #log: Logger;
  #last?: { fault: string; until: number };

  constructor(log: Logger) {
    this.#log = log;
  }

  /** Hears of a worker that could not use a folder. */
  note(fault: string): void {
    if (!this.#recentFault) this.#log.warn({ cause: fault }, 'the temporary folder cannot be written');
    this.#last = { fault, until: performance.now() + FAULT_SHOWS_MS };
  }

  /** What is wrong at the moment, in words fit for anyone to see. Without the programs, no folder is needed. */
  async problems(sites: readonly Site[]): Promise<string[]> {
    const isNeeded = isInstalled('ffmpeg') || isInstalled('heif-convert');
    const faults = [this.#recentFault];
    for (const best of new Set(isNeeded ? sites.flatMap((site) => temporaryFoldersOf(site).slice(0, 1)) : [])) {
      const scratch = new Scratch([join(best, 'gravure-check-')]);
      await scratch.use((folder) => writeFile(join(folder, 'probe'), PROBE)).catch(() => undefined);
      faults.push(scratch.fault);
    }
    return [...new Set(faults)].flatMap((fault) => (fault ? `The temporary folder cannot be written (${fault})` : []));
  }

  get #recentFault(): string | undefined {
    return this.#last && performance.now() < this.#last.until ? this.#last.fault : undefined;
  }
}
