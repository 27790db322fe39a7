// The interface of a volume, which is a local or remote tree of files, and functions for paths in it.
import type { SourceFile } from './file.js';

/** The contents of one folder. */
export interface Listing {
  /** The names of its files, without a path. */
  files: string[];
  /** The names of its subfolders. */
  folders: string[];
}

/** A tree of files with synchronous access: a local folder, or the local mirror of a remote folder. */
export interface Volume {
  /** The real path of a local folder, or a hash that identifies a remote one. */
  readonly base: string;
  readonly remote: boolean;
  file(path: string): SourceFile | undefined;
  /** Lists a folder. Returns the same object for as long as the folder is unchanged. */
  list(path: string): Listing | undefined;
}

/** A path in a volume. It uses `/` as the separator, and has no leading or trailing slash. */
export interface Place {
  volume: Volume;
  path: string;
}

export const joinPath = (...parts: string[]): string => parts.filter(Boolean).join('/');

export const within = ({ volume, path }: Place, inner: string): Place => ({ volume, path: joinPath(path, inner) });

export function splitPath(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf('/');
  return [path.slice(0, Math.max(0, slash)), path.slice(slash + 1)];
}

/** The extension in lower case, without its dot. */
export const fileExtension = (name: string): string => /\.([^./]+)$/.exec(name)?.[1]?.toLowerCase() ?? '';

/** Merges the listings of several folders. */
export function listAll(folders: readonly Place[]): Listing {
  const listings = folders.flatMap(({ volume, path }) => volume.list(path) ?? []);
  const names = (kind: keyof Listing): string[] => [...new Set(listings.flatMap((listing) => listing[kind]))];
  return listings.length === 1 && listings[0] ? listings[0] : { files: names('files'), folders: names('folders') };
}

/** Returns the named file from the first folder that has it. */
export function firstFile(folders: readonly Place[], name: string): SourceFile | undefined {
  for (const { volume, path } of folders) {
    const file = volume.file(joinPath(path, name));
    if (file) return file;
  }
  return undefined;
}
