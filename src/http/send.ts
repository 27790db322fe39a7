// Sends a response body, with support for conditional requests and ranges.
import { type FileHandle, open } from 'node:fs/promises';
import parseRange from 'range-parser';
import { SHARE_ABOVE_BYTES } from '../cache/memory.js';
import { type SourceFile, sourceChanged, stampOf, toSourceError } from '../site/storage/file.js';

const CHUNK_BYTES = 256 * 1024;

export interface Representation {
  size: number;
  etag: string;
  modified?: number;
  headers: Record<string, string>;
  /** The bytes from `start` up to, not including, `end`. */
  slice(start: number, end: number): Promise<Uint8Array | ReadableStream>;
}

const parseEtags = (list: string): string[] => list.split(',').map((tag) => tag.trim());

/** Parses an HTTP date, or returns NaN. Only the three forms of RFC 9110 count: `Date.parse` alone accepts even "1". */
const parseHttpDate = (text: string | null): number =>
  /^[a-z]{3,9},? .*\d\d:\d\d:\d\d/i.test(text ?? '') ? Date.parse(`${text?.replace(/ GMT$/, '')} GMT`) : Number.NaN;

/** Evaluates the preconditions (RFC 9110, 13.2.2). Returns the status to send if one of them fails. */
function unmetCondition({ headers }: Request, etag: string, modified = Number.NaN): 304 | 412 | undefined {
  const [match, noneMatch] = [headers.get('if-match'), headers.get('if-none-match')];
  const changed =
    match === null
      ? modified > parseHttpDate(headers.get('if-unmodified-since'))
      : !parseEtags(match).some((tag) => tag === '*' || tag === etag);
  if (changed) return 412;
  const fresh =
    noneMatch === null
      ? modified <= parseHttpDate(headers.get('if-modified-since'))
      : parseEtags(noneMatch).some((tag) => tag === '*' || tag.replace(/^W\//, '') === etag);
  return fresh ? 304 : undefined;
}

/** Clamps each suffix range to the file's size, because a longer suffix means the whole file. */
const clampSuffixRanges = (ranges: string, size: number): string =>
  ranges.replace(/(?<=[=,]\s*)-(\d+)/g, (_, length) => `-${Math.min(Number(length), size)}`);

export async function send(request: Request, representation: Representation): Promise<Response> {
  const { size, etag } = representation;
  // Clamp a modification time in the future, or a later change would look like no change.
  const time = representation.modified === undefined ? undefined : Math.min(representation.modified, Date.now());
  const modified = time === undefined ? undefined : Math.floor(time / 1000) * 1000;
  const date = modified === undefined ? undefined : new Date(modified).toUTCString();
  const headers = new Headers({
    ...representation.headers,
    ETag: etag,
    // Media players look for `Accept-Ranges`. Rendered images omit it, because their ranges work without it and each
    // header slows a hit by about 1%.
    ...(!representation.headers['Content-Type']?.startsWith('image/') || date ? { 'Accept-Ranges': 'bytes' } : {}),
    ...(date && { 'Last-Modified': date }),
  });
  const unmet = unmetCondition(request, etag, modified);
  if (unmet)
    return new Response(null, { status: unmet, headers: unmet === 304 ? headers : { 'Cache-Control': 'no-store' } });

  const [rangeHeader, condition] = [request.headers.get('range'), request.headers.get('if-range') ?? etag];
  const ranges =
    rangeHeader && /^bytes=/i.test(rangeHeader) && size > 0 && (condition === etag || condition === date)
      ? parseRange(size, clampSuffixRanges(rangeHeader, size), { combine: true })
      : undefined;
  if (ranges === -1)
    return new Response(null, {
      status: 416,
      headers: { 'Content-Range': `bytes */${size}`, 'Cache-Control': 'no-store' },
    });
  // HTTP allows a request for several ranges to get the whole body.
  const range = Array.isArray(ranges) && ranges.length === 1 ? ranges[0] : undefined;
  const [start, end] = range ? [range.start, range.end + 1] : [0, size];
  if (range) headers.set('Content-Range', `bytes ${start}-${end - 1}/${size}`);
  headers.set('Content-Length', String(end - start));
  const body = request.method === 'HEAD' ? null : await representation.slice(start, end);
  return new Response(body, { status: range ? 206 : 200, headers });
}

/** `Response` copies a buffer, so a large one is returned as a stream of views that all readers share. */
export function bodyOf(bytes: Buffer): Uint8Array | ReadableStream {
  if (bytes.length <= SHARE_ABOVE_BYTES) return bytes;
  let position = 0;
  const pull = (controller: ReadableStreamDefaultController): void => {
    controller.enqueue(bytes.subarray(position, position + CHUNK_BYTES));
    position += CHUNK_BYTES;
    if (position >= bytes.length) controller.close();
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

/** Reads one chunk. Throws if the file has changed since the response's headers were computed. */
async function readChunk(file: SourceFile, handle: FileHandle, start: number, end: number): Promise<Buffer> {
  const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - start));
  const { bytesRead } = await handle.read(chunk, 0, chunk.length, start);
  const { size, mtimeMs } = await handle.stat();
  if (bytesRead < chunk.length || size !== file.size || (!file.remote && mtimeMs !== file.modified))
    throw sourceChanged();
  return chunk;
}

async function openUnchanged(file: SourceFile): Promise<FileHandle> {
  const handle = await open(file.path).catch((error) => Promise.reject(toSourceError(error)));
  if (file.remote || stampOf(await handle.stat()) === file.stamp) return handle;
  await handle.close();
  throw sourceChanged();
}

/**
 * Returns a byte range of a file, as a stream if it is longer than one chunk. The stream reopens the file only when it
 * is read, so a response that is never sent holds no file descriptor.
 */
export async function sliceOfFile(
  file: SourceFile,
  start: number,
  end: number,
  signal: AbortSignal,
): Promise<Uint8Array | ReadableStream> {
  const first = await openUnchanged(file);
  const head = await readChunk(file, first, start, end).finally(() => first.close());
  if (head.length === end - start) return head;

  let position = start + head.length;
  let opening: Promise<FileHandle> | undefined;
  const close = async (): Promise<void> => (await opening?.catch(() => undefined))?.close();
  signal.addEventListener('abort', () => void close(), { once: true });
  return new ReadableStream(
    {
      start: (controller) => controller.enqueue(head),
      async pull(controller) {
        try {
          if (signal.aborted) return controller.close();
          opening ??= openUnchanged(file);
          const chunk = await readChunk(file, await opening, position, end);
          position += chunk.length;
          controller.enqueue(chunk);
          if (position < end) return;
          controller.close();
        } catch (error) {
          if (signal.aborted) controller.close();
          else controller.error(error);
        }
        await close();
      },
      cancel: close,
    },
    { highWaterMark: 0 },
  );
}
