// Provides the content type, ETag and bytes of a file that is sent unchanged.

import { contentTag, isHashed } from '../engine/chain.js';
import { GravureError } from '../errors.js';
import { mimeOf } from '../formats/table.js';
import type { Site } from '../site/site.js';
import { isImageKind } from '../site/sources/media-types.js';
import type { Source } from '../site/sources/source.js';
import type { SourceFile } from '../site/storage/file.js';
import { type Representation, sliceOfFile } from './send.js';

/** The bytes that the `file-type` package needs to detect every type that can be detected from a file's start. */
const SNIFF_BYTES = 4100;
/** Many formats are ZIP or XML inside, so for these the file's extension is more specific than the sniffed type. */
const CONTAINERS = new Set(['zip', 'xml']);
const TEXT = /^text\/|^application\/(json|xml)$/;

/**
 * A Content-Security-Policy. A document that is opened directly gets a unique origin, runs no script and loads nothing.
 */
export const NO_SCRIPTS = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";

async function typeOf(site: Site, { type }: Source, file: SourceFile): Promise<string> {
  if (TEXT.test(type.mime)) return type.mime.includes(';') ? type.mime : `${type.mime}; charset=utf-8`;
  if (isImageKind(type.kind) && file.isImage) return mimeOf(file.metadata.format);
  const { fileTypeFromBuffer } = await import('file-type');
  const sniffed = await fileTypeFromBuffer(file.head(SNIFF_BYTES)).catch(() => undefined);
  if (!isImageKind(type.kind))
    return (sniffed && !CONTAINERS.has(sniffed.ext) && site.types.get(sniffed.ext)?.mime) || type.mime;
  // An image format that only browsers can decode is passed through, unless originals are withheld.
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
