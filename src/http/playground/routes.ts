// Serves the playground's static files and its listing of media.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { GravureError, notFound } from '../../errors.js';
import { packageFile } from '../../runtime/package-files.js';
import { inSlice } from '../../runtime/slices.js';
import { inThread } from '../../runtime/threads.js';
import type { Service } from '../../service.js';
import type { Caller } from '../../site/access/policy.js';
import type { Site } from '../../site/site.js';
import { sortNaturally } from '../../site/sources/names.js';
import type { Source } from '../../site/sources/source.js';
import { realPath } from '../../site/storage/local.js';
import { joinPath, type Listing, listAll, type Place } from '../../site/storage/volume.js';
import type { Exchange } from '../exchange.js';
import { apiCaller } from '../exchange.js';
import { jsonResponse } from '../json.js';
import { type FolderTree, matcherFor, searchTree } from './search.js';

export { serveActions } from './catalogue.js';

const PAGE_SIZE = 60;
const MAX_COUNTED = 1000;
const SORTED_AT_ONCE = 2000;
const CONTENT_SECURITY_POLICY =
  "default-src 'self'; img-src 'self' blob: data:; media-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'";
const FILES: Record<string, [folder: string, mime: string]> = {
  html: ['assets/playground', 'text/html'],
  css: ['assets/playground', 'text/css'],
  js: ['dist/http/playground/page', 'text/javascript'],
};

export async function servePlaygroundFile(name: string): Promise<Response> {
  const [folder, mime] = FILES[/^[a-z-]+\.(html|css|js)$/.exec(name)?.[1] ?? ''] ?? [];
  const body = folder && (await readFile(packageFile(folder, name)).catch(() => undefined));
  if (!body) throw notFound();
  return new Response(body, {
    headers: {
      'Content-Type': `${mime}; charset=utf-8`,
      'Cache-Control': 'no-store',
      'Content-Security-Policy': CONTENT_SECURITY_POLICY,
    },
  });
}

/** Maps the names in natural order, keeping up to `limit` defined results. Works in time slices, so other requests go on. */
async function pickFrom<T>(
  { storage }: Service,
  names: readonly string[],
  pick: (name: string) => T | undefined,
  limit = Infinity,
): Promise<T[]> {
  const sorted =
    names.length > SORTED_AT_ONCE
      ? await inThread<typeof sortNaturally>('sortNaturally', [names])
      : sortNaturally(names);
  const picked: T[] = [];
  for (const name of sorted) {
    if (picked.length >= limit) break;
    const item = await storage.pending.serve(() => pick(name), inSlice);
    if (item !== undefined) picked.push(item);
  }
  return picked;
}

/** A file with an invalid sidecar is listed with the error message, and does not fail the whole listing. */
function orProblem<T>(name: string, lookUp: () => T): T | { name: string; problem: string } {
  try {
    return lookUp();
  } catch (error) {
    if (error instanceof GravureError && error.code !== 'not_ready') return { name, problem: error.message };
    throw error;
  }
}

const findSource = ({ locator, policy }: Site, path: string, caller: Caller): Source | undefined =>
  policy.find([{ scheme: 'user', path, language: locator.languages.default }], caller);

const canListFolder = ({ policy }: Site, path: string, caller: Caller): boolean =>
  path !== 'node_modules' && policy.canListFolder({ scheme: 'user', path }, caller);

/** The folders from `top` down, with only the names that the access policy shows to the caller. */
function visibleTree(service: Service, site: Site, caller: Caller, top: string, search: string): FolderTree {
  const { locator } = site;
  const matches = matcherFor(search);
  const placesOf = (folder: string): Place[] => locator.streams.places('user', joinPath(top, folder));
  const list = (folder: string): Promise<Listing> =>
    service.storage.pending.serve(() => listAll(placesOf(folder)), inSlice);
  const visibleFolders = (folder: string, names: string[], limit?: number): Promise<string[]> => {
    const pick = (name: string): string | undefined =>
      canListFolder(site, joinPath(top, folder, name), caller) ? name : undefined;
    return pickFrom(service, names, pick, limit);
  };
  const visibleFiles = (folder: string, names: string[], limit: number): Promise<string[]> => {
    const pick = (name: string): string | undefined =>
      orProblem(name, () => findSource(site, joinPath(top, folder, name), caller)) ? name : undefined;
    return pickFrom(service, names, pick, limit);
  };
  const matching = async (
    folder: string,
    names: string[],
    listedAs: (name: string) => string | undefined,
  ): Promise<string[]> => {
    const found = new Set<string>();
    for (const name of names) {
      const listed = await inSlice(() => listedAs(name));
      if (listed && matches(folder, listed)) found.add(listed);
    }
    return [...found];
  };
  return {
    idOf: (folder) =>
      placesOf(folder)
        .map(({ volume, path }) => (volume.remote ? joinPath(volume.base, path) : realPath(join(volume.base, path))))
        .join('\0'),
    subfoldersOf: async (folder, limit) => visibleFolders(folder, (await list(folder)).folders, limit),
    async matchesIn(folder, fileLimit) {
      const { files, folders } = await list(folder);
      return {
        files: await visibleFiles(folder, await matching(folder, files, (name) => locator.listedAs(name)), fileLimit),
        folders: await visibleFolders(folder, await matching(folder, folders, (name) => name)),
      };
    },
  };
}

/**
 * One page of a folder's media, with their thumbnails, and its subfolders.
 * With `search` and `subfolders=1`, the subfolders are searched too, and each name is a path relative to the folder.
 */
export async function serveListing(service: Service, exchange: Exchange): Promise<Response> {
  const { site } = exchange;
  const { locator } = site;
  const query = new URLSearchParams(exchange.query);
  const [folder, search] = [query.get('folder') ?? '', query.get('search') ?? ''];
  const from = Math.max(0, Number(query.get('from')) || 0);
  const caller = apiCaller(exchange);
  await service.storage.pending.serve(() => {
    const places = canListFolder(site, folder, caller) ? locator.streams.places('user', folder) : [];
    if (!places.some(({ volume, path }) => volume.remote || volume.list(path))) throw notFound();
  });

  // Only files that have passed the access policy are counted, because a count must not reveal a private file.
  const fileLimit = from + MAX_COUNTED + 1;
  const tree = visibleTree(service, site, caller, folder, search);
  const { files, folders, truncated } =
    search && query.get('subfolders') === '1'
      ? await searchTree(tree, fileLimit, exchange.wanted)
      : { ...(await tree.matchesIn('', fileLimit)), truncated: false };

  const view = service.view(site, undefined, { caller });
  const describe = (name: string): object | undefined => {
    const path = joinPath(folder, name);
    const [medium, source] = [view.media[`user://${path}`], findSource(site, path, caller)];
    if (!medium || !source) return undefined;
    const thumbnail = medium.display('thumbnail').with('cropZoom=240,180&format=webp').url();
    return { name, path: locator.pathOf(source), type: medium.type, mime: source.type.mime, thumbnail };
  };
  const media: object[] = [];
  for (const name of files.slice(from, from + PAGE_SIZE)) {
    const entry = await service.storage.pending.serve(() => orProblem(name, () => describe(name)), inSlice);
    if (entry) media.push(entry);
  }
  return jsonResponse({
    folders,
    media,
    count: Math.min(files.length, from + MAX_COUNTED),
    more: files.length > from + MAX_COUNTED,
    next: from + PAGE_SIZE < files.length ? from + PAGE_SIZE : null,
    truncated,
  });
}
