// Writes the results of `convert`, and keeps them from replacing a user's files.
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { GravureError } from '../errors.js';
import type { Medium } from '../markup/medium.js';
import { stateOf } from '../markup/medium-value.js';
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import type { Input } from './convert-inputs.js';
import { writeAtomically } from './write-atomically.js';

/**
 * The file that lists what `convert` wrote into a folder, with a hash and a name on each line. The hash distinguishes a
 * result from a user's file that later took its name.
 */
const MANIFEST = '.gravure-convert-v1';

const lineOf = (path: string, bytes: Buffer): string =>
  `${createHash('sha256').update(bytes).digest('hex')}  ${basename(path)}`;

const badRequest = (cause: string): GravureError => new GravureError('bad_request', cause);

export class Outputs {
  readonly #force: boolean;
  /** The lines of each folder's manifest, by folder and then by file name. */
  readonly #manifests = new Map<string, Map<string, string[]>>();
  /** The real paths that must not be written, even with `--force`, and the reason for each. */
  readonly #protected = new Map<string, string>();
  readonly #sourceFolders = new Set<string>();
  readonly #searchedFolders = new Set<string>();

  constructor(force = false) {
    this.#force = force;
  }

  /** True if `convert` wrote the file, and the file has not changed since. */
  isResult(path: string, bytes?: Buffer): boolean {
    const lines = this.#manifestOf(dirname(path)).get(basename(path));
    return lines?.includes(lineOf(path, bytes ?? readFileSync(path))) ?? false;
  }

  /** Protects an input from being overwritten. Call this for every input before the first write. */
  protect({ file, searched }: Omit<Input, 'name'>): void {
    this.#protected.set(realPath(file), `the result would overwrite the source ${file}`);
    this.#sourceFolders.add(realPath(dirname(file))).add(dirname(realPath(file)));
    if (searched) this.#searchedFolders.add(searched);
  }

  /** Renders an input's medium to `target`, and returns the file size. */
  async write(file: string, medium: Medium, target: string): Promise<number> {
    for (const member of stateOf(medium).source.members)
      if (!this.#protected.has(member.file.path)) this.protect({ file: member.file.path });
    const clash = this.#protected.get(realPath(target));
    if (clash) throw badRequest(clash);
    this.#protected.set(realPath(target), `${file} is also written to ${target}`);
    const bytes = await medium.toBuffer();
    if (this.#isAmongSources(realPath(dirname(target)))) this.#claim(target, bytes);
    writeAtomically(target, bytes);
    return bytes.length;
  }

  #isAmongSources(folder: string): boolean {
    const isInside = (top: string): boolean => top === folder || relativeTo(top, folder) !== undefined;
    return this.#sourceFolders.has(folder) || [...this.#searchedFolders].some(isInside);
  }

  /**
   * Checks that `target` may be replaced, and adds it to the manifest. This happens before the write, so that an
   * interrupted run leaves no unlisted result.
   */
  #claim(target: string, bytes: Buffer): void {
    const old = existsSync(target) ? readFileSync(target) : Buffer.alloc(0);
    const isSafeToReplace = old.length === 0 || old.equals(bytes) || this.isResult(target, old);
    if (!isSafeToReplace && !this.#force)
      throw badRequest(`${target} was not written by convert, so it is not overwritten; pass --force to overwrite it`);
    const line = lineOf(target, bytes);
    if (this.#manifestOf(dirname(target)).get(basename(target))?.includes(line)) return;
    mkdirSync(dirname(target), { recursive: true });
    appendFileSync(join(dirname(target), MANIFEST), `${line}\n`);
  }

  #manifestOf(folder: string): Map<string, string[]> {
    const known = this.#manifests.get(folder);
    if (known) return known;
    const [path, manifest] = [join(folder, MANIFEST), new Map<string, string[]>()];
    const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
    for (const [line, name = ''] of text.matchAll(/^[\da-f]{64} {2}(.+)$/gm))
      manifest.set(name, [...(manifest.get(name) ?? []), line]);
    this.#manifests.set(folder, manifest);
    return manifest;
  }
}
