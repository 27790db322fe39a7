// Reads EXIF and IPTC tags for `medium.meta.exif`.
import { readFile } from 'node:fs/promises';
import { deferred, mustNotBlock } from '../../runtime/pending-work.js';
import { inThread, inThreadSync } from '../../runtime/threads.js';
import type { Data } from '../../text/yaml.js';
import type { SourceFile } from '../storage/file.js';

const TIMEOUT_SECONDS = 30;
const GPS_TAG = /^(gps|latitude$|longitude$)/i;

const parsed = new WeakMap<SourceFile, Data>();

/** Returns no tags for a file that is missing or cannot be parsed. */
export async function parseExif(path: string): Promise<Data> {
  const { default: exifr } = await import('exifr');
  const tags = readFile(path).then((bytes) => exifr.parse(bytes, { iptc: true }));
  return (await tags.catch(() => undefined)) ?? {};
}

/** `medium.meta` is synchronous and exifr is not, so exifr always runs on a thread. */
function tagsOf(file: SourceFile): Data {
  return mustNotBlock()
    ? deferred(`exif ${file.id}`, () => inThread<typeof parseExif>('parseExif', [file.path]))
    : inThreadSync<typeof parseExif>('parseExif', [file.path], TIMEOUT_SECONDS);
}

/** Returns the file's tags, except binary ones. */
export function readExif(file: SourceFile, withGps: boolean): Data {
  const tags = parsed.get(file) ?? tagsOf(file);
  parsed.set(file, tags);
  const isWanted = ([name, value]: [string, unknown]): boolean =>
    name !== 'errors' && !ArrayBuffer.isView(value) && (withGps || !GPS_TAG.test(name));
  return Object.fromEntries(Object.entries(tags).filter(isWanted));
}
