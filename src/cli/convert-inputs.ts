// The files that `convert` reads: finds them by name, folder or glob, and opens them as media.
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
import { endingOf } from '../site/storage/volume.js';
import { type CommonOptions, withService } from './options.js';

/** A file, and its path in the output folder before the extension is chosen. */
export interface Input {
  file: string;
  name: string;
  /** The real path of the folder that was searched for it. Absent for a file that was named. */
  searched?: string;
}

/** A temporary file that holds an image from standard input, until the process ends. */
export function fileOfPiped(bytes: Buffer): string {
  const { format } = probe(bytesOfBuffer(bytes));
  const folder = mkdtempSync(join(tmpdir(), 'gravure-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const file = join(folder, `stdin.${extensionOf(format)}`);
  writeFileSync(file, bytes);
  return file;
}

/** The folder at which a glob starts, and the pattern below it. A folder that exists is no pattern, whatever its name. */
export function splitGlob(written: string, platform: string = process.platform): { top: string; pattern: string } {
  const parts = written.split(platform === 'win32' ? /[\\/]/ : '/');
  const folderOf = (count: number): string => (count === 0 ? './' : `${parts.slice(0, count).join('/')}/`);
  const first = parts.findIndex((part, at) => part !== '' && isDynamicPattern(part) && !existsSync(folderOf(at + 1)));
  const fixed = first < 0 ? parts.length - 1 : first;
  return { top: folderOf(fixed), pattern: parts.slice(fixed).join('/') };
}

/** A named file, whether or not it exists, or the images of a folder or a glob. */
export async function expand(written: string): Promise<Input[]> {
  const stats = statSync(written, { throwIfNoEntry: false });
  const { top, pattern } = stats?.isDirectory() ? { top: written, pattern: '**' } : splitGlob(written);
  if (stats?.isFile() || !isDynamicPattern(pattern)) return [{ file: written, name: basename(written) }];
  // `*.jpg` names no folder, and reaches into none.
  const searched = written === pattern && !/\/|\*\*/.test(pattern) ? undefined : realPath(top);
  const types = mediaTypes({});
  return sortNaturally(await glob(pattern, { cwd: top, ignore: ['**/node_modules'] }))
    .filter((name) => isImageKind(types.get(endingOf(name))?.kind ?? 'file'))
    .map((name) => ({ file: join(top, name), name, searched }));
}

/** A name that is no file on disk is a path or a stream address in the root. */
type Open = (file: string) => Promise<Medium | undefined>;

/** Runs `work` with a service that opens these files, wherever they are. Without a root, the first one's folder is it. */
export function withFiles(
  files: readonly string[],
  options: CommonOptions,
  work: (open: Open, service: Service) => Promise<void>,
): Promise<void> {
  // Each folder is a stream, so that one pool serves files from anywhere.
  const givenFolders = [...new Set(files.filter(existsSync).map((file) => dirname(realPath(file))))];
  const schemes = Object.fromEntries(givenFolders.map((path, at) => [`input${at}`, { paths: [path], public: true }]));
  const addressOf = (real: string): string => `input${givenFolders.indexOf(dirname(real))}://${basename(real)}`;
  const remembers = options.cache || process.env.GRAVURE_CACHE_PATH;
  const config = { streams: { schemes }, security: { unsigned: 'default' }, ...(!remembers && { cache: { disk: 0 } }) };
  const run = (service: Service): Promise<void> => {
    const site = service.view(service.sites.main);
    return work((file) => site.ready(() => site.media[existsSync(file) ? addressOf(realPath(file)) : file]), service);
  };
  return withService({ ...options, root: options.root ?? givenFolders[0] }, run, { final: true, config, givenFolders });
}
