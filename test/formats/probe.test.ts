import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bytesOfBuffer } from '../../src/formats/bytes.js';
import { probe } from '../../src/formats/probe.js';
import { FORMATS } from '../../src/formats/table.js';
import { must } from '../support/processes.js';
import { folder, PROJECT } from '../support/site.js';

test('the error for a file that is not an image lists the readable formats', () => {
  for (const { title } of FORMATS.filter(({ read }) => read))
    expect(() => probe(bytesOfBuffer(Buffer.from('words')))).toThrow(title);
});

test('each folder that defines a format is in the table', () => {
  const folders = readdirSync(join(PROJECT, 'src/formats'), { recursive: true }).filter((path) =>
    /.\/format\.ts$/.test(path),
  );
  expect(FORMATS.map(({ name }) => `${name}/format.ts`).sort()).toEqual(folders.sort());
});

test('the process that serves a derivative loads no decoder', async () => {
  const program = `
    import { createGravure } from '${join(PROJECT, 'dist/index.js')}';
    const gravure = createGravure({ root: '${join(PROJECT, 'test-media')}', cache: '${folder()}' });
    const { status } = await gravure.app.request('/lake.jpg?resize=9');
    await gravure.close();
    console.log(status, process.report.getReport().sharedObjects.filter((path) => /sharp|vips/.test(path)));`;
  expect(await must(process.execPath, ['--input-type=module', '-e', program])).toBe('200 []\n');
});

test('each source file opens with a line that says its job', () => {
  const files = readdirSync(join(PROJECT, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  expect(
    files.filter((path) => !/^(#!.*\n)?\/\/ .+\.\n/.test(readFileSync(join(PROJECT, 'src', path), 'utf8'))),
  ).toEqual([]);
});
