import { expect, test } from 'vitest';
import { bytesOfBuffer } from '../../src/formats/bytes.js';
import { probe } from '../../src/formats/probe.js';
import { FORMATS } from '../../src/formats/table.js';

test('the error for a file that is not an image lists the readable formats', () => {
  for (const { title } of FORMATS.filter(({ read }) => read))
    expect(() => probe(bytesOfBuffer(Buffer.from('words')))).toThrow(title);
});
