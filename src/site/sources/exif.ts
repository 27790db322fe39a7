// Reads EXIF and IPTC data for templates.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { deferred, mustNotBlock } from '../../runtime/pending-work.js';
import { inThread } from '../../runtime/threads.js';
import type { Data } from '../../text/yaml.js';
import type { SourceFile } from '../storage/file.js';

const TIMEOUT_MS = 5000;
const PLACE = /^(gps|latitude$|longitude$)/i;

const THREAD = `
  const { workerData: { port, done, library } } = require('node:worker_threads');
  const exifr = require(library);
  port.on('message', async (path) => {
    const read = require('node:fs/promises').readFile(path);
    port.postMessage(await read.then((bytes) => exifr.parse(bytes, { iptc: true })).catch(() => ({})));
    Atomics.store(done, 0, 1);
    Atomics.notify(done, 0);
  });`;

/** A file that has gone has no tags. */
export async function parseExif(path: string): Promise<Data> {
  const { default: exifr } = await import('exifr');
  const tags = readFile(path).then((bytes) => exifr.parse(bytes, { iptc: true }));
  return (await tags.catch(() => undefined)) ?? {};
}

/** Templates are synchronous and exifr is not, so it runs on a thread that is waited for. That starts on first use. */
export class ExifReader {
  readonly #known = new WeakMap<SourceFile, Data>();
  #thread?: { worker: Worker; port: MessagePort; done: Int32Array };

  read(file: SourceFile, withPlace: boolean): Data {
    const later = (): Data =>
      deferred(`exif ${file.id}`, () => inThread('site/sources/exif.js', parseExif, [file.path]));
    const tags = this.#known.get(file) ?? (mustNotBlock() ? later() : this.#ask(file.path));
    this.#known.set(file, tags);
    const wanted = ([name, value]: [string, unknown]): boolean =>
      name !== 'errors' && !ArrayBuffer.isView(value) && (withPlace || !PLACE.test(name));
    return Object.fromEntries(Object.entries(tags).filter(wanted));
  }

  close(): void {
    void this.#thread?.worker.terminate();
    this.#thread = undefined;
  }

  #ask(path: string): Data {
    if (!this.#thread) {
      const { port1, port2 } = new MessageChannel();
      const done = new Int32Array(new SharedArrayBuffer(4));
      const workerData = { port: port2, done, library: createRequire(import.meta.url).resolve('exifr') };
      const worker = new Worker(THREAD, { eval: true, workerData, transferList: [port2], execArgv: [] });
      worker.on('error', () => this.close()).unref();
      this.#thread = { worker, port: port1, done };
    }
    const { port, done } = this.#thread;
    Atomics.store(done, 0, 0);
    port.postMessage(path);
    if (Atomics.wait(done, 0, 0, TIMEOUT_MS) === 'timed-out') this.close();
    return receiveMessageOnPort(port)?.message ?? {};
  }
}
