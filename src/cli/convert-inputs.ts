// Finds the input files of `convert` by name, folder or glob, and opens them as media.
import { existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { bytesOfBuffer } from '../formats/bytes.js';
import { probe } from '../formats/probe.js';
import { extensionOf } from '../formats/table.js';
import type { Medium } from '../markup/medium.js';
import type { Service } from '../service.js';
import { isImageKind, mediaTypes } from '../site/sources/media-types.js';
import { sortNaturally } from '../site/sources/names.js';
import { realPath } from '../site/storage/local.js';
import { fileExtension } from '../site/storage/volume.js';
import { type CommonOptions, withService } from './options.js';

/** An input file. `name` is its path in the output folder, before the extension is changed. */
export interface Input {
  file: string;
  name: string;
  /** The real path of the folder that was searched for the file. Undefined if the file was named directly. */
  searched?: string;
}

/** Writes an image from standard input to a temporary file, which is removed when the process exits. */
export function saveToTemporaryFile(bytes: Buffer): string {
  const { format } = probe(bytesOfBuffer(bytes));
  const folder = mkdtempSync(join(tmpdir(), 'gravure-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const file = join(folder, `stdin.${extensionOf(format)}`);
  writeFileSync(file, bytes);
  return file;
}

/** Splits a glob into its base folder and the pattern below it. An existing folder's name is never a pattern. */
export function splitGlob(argument: string, platform: string = process.platform): { top: string; pattern: string } {
  const parts = argument.split(platform === 'win32' ? /[\\/]/ : '/');
  const folderOf = (count: number): string => (count === 0 ? './' : `${parts.slice(0, count).join('/')}/`);
  const first = parts.findIndex((part, at) => part !== '' && isDynamicPattern(part) && !existsSync(folderOf(at + 1)));
  const fixed = first < 0 ? parts.length - 1 : first;
  return { top: folderOf(fixed), pattern: parts.slice(fixed).join('/') };
}

/** Expands one argument into the images of a folder or a glob, or else into the named file, which may not exist. */
export async function expand(argument: string): Promise<Input[]> {
  const stats = statSync(argument, { throwIfNoEntry: false });
  const { top, pattern } = stats?.isDirectory() ? { top: argument, pattern: '**' } : splitGlob(argument);
  if (stats?.isFile() || !isDynamicPattern(pattern)) return [{ file: argument, name: basename(argument) }];
  // A pattern such as `*.jpg` neither names a folder nor descends into one, so it counts as a list of files.
  const searched = argument === pattern && !/\/|\*\*/.test(pattern) ? undefined : realPath(top);
  const types = mediaTypes({});
  return sortNaturally(await glob(pattern, { cwd: top, ignore: ['**/node_modules'] }))
    .filter((name) => isImageKind(types.get(fileExtension(name))?.kind ?? 'file'))
    .map((name) => ({ file: join(top, name), name, searched }));
}

/** Opens a file as a medium. A name that is not on disk is read as a path or a stream address in the root. */
type Open = (file: string) => Promise<Medium | undefined>;

/**
 * Runs `work` with a service that can open these files, wherever they are. The default root is the first one's folder.
 */
export function withFiles(
  files: readonly string[],
  options: CommonOptions,
  work: (open: Open, service: Service) => Promise<void>,
): Promise<void> {
  // Each input folder becomes a stream, so that one service and its pool can read files from anywhere.
  const givenFolders = [...new Set(files.filter(existsSync).map((file) => dirname(realPath(file))))];
  const schemes = Object.fromEntries(givenFolders.map((path, at) => [`input${at}`, { paths: [path], public: true }]));
  const addressOf = (real: string): string => `input${givenFolders.indexOf(dirname(real))}://${basename(real)}`;
  const usesDiskCache = options.cache || process.env.GRAVURE_CACHE_PATH;
  const config = {
    streams: { schemes },
    security: { unsigned: 'default' },
    ...(!usesDiskCache && { cache: { disk: 0 } }),
  };
  const run = (service: Service): Promise<void> => {
    const site = service.view(service.sites.main);
    return work((file) => site.ready(() => site.media[existsSync(file) ? addressOf(realPath(file)) : file]), service);
  };
  return withService({ ...options, root: options.root ?? givenFolders[0] }, run, { final: true, config, givenFolders });
}
