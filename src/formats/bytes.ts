// Random access to the bytes of a file or a buffer.
import { readSync } from 'node:fs';

/** Random access to a file's bytes. A read past the end returns fewer bytes than requested. */
export interface Bytes {
  readonly size: number;
  at(offset: number, length: number): Buffer;
}

/** The minimum size of a read from disk. Later reads within that range are served from memory. */
const READ_BUFFER = 64 * 1024;

export function bytesOfBuffer(buffer: Buffer): Bytes {
  return { size: buffer.length, at: (offset, length) => buffer.subarray(offset, offset + length) };
}

export function bytesOfFile(descriptor: number, size: number): Bytes {
  let [start, window] = [0, Buffer.alloc(0)];
  return {
    size,
    at(offset, length) {
      const end = Math.min(size, offset + length);
      if (offset >= end) return Buffer.alloc(0);
      if (offset < start || end > start + window.length) {
        const fresh = Buffer.allocUnsafe(Math.min(size - offset, Math.max(READ_BUFFER, length)));
        [start, window] = [offset, fresh.subarray(0, readSync(descriptor, fresh, 0, fresh.length, offset))];
      }
      return window.subarray(offset - start, end - start);
    },
  };
}

/** Thrown by a read once the budget of `withBudget` is used up. */
export class OverBudget extends Error {}

/** Wraps `bytes` so that reads throw `OverBudget` after about 10 ms of work, estimated from their number and size. */
export function withBudget(bytes: Bytes): Bytes {
  let [left, last] = [30_000, 0];
  return {
    size: bytes.size,
    at(offset, length) {
      // A seek costs extra, because it needs a new read from disk.
      left -= 1 + Math.min(READ_BUFFER, Math.abs(offset - last)) / 1024 + length / 256;
      last = offset;
      if (left < 0) throw new OverBudget();
      return bytes.at(offset, length);
    },
  };
}

export const ascii = (bytes: Bytes, offset: number, length: number): string =>
  bytes.at(offset, length).toString('latin1');
