import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/text/decode.js';
import { decodeHtml } from '../../src/text/html-encoding.js';
import { png, quadrants } from '../support/images.js';
import { site } from '../support/site.js';

const SAMPLES = {
  shift_jis: '写真表',
  'euc-kr': '사진',
  gbk: '照片',
  big5: '相簿功',
  'windows-1251': 'фото',
  'iso-8859-2': 'zdjęcie',
};

test.each([...Object.keys(SAMPLES), 'utf-8', 'iso-2022-jp', 'nonsense'])(
  'any bytes with the charset label %s survive a round trip',
  (label) => {
    fc.assert(
      fc.property(fc.uint8Array({ min: 1, maxLength: 200, size: 'max' }), (noise) => {
        const bytes = Buffer.concat([Buffer.from(`<meta charset="${label}">`), noise]);
        const { text, encode } = decodeHtml(bytes);
        expect(encode(text).equals(bytes)).toBe(true);
      }),
      { seed: 11, numRuns: 200 },
    );
  },
);

test.each(Object.entries(SAMPLES))(
  'the rewrite route reads names in %s, keeps the bytes, and escapes characters outside the charset',
  async (charset, word) => {
    const { get } = site({ [`${word}.png`]: await png(quadrants()), [`${word}.png.meta.yaml`]: `alt: ${word}🙂` });
    const start = Buffer.concat([
      iconv.encode(`<meta charset=${charset}><p>${word} `, charset),
      Buffer.from([0xff, 0x20]),
    ]);
    const body = Buffer.concat([start, iconv.encode(`<img src="${word}.png">`, charset)]);
    const response = await get('/_gravure/rewrite', {}, { method: 'POST', body });
    const bytes = Buffer.from(await response.arrayBuffer());
    expect([response.headers.get('content-type'), bytes.subarray(0, start.length)]).toEqual([
      `text/html; charset=${charset}`,
      start,
    ]);
    expect(iconv.decode(bytes, charset)).toContain(`alt="${word}&#128578;" width="120"`);
  },
);

test('a stray byte in UTF-8 is an error with its line, and Windows-1252 that looks a little like UTF-8 is not', () => {
  for (const text of ['a\nGr\xc3\xbc\xc3\x9fe \x96 bald', 'a\n\xa9 \xe2\x82\xac5', 'a\n\xd1\x84\xd0\xbe\xff'])
    expect(() => decodeText(Buffer.from(text, 'latin1'), 'f')).toThrow(/^f:2: this line is not UTF-8/);
  for (const text of ['„Gruß“ für', '«\u00a0café\u00a0» à'])
    expect(decodeText(iconv.encode(text, 'windows-1252'), 'f')).toBe(text);
});
