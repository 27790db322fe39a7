import iconv from 'iconv-lite';

/** The encodings and line endings that editors save text in, as pairs of a name and a converter. */
export const SAVED_AS = Object.entries({
  'UTF-8 with a BOM': (text) => iconv.encode(text, 'utf8', { addBOM: true }),
  'UTF-16 LE': (text) => iconv.encode(text, 'utf16le', { addBOM: true }),
  'UTF-16 BE': (text) => iconv.encode(text, 'utf16be', { addBOM: true }),
  'UTF-16 without a BOM': (text) => iconv.encode(text, 'utf16le'),
  'Windows-1252': (text) => iconv.encode(text, 'windows1252'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
});
