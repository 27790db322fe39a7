// `gravure convert` for many files, folders, globs and standard input.
import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { parseOnlyActions } from '../actions/parse.js';
import { codeOf, GravureError, messageOf, quote } from '../errors.js';
import { extensionOf, FORMATS } from '../formats/table.js';
import { describeWarning } from '../markup/warnings.js';
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import { fileExtension } from '../site/storage/volume.js';
import { detectEncoding, readText } from '../text/decode.js';
import { expand, type Input, saveToTemporaryFile, withFiles } from './convert-inputs.js';
import type { Outputs } from './convert-outputs.js';
import type { CommonOptions } from './options.js';
import { readInput } from './render.js';
import { count, elapsed, formatBytes, withProgress } from './terminal.js';

/** The file names from standard input, which holds either an image or a list with one name per line. */
async function pipedNames(): Promise<string[]> {
  const piped = await readInput('-');
  const isText = detectEncoding(piped)?.bom || !piped.subarray(0, 512).includes(0);
  if (!isText || /^\s*</.test(piped.toString('utf8', 0, 64))) return [saveToTemporaryFile(piped)];
  const lines = readText(piped, 'stdin').split('\n');
  return lines.map((line) => line.trim()).filter(Boolean);
}

/** Expands the arguments. A search skips earlier results, and an output folder that is below the searched folder. */
async function inputsOf(written: readonly string[], out: string, outputs: Outputs): Promise<Input[]> {
  const isOutput = ({ file, searched }: Input): boolean => {
    if (!searched || relativeTo(out, realPath(file)) === undefined) return false;
    return relativeTo(searched, out) !== undefined || (searched === out && outputs.isResult(file));
  };
  const inputs = new Map<string, Input>();
  for (const each of [
    ...written.filter((name) => name !== '-'),
    ...(written.includes('-') ? await pipedNames() : []),
  ]) {
    const found = (await expand(each)).filter((input) => !isOutput(input));
    if (found.length === 0) throw new GravureError('not_found', `There is no image in ${quote(each)}`);
    for (const input of found) inputs.set(resolve(input.file), input);
  }
  if (inputs.size === 0) throw new GravureError('bad_request', 'Standard input is empty');
  return [...inputs.values()];
}

/** Changes a name's extension to match the result's MIME type, unless it already does. */
function nameInFormat(name: string, mime: string): string {
  const format = FORMATS.find((each) => each.mime === mime);
  if (!format || format.extensions.includes(fileExtension(name))) return name;
  return name.replace(/(\.[^./]*)?$/, `.${extensionOf(format.name)}`);
}

export async function convertMany(
  written: string[],
  query: string,
  outputs: Outputs,
  { outDir, ...options }: CommonOptions & { outDir: string },
): Promise<void> {
  const inputs = await inputsOf(written, realPath(outDir), outputs);
  for (const input of inputs) outputs.protect(input);
  const [files, totals] = [inputs.map(({ file }) => file), { written: 0, bytes: 0, failed: 0 }];

  await withFiles(files, options, async (open, { sites, pool }) => {
    parseOnlyActions(query, sites.main.catalogue);
    await withProgress('Converting', inputs, 2 * pool.size, async ({ file, name }) => {
      try {
        const medium = (await open(file))?.with(query);
        if (!medium)
          throw new GravureError('not_found', existsSync(file) ? 'it is not a media file' : 'there is no such file');
        const bytes = await outputs.write(file, medium, join(outDir, nameInFormat(name, medium.mime)));
        totals.written++;
        totals.bytes += bytes;
      } catch (error) {
        if (!(error instanceof GravureError || codeOf(error))) throw error;
        totals.failed++;
        console.error(`error: ${describeWarning({ file, message: messageOf(error) })}`);
      }
    });
  });
  const where = relative('.', resolve(outDir)) || '.';
  console.log(
    `Wrote ${count(totals.written, 'file')} to ${where}: ${formatBytes(totals.bytes)}, in ${elapsed()}; ${totals.failed} failed`,
  );
  if (totals.failed > 0) process.exitCode = 1;
}
