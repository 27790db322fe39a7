import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exec } from '../../support/processes.js';
import { PROJECT } from '../../support/site.js';

test('the generated ConfigInput type accepts exactly what the schema accepts', async () => {
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  const args = '--ignoreConfig --strict --module nodenext --skipLibCheck --noEmit test/fixtures/config-input.mts';
  expect(await exec(process.execPath, [tsc, ...args.split(' ')], { cwd: PROJECT })).toMatchObject({ code: 0, out: '' });
});
