// Writes the results of `convert`, and keeps them from replacing a user's files.
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { GravureError } from '../errors.js';
import { type Medium, stateOf } from '../markup/medium.js';
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import type { Input } from './convert-inputs.js';
import { writeWhole } from './write-whole.js';

/** What `convert` wrote into a folder: a hash and a name on each line. The hash tells a result from a later file of its name. */
const RECORD = '.gravure-convert-v1';

const lineOf = (path: string, bytes: Buffer): string =>
  `${createHash('sha256').update(bytes).digest('hex')}  ${basename(path)}`;

const refusal = (cause: string): GravureError => new GravureError('bad_request', cause);

export class Outputs {
  readonly #force: boolean;
  /** By folder: the lines of its record, by the names in them. */
  readonly #records = new Map<string, Map<string, string[]>>();
  /** By real path: why it may not be written, even with `--force`. */
  readonly #taken = new Map<string, string>();
  readonly #sourceFolders = new Set<string>();
  readonly #searchedFolders = new Set<string>();

  constructor(force = false) {
    this.#force = force;
  }

  /** Whether the file is a result that `convert` wrote, and has not changed since. */
  isResult(path: string, bytes?: Buffer): boolean {
    const lines = this.#recordOf(dirname(path)).get(basename(path));
    return lines?.includes(lineOf(path, bytes ?? readFileSync(path))) ?? false;
  }

  /** Call it for every input before the first write. */
  protect({ file, searched }: Omit<Input, 'name'>): void {
    this.#taken.set(realPath(file), `the result would overwrite the source ${file}`);
    this.#sourceFolders.add(realPath(dirname(file))).add(dirname(realPath(file)));
    if (searched) this.#searchedFolders.add(searched);
  }

  /** Renders the medium of an input to a file, and gives the size of that. */
  async write(file: string, medium: Medium, target: string): Promise<number> {
    for (const member of stateOf(medium).source.members)
      if (!this.#taken.has(member.file.path)) this.protect({ file: member.file.path });
    const clash = this.#taken.get(realPath(target));
    if (clash) throw refusal(clash);
    this.#taken.set(realPath(target), `${file} is also written to ${target}`);
    const bytes = await medium.toBuffer();
    if (this.#isAmongSources(realPath(dirname(target)))) this.#claim(target, bytes);
    writeWhole(target, bytes);
    return bytes.length;
  }

  #isAmongSources(folder: string): boolean {
    const isInside = (top: string): boolean => top === folder || relativeTo(top, folder) !== undefined;
    return this.#sourceFolders.has(folder) || [...this.#searchedFolders].some(isInside);
  }

  /** The line is added before the file is written, so that a run that is cut short loses track of none. */
  #claim(target: string, bytes: Buffer): void {
    const old = existsSync(target) ? readFileSync(target) : Buffer.alloc(0);
    const losesNothing = old.length === 0 || old.equals(bytes) || this.isResult(target, old);
    if (!losesNothing && !this.#force)
      throw refusal(`${target} was not written by convert, and is left as it is; --force replaces it`);
    const line = lineOf(target, bytes);
    if (this.#recordOf(dirname(target)).get(basename(target))?.includes(line)) return;
    mkdirSync(dirname(target), { recursive: true });
    appendFileSync(join(dirname(target), RECORD), `${line}\n`);
  }

  #recordOf(folder: string): Map<string, string[]> {
    const known = this.#records.get(folder);
    if (known) return known;
    const [path, record] = [join(folder, RECORD), new Map<string, string[]>()];
    const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
    for (const [line, name = ''] of text.matchAll(/^[\da-f]{64} {2}(.+)$/gm))
      record.set(name, [...(record.get(name) ?? []), line]);
    this.#records.set(folder, record);
    return record;
  }
}
