// Manages the output folder of a static build, and the manifest of the files that builds wrote there.
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import { gzipSync } from 'node:zlib';
import { GravureError } from '../errors.js';
import { isPlainPath } from '../site/access/privacy.js';
import { writeAtomically } from './write-atomically.js';

/** Has one path per line. A path is added before its file is written, so an interrupted build leaves none unlisted. */
export const MANIFEST = '.gravure-build-v1';
const SOURCE = /\.(md|markdown|twig|ya?ml)$/i;
const TEMPORARY = /\.(\d+|[\da-f-]{36})\.tmp$/;
const COMPRESSIBLE = /\.(html?|svg|txt|css|js|json|xml|csv|vtt)$/i;

/** The folder of a static build. It overwrites and removes only files that a build wrote. */
export class OutputFolder {
  readonly #folder: string;
  readonly #earlier: Set<string>;
  readonly #current = new Set<string>();

  constructor(folder: string) {
    this.#folder = folder;
    const manifest = join(folder, MANIFEST);
    this.#earlier = new Set(existsSync(manifest) ? readFileSync(manifest, 'utf8').split('\n').filter(isPlainPath) : []);
  }

  /**
   * Returns a page, template or sidecar in the folder that no build wrote. If the folder already holds a build, the
   * user's own HTML files do not count.
   */
  findSource(): string | undefined {
    const names = existsSync(this.#folder) ? readdirSync(this.#folder, { recursive: true, encoding: 'utf8' }) : [];
    const isSource = (name: string): boolean =>
      SOURCE.test(name) || (this.#earlier.size === 0 && /\.html?$/i.test(name));
    const found = names
      .map((name) => name.replaceAll(sep, '/'))
      .find((name) => isPlainPath(name) && isSource(name) && !this.#earlier.has(name));
    return found && this.pathOf(found);
  }

  /** Creates the folder, and removes the temporary files of an interrupted build. */
  open(): void {
    mkdirSync(this.#folder, { recursive: true });
    for (const folder of new Set([...this.#earlier].map((path) => posix.dirname(path)))) {
      for (const name of existsSync(this.pathOf(folder)) ? readdirSync(this.pathOf(folder)) : []) {
        const path = posix.join(folder, name);
        if (TEMPORARY.test(name) && this.#earlier.has(path.replace(TEMPORARY, '')))
          rmSync(this.pathOf(path), { force: true });
      }
    }
  }

  /** Adds a path to this build. Returns true if an earlier build left the file there, and throws if it is a user's. */
  claim(path: string): boolean {
    const exists = existsSync(this.pathOf(path));
    if (!this.#earlier.has(path)) {
      if (exists)
        throw new GravureError(
          'bad_request',
          `${this.pathOf(path)} was not written by a build, so it is not overwritten`,
        );
      appendFileSync(join(this.#folder, MANIFEST), `${path}\n`);
      this.#earlier.add(path);
    }
    this.#current.add(path);
    return exists;
  }

  pathOf(path: string): string {
    return join(this.#folder, path);
  }

  /** Writes a file unless it is unchanged. It then keeps its modification time, so that a sync to a host skips it. */
  write(path: string, bytes: Buffer): void {
    const target = this.pathOf(path);
    if (!this.claim(path) || !readFileSync(target).equals(bytes)) writeAtomically(target, bytes);
  }

  /** Puts a `.gz` beside a text file, for nginx's `gzip_static`. */
  compress(path: string): void {
    if (COMPRESSIBLE.test(path)) this.write(`${path}.gz`, gzipSync(readFileSync(this.pathOf(path)), { level: 9 }));
  }

  /** Removes the files that earlier builds wrote and this one did not, and returns their number. */
  removeStale(): number {
    const stale = [...this.#earlier].filter((path) => !this.#current.has(path));
    for (const path of stale) {
      rmSync(this.pathOf(path), { force: true });
      try {
        for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) rmdirSync(this.pathOf(folder));
      } catch {
        // The folder holds other files.
      }
    }
    writeAtomically(
      join(this.#folder, MANIFEST),
      [...this.#current]
        .sort()
        .map((path) => `${path}\n`)
        .join(''),
    );
    return stale.length;
  }
}
