// Decodes text files, whichever encoding the author's editor saved them in.
import { isUtf8 } from 'node:buffer';
import { GravureError } from '../errors.js';
import { lazy } from '../runtime/lazy.js';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

export const iconv = lazy<typeof import('iconv-lite')>('iconv-lite');

const BYTE_ORDER_MARKS: [string, TextEncoding][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Byte sequences that look like UTF-8, but are also ordinary Windows-1252 text, such as `ß“` or `é »`. */
const LETTER_THEN_PUNCTUATION = /^[\xc6-\xe1\xe4-\xf4][\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xbb]+$/;

export function textError(file: string, line: number, cause: string): GravureError {
  return new GravureError('bad_text', `${file}:${line}: ${cause}`, { line });
}

/** Detects the encoding from a byte-order mark, or UTF-16 from the zero byte in each ASCII character. */
export function detectEncoding(bytes: Buffer): { encoding: TextEncoding; bom: boolean } | undefined {
  const start = bytes.subarray(0, 4).toString('hex');
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  if (marked) return { encoding: marked, bom: true };
  const head = [...bytes.subarray(0, 512)];
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (Math.max(zeros(0), zeros(1)) <= head.length / 8) return undefined;
  return { encoding: zeros(1) > zeros(0) ? 'utf-16le' : 'utf-16be', bom: false };
}

/** For bytes that are not valid UTF-8 as a whole: true if some part of them can only be UTF-8. */
export function containsUtf8(bytes: Buffer): boolean {
  const sequences = bytes.toString('latin1').match(UTF8_SEQUENCE) ?? [];
  return sequences.some(
    (sequence) => !LETTER_THEN_PUNCTUATION.test(sequence) && isUtf8(Buffer.from(sequence, 'latin1')),
  );
}

/** Decodes UTF-8, UTF-16, UTF-32 or Windows-1252. Throws if a UTF-8 file contains invalid bytes. */
export function decodeText(bytes: Buffer, file: string): string {
  const evident = detectEncoding(bytes)?.encoding;
  if (evident && evident !== 'utf-8') return iconv().decode(bytes, evident);
  if (isUtf8(bytes)) return bytes.toString('utf8', evident ? 3 : 0);
  if (!evident && !containsUtf8(bytes)) return iconv().decode(bytes, 'windows-1252');
  const lines = bytes.toString('latin1').split('\n');
  const line = lines.findIndex((each) => !isUtf8(Buffer.from(each, 'latin1'))) + 1;
  throw textError(file, line, 'this line is not UTF-8, but other text in the file is; save all of it as UTF-8');
}

/** Like `decodeText`, but converts line endings to LF and removes the end-of-file mark that DOS tools add. */
export function readText(bytes: Buffer, file: string): string {
  const text = decodeText(bytes, file).replace(/\r+\n?/g, (run) =>
    run.endsWith('\n') ? '\n' : '\n'.repeat(run.length),
  );
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}
