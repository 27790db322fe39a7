// `gravure convert` for many files, folders, globs and standard input.
import { existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { parseOnlyActions } from '../actions/parse.js';
import { codeOf, GravureError, messageOf, quote } from '../errors.js';
import { bytesOfBuffer } from '../formats/bytes.js';
import { probe } from '../formats/probe.js';
import { extensionOf, FORMATS } from '../formats/table.js';
import { describeWarning } from '../markup/warnings.js';
import { relativeTo } from '../site/access/privacy.js';
import { isPictureKind, mediaTypes } from '../site/sources/media-types.js';
import { sortNaturally } from '../site/sources/names.js';
import { realPath } from '../site/storage/local.js';
import { endingOf } from '../site/storage/volume.js';
import { evidentEncoding, readText } from '../text/decode.js';
import { type CommonOptions, withService } from './options.js';
import { readInput } from './render.js';
import { count, elapsed, formatBytes, withProgress } from './terminal.js';

/** A file, and its path in the output folder before the extension is chosen. */
interface Input {
  file: string;
  name: string;
}

/** Runs `work` on a temporary file of standard input, if that is a picture. */
export async function withPiped<T>(bytes: Buffer, work: (file: string) => Promise<T>): Promise<T> {
  const { format } = probe(bytesOfBuffer(bytes));
  const folder = mkdtempSync(join(tmpdir(), 'gravure-'));
  const file = join(folder, `stdin.${extensionOf(format)}`);
  writeFileSync(file, bytes);
  return work(file).finally(() => rmSync(folder, { recursive: true, force: true }));
}

/** Files that were found, and not named, are only pictures, and never earlier results. */
async function expand(written: string, out: string): Promise<Input[]> {
  const stats = statSync(written, { throwIfNoEntry: false });
  if (stats?.isFile() || (!stats && !isDynamicPattern(written))) return [{ file: written, name: basename(written) }];
  const parts = written.split('/');
  const fixed = stats ? parts.length : parts.findIndex((part) => isDynamicPattern(part));
  const top = parts.slice(0, fixed).join('/') || (written.startsWith('/') ? '/' : '.');
  const names = await glob(parts.slice(fixed).join('/') || '**', { cwd: top, ignore: ['**/node_modules'] });
  const types = mediaTypes({});
  const isEarlier = (file: string): boolean =>
    realPath(top) !== out &&
    relativeTo(out, realPath(file)) !== undefined &&
    relativeTo(realPath(top), out) !== undefined;
  const found = sortNaturally(names)
    .map((name) => ({ file: join(top, name), name }))
    .filter(({ file }) => isPictureKind(types.get(endingOf(file))?.kind ?? 'file') && !isEarlier(file));
  if (found.length === 0) throw new GravureError('not_found', `There is no picture in ${quote(written)}`);
  return found;
}

async function convertAll(inputs: Input[], query: string, options: CommonOptions & { outDir: string }): Promise<void> {
  // Each folder is a stream, so that one pool serves files from anywhere.
  const folders = [...new Set(inputs.map(({ file }) => dirname(realPath(file))))];
  const schemes = Object.fromEntries(folders.map((folder, index) => [`input${index}`, { paths: [folder] }]));
  const root = options.root ?? process.env.GRAVURE_USER_PATH ?? folders.find(existsSync);
  const remembers = options.cache || process.env.GRAVURE_CACHE_PATH;
  const config = { streams: { schemes }, security: { unsigned: 'default' }, ...(!remembers && { cache: { disk: 0 } }) };
  const taken = new Map(inputs.map(({ file }) => [realPath(file), `it would overwrite the source ${file}`]));
  const tally = { written: 0, bytes: 0, failed: 0 };

  await withService(
    { ...options, root },
    async ({ sites, view, pool }) => {
      parseOnlyActions(query, sites.main.catalogue);
      const site = view(sites.main);
      await withProgress('Converting', inputs, 2 * pool.size, async ({ file, name }) => {
        try {
          const real = realPath(file);
          const source = await site.ready(
            () => site.media[existsSync(file) ? `input${folders.indexOf(dirname(real))}://${basename(real)}` : file],
          );
          if (!source)
            throw new GravureError('not_found', existsSync(file) ? 'it is not a media file' : 'there is no such file');
          const medium = source.with(query);
          const format = FORMATS.find(({ mime }) => mime === medium.mime);
          const keepsName = !format || format.extensions.includes(endingOf(name));
          const target = join(
            options.outDir,
            keepsName ? name : name.replace(/(\.[^./]*)?$/, `.${extensionOf(format.name)}`),
          );
          const clash = taken.get(realPath(target));
          if (clash) throw new GravureError('bad_request', clash);
          taken.set(realPath(target), `${file} is also written to ${target}`);
          await medium.toFile(target);
          tally.written++;
          tally.bytes += statSync(target).size;
        } catch (error) {
          if (!(error instanceof GravureError || codeOf(error))) throw error;
          tally.failed++;
          console.error(`error: ${describeWarning({ file, message: messageOf(error) })}`);
        }
      });
    },
    { final: true, config },
  );
  const where = relative('.', resolve(options.outDir)) || '.';
  console.log(
    `Wrote ${count(tally.written, 'file')} to ${where}: ${formatBytes(tally.bytes)}, in ${elapsed()}; ${tally.failed} failed`,
  );
  if (tally.failed > 0) process.exitCode = 1;
}

/** `-` is a picture on standard input, or else a list of names, one a line. */
export async function convertMany(
  written: string[],
  query: string,
  options: CommonOptions & { outDir: string },
): Promise<void> {
  const piped = written.includes('-') ? await readInput('-') : undefined;
  const run = async (more: string[]): Promise<void> => {
    const inputs: Input[] = [];
    for (const each of [...written.filter((name) => name !== '-'), ...more])
      inputs.push(...(await expand(each, realPath(options.outDir))));
    if (inputs.length === 0) throw new GravureError('bad_request', 'Standard input is empty');
    await convertAll(
      [...new Map(inputs.map((input) => [resolve(input.file), input])).values()],
      query.replace(/^\?/, ''),
      options,
    );
  };
  const isText =
    piped &&
    (evidentEncoding(piped)?.bom || !piped.subarray(0, 512).includes(0)) &&
    !/^\s*</.test(piped.toString('utf8', 0, 64));
  if (piped && !isText) return withPiped(piped, (file) => run([file]));
  return run(
    piped
      ? readText(piped, 'stdin')
          .split('\n')
          .map((line) => line.trim())
          .filter(Boolean)
      : [],
  );
}
