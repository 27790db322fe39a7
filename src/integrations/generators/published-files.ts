// Registers the generated files that a project's pages refer to, and renders them in a build.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import PQueue from 'p-queue';
import { GravureError } from '../../errors.js';
import type { Reference } from '../../markup/context.js';
import type { Medium } from '../../markup/medium.js';
import { missingMedium } from '../../markup/reference.js';
import { fileNameOf } from '../../markup/static-files.js';
import { STATIC_NAME } from '../../markup/static-names.js';

const CONCURRENCY = 16;
const PROGRESS_EVERY_MS = 3000;
const NAME_AT_END = new RegExp(`(?:^|/)(${STATIC_NAME})$`);
const NAMES = new RegExp(STATIC_NAME, 'g');

export class PublishedFiles {
  readonly #references = new Map<string, Reference>();
  readonly #mediumFor: (reference: Reference) => Medium;
  readonly #log: (line: string) => void;
  readonly #queue = new PQueue({ concurrency: CONCURRENCY });
  readonly #progress = { done: 0, all: 0, shownAt: 0 };

  constructor(mediumFor: (reference: Reference) => Medium, log: (line: string) => void) {
    this.#mediumFor = mediumFor;
    this.#log = log;
  }

  /** Registers a file and returns its name, such as `_media/lake-0123456789abcdef.jpg`. */
  add(reference: Reference): string {
    const name = fileNameOf(reference);
    this.#references.set(name, reference);
    return name;
  }

  /** Returns the name of the registered file that a URL's path ends with, if there is one. */
  nameIn(url: string): string | undefined {
    const name = NAME_AT_END.exec(url.replace(/[?#].*/s, ''))?.[1];
    return name && this.#references.has(name) ? name : undefined;
  }

  /** Returns the names of the registered files that appear in a text. */
  namesIn(text: string): string[] {
    return [...new Set(text.match(NAMES))].filter((name) => this.#references.has(name));
  }

  medium(name: string): Medium {
    const reference = this.#references.get(name);
    if (!reference) throw missingMedium(name);
    return this.#mediumFor(reference);
  }

  /**
   * Calls `use` for each file, and stops at the first error. The names are sorted, which groups them by source, so that
   * each source is decoded only once.
   */
  async each(names: Iterable<string>, use: (medium: Medium, name: string) => Promise<void>): Promise<void> {
    const sorted = [...names].sort();
    if (this.#progress.all === this.#progress.done) this.#progress.shownAt = performance.now();
    this.#progress.all += sorted.length;
    const errors: unknown[] = [];
    const attempt = async (name: string): Promise<void> => {
      try {
        if (errors.length === 0) await use(this.medium(name), name);
      } catch (error) {
        const source = this.#references.get(name)?.source.path;
        errors.push(
          error instanceof GravureError ? new GravureError(error.code, `${source}: ${error.message}`) : error,
        );
      }
      this.#count();
    };
    await this.#queue.addAll(sorted.map((name) => () => attempt(name)));
    if (errors.length > 0) throw errors[0];
  }

  /** Writes files to a folder. An existing file is skipped, because its name is derived from its content. */
  writeTo(folder: string, names: Iterable<string>): Promise<void> {
    const missing = [...names].filter((name) => !existsSync(join(folder, name)));
    return this.each(missing, (medium, name) => medium.toFile(join(folder, name)));
  }

  #count(): void {
    const progress = this.#progress;
    progress.done++;
    if (performance.now() - progress.shownAt < PROGRESS_EVERY_MS) return;
    progress.shownAt = performance.now();
    this.#log(`[gravure] ${progress.done} of ${progress.all} files`);
  }
}
