// Decodes HTML losslessly: encoding the text again returns the same bytes, even invalid ones.
import { isAscii, isUtf8 } from 'node:buffer';
import { containsUtf8, detectEncoding, iconv } from './decode.js';

export interface HtmlText {
  /** The decoded document. A byte that is invalid in the charset is kept as a lone surrogate. */
  text: string;
  charset: string;
  /** Encodes edited text in the original charset. A character outside the charset becomes `&#…;`. */
  encode(html: string): Buffer;
}

/** An invalid byte is stored as this code unit plus the byte's value, which is a lone surrogate. */
const RAW_BYTE = 0xdc00;
const RAW_BYTES = /([\udc00-\udcff]+)/u;
/**
 * Splits bytes without splitting a character. No web encoding uses a control character, a space or one of
 * `!"#$%&'()*+,-./<=>` as part of a multi-byte character.
 */
const NON_ASCII_RUNS = /[\x80-\xff][\x30-\x39\x3f-\xff]*/g;

/** Returns the standard name for a charset label, if the encoding is supported and ASCII-compatible. */
function knownCharset(label: string | undefined): string | undefined {
  try {
    const { encoding } = new TextDecoder(label ?? '');
    return iconv().encodingExists(encoding) && !encoding.startsWith('utf-16') ? encoding : undefined;
  } catch {
    return undefined;
  }
}

function charsetOf(bytes: Buffer, stated: string | undefined): string {
  const inPage = /<(?:meta\s[^>]*?charset|\?xml\s[^>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)/i.exec(
    bytes.toString('latin1', 0, 4096),
  );
  const declared = knownCharset(stated) ?? knownCharset(inPage?.[1]);
  // Pages that were converted to UTF-8 often keep an old declaration.
  if (isUtf8(bytes) && !(declared && isAscii(bytes))) return 'utf-8';
  return declared ?? (containsUtf8(bytes) ? 'utf-8' : 'windows-1252');
}

function decodeExactly(bytes: Buffer, charset: string): string {
  const exactly = (part: Buffer): string | undefined => {
    const text = iconv().decode(part, charset, { stripBOM: false });
    return iconv().encode(text, charset).equals(part) ? text : undefined;
  };
  const asRaw = (run: string): string =>
    run.replace(/./gs, (byte) => String.fromCharCode(RAW_BYTE + byte.charCodeAt(0)));
  return (
    exactly(bytes) ??
    bytes.toString('latin1').replace(NON_ASCII_RUNS, (run) => exactly(Buffer.from(run, 'latin1')) ?? asRaw(run))
  );
}

function encodeExactly(html: string, charset: string): Buffer {
  const replacements = new Map<string, string>();
  const encodable = (character: string): string => {
    if (!replacements.has(character)) {
      const roundTrips = iconv().decode(iconv().encode(character, charset), charset) === character;
      replacements.set(character, roundTrips ? character : `&#${character.codePointAt(0)};`);
    }
    return replacements.get(character) as string;
  };
  const parts = html.split(RAW_BYTES).map((part, index) => {
    if (index % 2 === 1) return Buffer.from(part, 'latin1');
    return iconv().encode(charset === 'utf-8' ? part : part.replace(/\P{ASCII}/gu, encodable), charset);
  });
  return Buffer.concat(parts);
}

/** `stated` is the charset that was sent with the document, for example in `Content-Type`. */
export function decodeHtml(bytes: Buffer, stated?: string): HtmlText {
  const evident = detectEncoding(bytes);
  if (evident && evident.encoding !== 'utf-8') {
    const { encoding: charset, bom } = evident;
    return {
      text: iconv().decode(bytes, charset),
      charset,
      encode: (html) => iconv().encode(html, charset, { addBOM: bom }),
    };
  }
  const charset = evident?.encoding ?? charsetOf(bytes, stated);
  const bomBytes = bytes.subarray(0, evident ? 3 : 0);
  const text = decodeExactly(bytes.subarray(bomBytes.length), charset);
  return { text, charset, encode: (html) => Buffer.concat([bomBytes, encodeExactly(html, charset)]) };
}
