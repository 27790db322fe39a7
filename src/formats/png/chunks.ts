// Reads and writes the chunks of a PNG.
import { crc32 } from 'node:zlib';
import { ascii, type Bytes, bytesOfBuffer } from '../bytes.js';
import { MAX_SEGMENTS, type StripOptions } from '../format.js';

export interface Chunk {
  type: string;
  /** The offset of the chunk's length field. The data starts 8 bytes later. */
  start: number;
  length: number;
}

export function* chunksOf(bytes: Bytes): Generator<Chunk> {
  for (let start = 8, seen = 0; start + 8 <= bytes.size && seen < MAX_SEGMENTS; seen++) {
    const chunk = { type: ascii(bytes, start + 4, 4), start, length: bytes.at(start, 4).readUInt32BE() };
    yield chunk;
    if (chunk.type === 'IEND') return;
    start += 12 + chunk.length;
  }
}

export function dataOf(png: Buffer, type: string): Buffer | undefined {
  const chunk = [...chunksOf(bytesOfBuffer(png))].find((each) => each.type === type);
  return chunk && png.subarray(chunk.start + 8, chunk.start + 8 + chunk.length);
}

export function makeChunk(type: string, data: Buffer): Buffer {
  const chunk = Buffer.alloc(data.length + 12);
  chunk.writeUInt32BE(data.length);
  chunk.write(type, 4, 'latin1');
  data.copy(chunk, 8);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), data.length + 8);
  return chunk;
}

export const PIXEL_CHUNKS = ['IHDR', 'PLTE', 'tRNS', 'IDAT', 'IEND'];

/** Returns the PNG with only the `kept` chunk types, and with `added` inserted after the header. */
export function withChunks(png: Buffer, kept: readonly string[], added: Buffer[] = []): Buffer {
  const [header = Buffer.alloc(0), ...rest] = [...chunksOf(bytesOfBuffer(png))]
    .filter(({ type }) => kept.includes(type))
    .map(({ start, length }) => png.subarray(start, start + 12 + length));
  return Buffer.concat([png.subarray(0, 8), header, ...added, ...rest]);
}

const COLOUR_CHUNKS = ['cICP', 'cLLI', 'cLLi', 'mDCV', 'iCCP', 'sRGB', 'gAMA', 'cHRM', 'sBIT'];
const ANIMATION_CHUNKS = ['acTL', 'fcTL', 'fdAT'];

export function strip(png: Buffer, { exif, allFrames }: StripOptions = {}): Buffer {
  const kept = [...PIXEL_CHUNKS, ...COLOUR_CHUNKS, ...(allFrames ? ANIMATION_CHUNKS : [])];
  return withChunks(png, kept, exif && [makeChunk('eXIf', exif)]);
}
