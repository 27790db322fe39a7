// Implements volumes for local folders.
import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { LRUCache } from 'lru-cache';
import { codeOf } from '../../errors.js';
import { parseOffThread } from '../../runtime/offload.js';
import { TtlCache } from '../../runtime/ttl-cache.js';
import { SourceFile, stampOf } from './file.js';
import type { Listing, Volume } from './volume.js';

/** File timestamps are coarse, so a second write within this time of the first may leave the stamp unchanged. */
const SETTLE_MS = 20;

/** The size that most file systems report for a folder of about 10,000 entries. Larger ones are listed on a thread. */
const LARGE_FOLDER_BYTES = 300_000;

/** The error codes that are treated as a missing file. */
const MISSING_CODES = new Set([
  'ENOENT',
  'ENOTDIR',
  'ELOOP',
  'ENAMETOOLONG',
  'EACCES',
  'EINVAL',
  'ERR_INVALID_ARG_VALUE',
]);

function stat(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (MISSING_CODES.has(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

export const isFile = (path: string): boolean => stat(path)?.isFile() === true;

/** Finds a path even if its segments are stored in different Unicode forms (NFC or NFD). */
function find(base: string, path: string): [string, Stats] | undefined {
  const exact = stat(join(base, path));
  if (exact) return [join(base, path), exact];
  if (path.normalize('NFC') === path.normalize('NFD')) return undefined;
  let found: [string, Stats] | undefined;
  for (const segment of path.split('/')) {
    const forms = [segment, segment.normalize('NFC'), segment.normalize('NFD')].map((form) =>
      join(found?.[0] ?? base, form),
    );
    const next = forms.find(stat);
    const stats = next ? stat(next) : undefined;
    if (!next || !stats) return undefined;
    found = [next, stats];
  }
  return found;
}

/**
 * True if any further write will change the stamp. A `ctime` in whole seconds suggests a file system with a resolution
 * of one or two seconds.
 */
const isSettled = ({ ctimeMs }: Stats): boolean =>
  Math.abs(Date.now() - ctimeMs) > SETTLE_MS + (ctimeMs % 1000 === 0 ? 2000 : 0);

/** Like `realpathSync`, but also works for a path that does not exist yet. */
export function realPath(path: string): string {
  const [absolute, parent] = [resolve(path), resolve(path, '..')];
  if (stat(absolute)) return realpathSync.native(absolute);
  return parent === absolute ? absolute : join(realPath(parent), absolute.slice(parent.length));
}

export function listFolder(folder: string): Listing {
  const listing: Listing = { files: [], folders: [] };
  try {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (entry.name.startsWith('.')) continue;
      const kind = entry.isSymbolicLink() ? stat(join(folder, entry.name)) : entry;
      listing[kind?.isDirectory() ? 'folders' : 'files'].push(entry.name);
    }
  } catch (error) {
    if (!MISSING_CODES.has(codeOf(error) ?? '')) throw error;
  }
  return listing;
}

/** Reads local folders. All sites share its cache of files and listings, which are valid until their stamp changes. */
export class LocalFiles {
  readonly #files = new LRUCache<string, SourceFile>({ maxSize: 50_000, sizeCalculation: () => 1 });
  readonly #listings = new LRUCache<string, { stamp: string; listing: Listing }>({
    maxSize: 500_000,
    sizeCalculation: ({ listing }) => 4 + listing.files.length + listing.folders.length,
  });
  readonly #volumes = new Map<string, Volume>();

  /**
   * `currentPath` tracks a root that has moved. If `folder` is itself a symbolic link, a new target is followed too.
   */
  volume(folder: string, currentPath = (path: string): string => path): Volume {
    const bases = new TtlCache<string>(2);
    const base = (): string => bases.get(currentPath(folder), () => realPath(currentPath(folder)));
    const volume = this.#volumes.get(folder) ?? {
      get base() {
        return base();
      },
      remote: false,
      file: (path: string) => this.#file(base(), path),
      list: (path: string) => this.#list(base(), path),
    };
    this.#volumes.set(folder, volume);
    return volume;
  }

  forget(file: SourceFile): void {
    this.#files.delete(file.path);
  }

  #file(base: string, path: string): SourceFile | undefined {
    const [found, stats] = find(base, path) ?? [];
    if (!found || !stats?.isFile()) return undefined;
    const [real, stamp] = [realPath(found), stampOf(stats)];
    const cached = this.#files.get(real);
    if (cached?.stamp === stamp) return cached;
    const file = new SourceFile(real, { size: stats.size, modified: stats.mtimeMs, stamp, settled: isSettled(stats) });
    if (file.settled) this.#files.set(real, file);
    return file;
  }

  #list(base: string, path: string): Listing | undefined {
    const [found, stats] = find(base, path) ?? [];
    if (!found || !stats?.isDirectory()) return undefined;
    const cached = this.#listings.get(found);
    if (cached?.stamp === stampOf(stats)) return cached.listing;
    const isLarge = stats.size > LARGE_FOLDER_BYTES;
    const listing = isLarge
      ? parseOffThread('listFolder', listFolder, [found], `${found} ${stampOf(stats)}`)
      : listFolder(found);
    if (isSettled(stats)) this.#listings.set(found, { stamp: stampOf(stats), listing });
    return listing;
  }
}
