// Chooses the folders for the workers' temporary files, and checks that they are writable.
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isInstalled } from '../../formats/programs.js';
import { Scratch } from '../../formats/scratch.js';
import type { Logger } from '../../log.js';
import type { Site } from '../../site/site.js';

/**
 * How long the health check reports a worker's write error. The check's own small probe file would still fit on a
 * nearly full disk.
 */
const ERROR_TTL_MS = 60_000;
const PROBE = Buffer.alloc(4096);

/** In order of preference: the configured folder, the system's, and a folder in the disk cache. */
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
  #last?: { code: string; until: number };

  constructor(log: Logger) {
    this.#log = log;
  }

  /** Records that a worker could not use a temporary folder. */
  recordError(code: string): void {
    if (!this.#recentError) this.#log.warn({ cause: code }, 'the temporary folder cannot be written');
    this.#last = { code, until: performance.now() + ERROR_TTL_MS };
  }

  /**
   * The current problems, in words that are safe to show publicly. The folders are probed only if ffmpeg or
   * heif-convert is installed, since nothing else needs them.
   */
  async problems(sites: readonly Site[]): Promise<string[]> {
    const isNeeded = isInstalled('ffmpeg') || isInstalled('heif-convert');
    const errors = [this.#recentError];
    for (const preferred of new Set(isNeeded ? sites.flatMap((site) => temporaryFoldersOf(site).slice(0, 1)) : [])) {
      const scratch = new Scratch([join(preferred, 'gravure-check-')]);
      await scratch.use((folder) => writeFile(join(folder, 'probe'), PROBE)).catch(() => undefined);
      errors.push(scratch.errorCode);
    }
    return [...new Set(errors)].flatMap((code) => (code ? `The temporary folder cannot be written (${code})` : []));
  }

  get #recentError(): string | undefined {
    return this.#last && performance.now() < this.#last.until ? this.#last.code : undefined;
  }
}
