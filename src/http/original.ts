// The type, ETag and bytes of a file that is sent as it is.

import { contentTag, isHashed } from '../engine/chain.js';
import { GravureError } from '../errors.js';
import { mimeOf } from '../formats/table.js';
import type { Site } from '../site/site.js';
import { isImageKind } from '../site/sources/media-types.js';
import type { Source } from '../site/sources/source.js';
import type { SourceFile } from '../site/storage/file.js';
import { type Representation, sliceOfFile } from './send.js';

/** What file-type needs to tell all the types that it can tell from their start. */
const SNIFF_BYTES = 4100;
/** Many formats are one of these inside, and the extension says more. */
const CONTAINERS = new Set(['zip', 'xml']);
const TEXT = /^text\/|^application\/(json|xml)$/;

/** Opened by itself, a document gets an origin of its own, runs no script and loads nothing. */
export const NO_SCRIPTS = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";

async function typeOf(site: Site, { type }: Source, file: SourceFile): Promise<string> {
  if (TEXT.test(type.mime)) return type.mime.includes(';') ? type.mime : `${type.mime}; charset=utf-8`;
  if (isImageKind(type.kind) && file.isImage) return mimeOf(file.metadata.format);
  const { fileTypeFromBuffer } = await import('file-type');
  const sniffed = await fileTypeFromBuffer(file.head(SNIFF_BYTES)).catch(() => undefined);
  if (!isImageKind(type.kind))
    return (sniffed && !CONTAINERS.has(sniffed.ext) && site.types.get(sniffed.ext)?.mime) || type.mime;
  // A kind of image that only browsers know is passed on, unless originals are guarded.
  if (!sniffed?.mime.startsWith('image/')) return mimeOf(file.metadata.format);
  if (!site.config.security.originals) throw new GravureError('not_found', 'Originals are withheld');
  return sniffed.mime;
}

export async function originalOf(
  site: Site,
  source: Source,
  file: SourceFile,
  signal: AbortSignal,
): Promise<Representation> {
  const mime = await typeOf(site, source, file);
  if (isHashed(file)) await file.prepare();
  return {
    size: file.size,
    etag: `"${contentTag(file)}"`,
    modified: file.modified,
    headers: { 'Content-Type': mime },
    slice: (start, end) => sliceOfFile(file, start, end, signal),
  };
}
