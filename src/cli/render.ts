// `gravure render`: prints a document as HTML.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { codeOf, GravureError } from '../errors.js';
import { syntaxOf } from '../markup/documents/document.js';
import type { Syntax } from '../markup/site-view.js';
import { readText } from '../text/decode.js';
import { decodeHtml } from '../text/html-encoding.js';
import { type CommonOptions, withService } from './options.js';

export interface RenderCommandOptions extends CommonOptions {
  as?: Syntax;
  page?: string;
  lang?: string;
  strict?: boolean;
}

/** Reads a file, or standard input for `-`. */
export async function readInput(file: string): Promise<Buffer> {
  return (file === '-' ? buffer(process.stdin) : readFile(file)).catch((error) => {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : `it cannot be read (${codeOf(error)})`;
    throw new GravureError('not_found', `${file}: ${cause}`);
  });
}

export function render(input: string, options: RenderCommandOptions): Promise<void> {
  return withService(options, async (service) => {
    const { as = syntaxOf(input) ?? 'markdown', lang, strict } = options;
    const [bytes, file] = [await readInput(input), input === '-' ? 'stdin' : input];
    const { languages } = service.sites.main.locator;
    // Without `--lang`, the language comes from the file name, as in `default.fr.md`.
    const view = service.view(service.sites.main, lang ?? languages.ofFile(file));
    const page = options.page ?? (input === '-' ? '/' : undefined);
    if (as !== 'html') {
      process.stdout.write(await view.render(readText(bytes, file), { as, page, file, strict }));
      return;
    }
    const { text, encode } = decodeHtml(bytes);
    process.stdout.write(encode(await view.render(text, { as, page, file, strict })));
  });
}
