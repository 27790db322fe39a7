// Searches a folder and its subfolders by name, within fixed limits.
import { GravureError } from '../../errors.js';
import { joinPath, type Listing } from '../../site/storage/volume.js';

const MAX_SEARCHED_FOLDERS = 2000;
const MAX_MATCHING_FOLDERS = 30;
const MAX_SEARCH_MS = 3000;

/** The folders as one caller may see them. Paths are relative to the folder where the search starts. */
export interface FolderTree {
  /** The same for all paths that lead to one folder, such as a symbolic link and its target. */
  idOf(folder: string): string;
  /** The names of up to `limit` subfolders. */
  subfoldersOf(folder: string, limit: number): Promise<string[]>;
  /** The names that match the search, with up to `fileLimit` files. */
  matchesIn(folder: string, fileLimit: number): Promise<Listing>;
}

export interface SearchResult extends Listing {
  /** Some subfolders were not searched, or some matching folders are not listed. */
  truncated: boolean;
}

/** Ignores case and accents. Text with a slash is looked for in the whole path, other text in the name. */
export function matcherFor(search: string): (folder: string, name: string) => boolean {
  const fold = (text: string): string =>
    text
      .normalize('NFD')
      .replace(/\p{Mn}/gu, '')
      .normalize()
      .toLowerCase();
  const wanted = fold(search);
  return (folder, name) => fold(wanted.includes('/') ? joinPath(folder, name) : name).includes(wanted);
}

/** Searches breadth first, so the nearest matches come first, and the order is the same for every page of results. */
export async function searchTree(tree: FolderTree, fileLimit: number, isWanted: () => boolean): Promise<SearchResult> {
  const result: SearchResult = { ...(await tree.matchesIn('', fileLimit)), truncated: false };
  const folderLimit = result.folders.length + MAX_MATCHING_FOLDERS;
  const visited = new Set([tree.idOf('')]);
  const queue: string[] = [];

  const queueSubfolders = async (folder: string): Promise<void> => {
    if (queue.length > MAX_SEARCHED_FOLDERS) return;
    const names = await tree.subfoldersOf(folder, MAX_SEARCHED_FOLDERS + 1 - queue.length);
    queue.push(...names.map((name) => joinPath(folder, name)));
  };
  const visit = async (folder: string): Promise<void> => {
    const id = tree.idOf(folder);
    if (visited.has(id)) return;
    visited.add(id);
    const { files, folders } = await tree.matchesIn(folder, fileLimit - result.files.length);
    for (const name of files) result.files.push(joinPath(folder, name));
    for (const name of folders) result.folders.push(joinPath(folder, name));
    await queueSubfolders(folder);
  };

  await queueSubfolders('');
  const deadline = performance.now() + MAX_SEARCH_MS;
  for (const [index, folder] of queue.entries()) {
    if (result.files.length >= fileLimit) break;
    if (index >= MAX_SEARCHED_FOLDERS || performance.now() > deadline || !isWanted()) {
      result.truncated = true;
      break;
    }
    await visit(folder).catch((error: unknown) => {
      if (!(error instanceof GravureError)) throw error;
      // A remote folder that cannot be listed must not hide the matches in the other folders.
      result.truncated = true;
    });
  }
  const { files, folders, truncated } = result;
  return { files, folders: folders.slice(0, folderLimit), truncated: truncated || folders.length > folderLimit };
}
