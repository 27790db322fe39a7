// The media of a site generator's project: which of a page's URLs are ours, and the files that they come to.
import { readFileSync, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { basename, dirname, join, resolve } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import parseRange from 'range-parser';
import { readQuery } from '../actions/parse.js';
import { GravureError, messageOf } from '../errors.js';
import { NO_SCRIPTS } from '../http/original.js';
import type { Reference, Warning } from '../markup/context.js';
import { type Medium, stateOf } from '../markup/medium.js';
import type { Page } from '../markup/page.js';
import { missingMedium } from '../markup/reference.js';
import { fileNameOf, mediumFor, STATIC_CONFIG } from '../markup/static-files.js';
import { STATIC_NAME } from '../markup/static-names.js';
import type { View } from '../markup/view.js';
import { describeWarning } from '../markup/warnings.js';
import { createService, type Service } from '../service.js';
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import { endingOf } from '../site/storage/volume.js';

export interface ProjectOptions {
  /** It holds `config/gravure.yaml`, if there is one. */
  root: string;
  /** Where a path with a leading slash starts, the best first. */
  tops: string[];
  /** The site's base path. */
  base: string;
  building: boolean;
  /** The tool does nothing for a picture without actions, so that is ours too. */
  takesPlain?: boolean;
}

const AT_ONCE = 16;
const NAME = new RegExp(`(?:^|/)(${STATIC_NAME})$`);

/** The line on which a file has some text, as it is or decoded. */
export function lineIn(file: string, text: string): number | undefined {
  const lines = statSync(file, { throwIfNoEntry: false })?.isFile() ? readFileSync(file, 'utf8').split('\n') : [];
  const plain = (part: string): string => percentDecode(part).replaceAll('&amp;', '&');
  return lines.findIndex((line) => plain(line).includes(plain(text))) + 1 || undefined;
}

export class Project {
  readonly options: ProjectOptions;
  /** By root. A file that the project's own root cannot reach gets its folder for one. */
  readonly #opened = new Map<string, { service: Service; view: View }>();
  readonly #files = new Map<string, { root: string; reference: Reference }>();

  constructor(options: ProjectOptions) {
    this.options = { ...options, root: realPath(options.root), base: options.base.replace(/\/*$/, '/') };
  }

  /** The name of one of our files in a URL, whatever stands before it. */
  nameIn(url: string): string | undefined {
    const name = NAME.exec(url.replace(/[?#].*/s, ''))?.[1];
    return name && this.#files.has(name) ? name : undefined;
  }

  /** Whether a query has an action. A slip in the name of one counts, so that it is reported. */
  hasActions(query: string): boolean {
    const { catalogue } = this.#open(this.options.root).view.site;
    try {
      return readQuery(query, catalogue).written.length > 0;
    } catch (error) {
      return error instanceof GravureError && error.code === 'bad_action';
    }
  }

  /**
   * A file as the page that Markdown and HTML are rewritten for.
   * `uses` hears of each source file, and `faulty` of each destination that is about to be reported.
   */
  pageOf(file: string, hooks: { uses?(path: string): void; faulty?(destination: string): void } = {}): Page {
    const medium = (destination: string): Medium | undefined => {
      try {
        const found = this.#medium(destination.trim(), file);
        for (const member of found ? stateOf(found).source.members : [])
          if (!member.file.remote) hooks.uses?.(member.file.path);
        // Some faults show only in planning.
        found?.href();
        return found;
      } catch (error) {
        hooks.faulty?.(destination);
        throw error;
      }
    };
    return { medium } as Page;
  }

  /** Runs until placeholders and remote files are there. It throws all the warnings of the last run as one error. */
  async settled<T>(run: (onWarning: (warning: Warning) => void) => T): Promise<T> {
    let [warnings, roots, result] = [[] as Warning[], 0, undefined as T];
    // A run may open another root, whose work has then to be waited for too.
    while (roots < Math.max(1, this.#opened.size)) {
      this.#open(this.options.root);
      roots = this.#opened.size;
      for (const { view } of [...this.#opened.values()]) {
        result = await view.ready(() => {
          warnings = [];
          return run((warning) => warnings.push(warning));
        });
      }
    }
    const [first] = warnings;
    if (!first) return result;
    const error = new GravureError('bad_text', [...new Set(warnings.map(describeWarning))].join('\n'), {
      line: first.line,
    });
    // Vite and Astro show the place from these.
    throw Object.assign(error, {
      id: first.file,
      loc: first.line ? { file: first.file, line: first.line, column: 0 } : undefined,
    });
  }

  /** Middleware for a development server. It answers only for the files that pages have referred to. */
  readonly serve = (request: IncomingMessage, response: ServerResponse, next: () => void): void => {
    const name = this.nameIn(request.url ?? '');
    if (!name) {
      next();
      return;
    }
    const send = async (): Promise<void> => {
      const medium = this.#mediumNamed(name);
      const body = await medium.toBuffer();
      const ranges = parseRange(body.length, request.headers.range ?? '');
      const range = Array.isArray(ranges) ? ranges[0] : undefined;
      const headers = {
        'Content-Type': medium.mime,
        'Cache-Control': 'no-cache',
        'Accept-Ranges': 'bytes',
        'Content-Security-Policy': NO_SCRIPTS,
      };
      response.writeHead(range ? 206 : 200, {
        ...headers,
        ...(range && { 'Content-Range': `bytes ${range.start}-${range.end}/${body.length}` }),
      });
      response.end(range ? body.subarray(range.start, range.end + 1) : body);
    };
    send().catch((error) => {
      console.error(`gravure: ${name}: ${messageOf(error)}`);
      response
        .writeHead(error instanceof GravureError ? error.status : 500, { 'Content-Type': 'text/plain' })
        .end(messageOf(error));
    });
  };

  /** Hands each file to `write`, and closes. The sizes of one source stand together, so that it is decoded once. */
  async emit(write: (name: string, medium: Medium) => Promise<void>): Promise<void> {
    const pending = this.#files.entries();
    const lane = async (): Promise<void> => {
      for (const [name, { reference }] of pending) {
        await write(name, this.#mediumNamed(name)).catch((error) => {
          throw error instanceof GravureError
            ? new GravureError(error.code, `${reference.source.path}: ${error.message}`)
            : error;
        });
      }
    };
    const results = await Promise.allSettled(Array.from({ length: AT_ONCE }, lane));
    await this.close();
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }

  /** A file that is there already is the right one, since it is named by its content. */
  writeTo(folder: string): Promise<void> {
    return this.emit(async (name, medium) => {
      if (!statSync(join(folder, name), { throwIfNoEntry: false })) await medium.toFile(join(folder, name));
    });
  }

  /** Writes the cache and ends the workers. The next use opens them again. */
  async close(): Promise<void> {
    const services = [...this.#opened.values()].map(({ service }) => service);
    this.#opened.clear();
    await Promise.all(services.map((service) => service.close()));
  }

  #open(root: string): { service: Service; view: View } {
    const known = this.#opened.get(root);
    if (known) return known;
    const { base, building, root: own } = this.options;
    const cache = process.env.GRAVURE_CACHE_PATH ?? join(own, 'node_modules/.cache/gravure');
    const service = createService({ root, cache, final: building, config: { ...STATIC_CONFIG, layout: 'plain' } });
    const locate = (reference: Reference): string => {
      const name = fileNameOf(reference);
      this.#files.set(name, { root, reference });
      return base + name;
    };
    const opened = { service, view: service.view(service.sites.main, undefined, { locate }) };
    this.#opened.set(root, opened);
    return opened;
  }

  #mediumNamed(name: string): Medium {
    const file = this.#files.get(name);
    if (!file) throw missingMedium(name);
    return mediumFor(this.#open(file.root).view, file.reference);
  }

  #mediumAt(path: string): Medium | undefined {
    const [{ root }, real] = [this.options, join(realPath(dirname(path)), basename(path))];
    const inner = relativeTo(root, real);
    const own = inner === undefined ? undefined : this.#open(root).view.media[`user://${inner}`];
    if (own || !statSync(real, { throwIfNoEntry: false })?.isFile()) return own;
    return this.#open(dirname(realPath(real))).view.media[`user://${basename(realPath(real))}`];
  }

  #medium(destination: string, from: string): Medium | undefined {
    const { root, tops, takesPlain } = this.options;
    const { view } = this.#open(root);
    if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(destination)) return view.pageIn('').medium(destination);
    const [, written = '', query = '', fragment] = /^([^?#]*)\??([^#]*)(#.*)?$/s.exec(destination) ?? [];
    const path = percentDecode(written);
    const kind = view.site.types.get(endingOf(path))?.kind;
    const asks = this.hasActions(query);
    // A document or a script is the tool's own affair, as is a picture with a query or a fragment of its own.
    if (!kind || this.nameIn(destination) || (!asks && (kind === 'file' || query || fragment))) return undefined;
    const places = path.startsWith('/') ? tops.map((top) => join(top, path)) : [resolve(dirname(from), path)];
    const found = places.reduce<Medium | undefined>((first, place) => first ?? this.#mediumAt(place), undefined);
    if (asks && !found) throw missingMedium(path);
    if (asks || !found) return found?.with(query);
    const { members, filters, fields } = stateOf(found).source;
    return takesPlain ||
      members.length > 1 ||
      members[0].density > 1 ||
      filters.length > 0 ||
      Object.keys(fields).length > 0
      ? found
      : undefined;
  }
}
