import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exec, must } from './support/processes.js';
import { folder, PROJECT } from './support/site.js';

test('a wrong argument to the builder is a type error, and a right one is none', async () => {
  const options = [
    '--ignoreConfig',
    '--strict',
    '--module',
    'nodenext',
    '--types',
    'node',
    '--skipLibCheck',
    '--noEmit',
  ];
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  expect(await exec(process.execPath, [tsc, ...options, 'test/fixtures/consumer.mts'], { cwd: PROJECT })).toMatchObject(
    { code: 0, out: '' },
  );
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
