// The interface of a driver for a remote store, and the errors that the built-in drivers share.
import type { Listing } from '../volume.js';

/** A file that a {@link StorageDriver} has found. */
export interface RemoteFile {
  /** The file's bytes, in chunks. A Node stream or `[buffer]` both work. */
  body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /**
   * Any text that changes when the content changes, such as an ETag. Gravure passes it to the next `read` of the file,
   * and never treats it as a hash of the content.
   */
  version?: string;
  /** The file size in bytes, if it is known. Gravure uses it to detect a truncated body. */
  size?: number;
  /** When the file was last changed. The default is the time of the download. */
  modified?: Date;
}

/**
 * Reads the files under one remote base address. A plugin adds a driver with its `storage` key. All paths are relative
 * to the base, and have no `.` or `..` segments.
 */
export interface StorageDriver {
  /**
   * Fetches one file.
   *
   * @param path - The file's path, such as `photos/lake.jpg`.
   * @returns The file, or `unchanged` if it still has `request.version`, or `absent` if it does not exist, or `denied`
   *   if the store refuses access.
   * @throws For any other failure, such as a network error. Never return `absent` for a failure, because Gravure
   *   would then treat the file as deleted.
   */
  read(
    path: string,
    request: {
      /** The `version` of the copy that Gravure has cached, if there is one. */
      version?: string;
      /** Aborts when Gravure stops waiting, for example after a timeout. */
      signal: AbortSignal;
    },
  ): Promise<RemoteFile | 'unchanged' | 'absent' | 'denied'>;
  /**
   * Lists the names of the files and subfolders in a folder. Without this method, files can be used by name, but do
   * not appear in lists such as `media.images`.
   *
   * @param folder - The folder's path. It is empty for the base itself.
   */
  list?(
    folder: string,
    request: {
      /** Aborts when Gravure stops waiting, for example after a timeout. */
      signal: AbortSignal;
    },
  ): Promise<Listing>;
  /** Releases the driver's resources, such as connections. It is called when Gravure closes. */
  close?(): Promise<void>;
}

/** A built-in driver. Unlike a plugin's driver, it can report that a response is ambiguous. */
export interface HostDriver extends Omit<StorageDriver, 'read'> {
  /** True if the host may respond to a request for a missing file with some other file, such as an error page. */
  hasSoft404s?: boolean;
  read(...args: Parameters<StorageDriver['read']>): Promise<Awaited<ReturnType<StorageDriver['read']>> | Ambiguous>;
}

/**
 * An ambiguous response. It means "missing" if a random file name gets the same response, and is an error otherwise.
 */
export interface Ambiguous {
  /** What the server did. The text completes the error message "the server …". */
  ambiguous: string;
}

/** Thrown if the store responds with `Retry-After`. Requests to it then pause for `ms` milliseconds. */
export class RetryLater extends Error {
  readonly ms: number;

  constructor(status: number | undefined, retryAfter: string) {
    super(`the server responded with status ${status} and Retry-After: ${retryAfter}`);
    const ms = /^\d+$/.test(retryAfter.trim()) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
    this.ms = Math.max(0, ms || 0);
  }
}

export function unknownEncoding(name: string): Error {
  return new Error(`the file has the Content-Encoding ${name}, which cannot be decompressed`);
}

/**
 * True if a `Content-Encoding` value is a compression. Uploaders also put a charset or S3's own transfer coding in that
 * header, and those do not change the bytes.
 */
export const isCompression = (encoding: string): boolean => /^((x-)?(gzip|compress)|deflate|br|zstd)$/.test(encoding);
