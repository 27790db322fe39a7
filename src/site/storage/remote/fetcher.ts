// Downloads a remote file into the local store, and detects hosts that report a missing file without a 404.
import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { DiskTier } from '../../../cache/disk.js';
import { labelOf } from '../../../cache/labels.js';
import { GravureError } from '../../../errors.js';
import type { Config } from '../../config/schema.js';
import { joinPath, splitPath } from '../volume.js';
import type { HostDriver, RemoteFile } from './driver.js';
import type { RemoteCall } from './requests.js';

/** How long to remember how a host responds to a missing file. */
const MISSING_FINGERPRINT_TTL_MS = 60_000;
const WEB_PAGE = /^\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body|meta|title|h1|script)\b/is;

/** The record of a remote file, which is stored on disk as JSON. A record without a hash means the file is missing. */
export interface RemoteCopy {
  hash?: string;
  version?: string;
  size?: number;
  modified?: number;
  /** The path as the remote store has it, if its Unicode form differs from the requested path. */
  path?: string;
}

/** `responseFingerprint` is equal for responses of the same kind. It is a status, a redirect target or a body hash. */
interface Reply {
  responseFingerprint: string;
  copy?: RemoteCopy;
}

/** The folder and the name may each be in either Unicode form: macOS writes NFD, and most other systems write NFC. */
function unicodeFormsOf(path: string): string[] {
  const [folder, name] = splitPath(path);
  const forms = (text: string): string[] => [text.normalize('NFC'), text.normalize('NFD')];
  return [path, ...forms(folder).flatMap((each) => forms(name).map((inner) => joinPath(each, inner)))];
}

export class Fetcher {
  readonly #driver: HostDriver;
  readonly #store: DiskTier;
  readonly #config: Config['remote'];
  readonly #missingFingerprints = new LRUCache<string, Promise<string>>({
    maxSize: 2000,
    sizeCalculation: () => 1,
    ttl: MISSING_FINGERPRINT_TTL_MS,
  });

  readonly #base: string;

  constructor(base: string, driver: HostDriver, store: DiskTier, config: Config['remote']) {
    this.#base = base;
    this.#driver = driver;
    this.#store = store;
    this.#config = config;
  }

  async fetch(
    path: string,
    previous: RemoteCopy | undefined,
    ...call: Parameters<RemoteCall<RemoteCopy>>
  ): Promise<RemoteCopy> {
    const known = previous?.path ?? path;
    for (const form of new Set([known, ...unicodeFormsOf(path)])) {
      const { responseFingerprint, copy } = await this.#request(
        form,
        form === known ? previous?.version : undefined,
        ...call,
      );
      if (responseFingerprint === 'unchanged') return previous ?? {};
      const found = copy && { ...copy, path: form === path ? undefined : form };
      if (found && !this.#driver.hasSoft404s) return found;
      if (responseFingerprint === 'absent' || responseFingerprint === (await this.#missingFingerprint(form, ...call)))
        continue;
      if (found) return found;
      // A denied sidecar must not be treated as missing, because its filters would be skipped.
      if (responseFingerprint === 'denied')
        throw new GravureError('bad_source', 'The remote store denies access to a file of this medium');
      throw new Error(`the server ${responseFingerprint}`);
    }
    return {};
  }

  /**
   * Requests a random file name to learn how the host responds to a missing file. Hosts have rules by folder and by
   * extension, so the random name shares both with `path`.
   */
  #missingFingerprint(path: string, ...call: Parameters<RemoteCall<RemoteCopy>>): Promise<string> {
    const [folder, name] = splitPath(path);
    const extension = /(\.meta)?\.[^.]*$/.exec(name)?.[0] ?? '';
    const key = joinPath(folder, extension);
    let fingerprint = this.#missingFingerprints.get(key);
    if (!fingerprint) {
      fingerprint = this.#request(joinPath(folder, `absent-${randomUUID()}${extension}`), undefined, ...call).then(
        (reply) => reply.responseFingerprint,
      );
      this.#missingFingerprints.set(key, fingerprint);
      fingerprint.catch(() => this.#missingFingerprints.delete(key));
    }
    return fingerprint;
  }

  async #request(
    path: string,
    version: string | undefined,
    signal: AbortSignal,
    onActivity: () => void,
  ): Promise<Reply> {
    const response = await this.#driver.read(path, { version, signal });
    onActivity();
    if (typeof response === 'string') return { responseFingerprint: response };
    if ('ambiguous' in response) return { responseFingerprint: response.ambiguous };
    let head = '';
    const chunks = this.#limitedChunks(response, signal, (chunk) => {
      onActivity();
      if (head.length < 1024) head += Buffer.from(chunk.subarray(0, 1024)).toString('latin1');
    });
    const { sum: hash, size } = await this.#store.setStream(chunks, 'application/octet-stream', [
      labelOf(`${this.#base}/${path}`),
    ]);
    const copy = { hash, size, version: response.version, modified: response.modified?.getTime() || Date.now() };
    // A "not found" page may differ each time, for example by quoting the path, so all such pages share a fingerprint.
    const isUnexpectedPage = WEB_PAGE.test(head.replace(/^\xef\xbb\xbf/, '')) && !/\.html?$/i.test(path);
    return { responseFingerprint: isUnexpectedPage ? 'sent a web page' : `sent ${hash}`, copy };
  }

  /** Yields the body's chunks. Throws if the body exceeds the size limit or is truncated. */
  async *#limitedChunks(
    { body, size = 0 }: RemoteFile,
    signal: AbortSignal,
    onChunk: (chunk: Uint8Array) => void,
  ): AsyncGenerator<Uint8Array> {
    const { file_bytes: fileBytes, disk } = this.#config;
    const [limit, name] = fileBytes <= disk / 2 ? [fileBytes, 'remote.file_bytes'] : [disk / 2, 'half of remote.disk'];
    let received = 0;
    for await (const chunk of body) {
      signal.throwIfAborted();
      received += chunk.length;
      if (Math.max(size, received) > limit) {
        throw new GravureError('bad_source', `The remote file exceeds the limit of ${limit} bytes (${name})`);
      }
      onChunk(chunk);
      yield chunk;
    }
    if (received < size) throw new Error('the response was truncated');
  }
}
