// Reads and writes the chunks of a WebP.
import { ascii, type Bytes } from '../bytes.js';
import { MAX_SEGMENTS } from '../format.js';

/** Yields each chunk. `start` is the offset of its type, and its data starts 8 bytes later. */
export function* riffChunksOf(bytes: Bytes): Generator<{ type: string; start: number; length: number; end: number }> {
  for (let start = 12, seen = 0; start + 8 <= bytes.size && seen < MAX_SEGMENTS; seen++) {
    const length = bytes.at(start + 4, 4).readUInt32LE();
    const end = start + 8 + length + (length % 2);
    yield { type: ascii(bytes, start, 4), start, length, end };
    start = end;
  }
}

export function riffChunk(type: string, ...parts: Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const head = Buffer.from(`${type}\0\0\0\0`);
  head.writeUInt32LE(length, 4);
  return Buffer.concat([head, ...parts], 8 + length + (length % 2));
}

export const webpOf = (chunks: Buffer[]): Buffer => riffChunk('RIFF', Buffer.from('WEBP'), Buffer.concat(chunks));
