import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exec } from '../../support/processes.js';
import { PROJECT } from '../../support/site.js';

test('the generated ConfigInput type accepts exactly what the schema accepts', async () => {
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  const args = '--ignoreConfig --strict --module nodenext --skipLibCheck --noEmit';
  // The schema imports the formats, and `--ignoreConfig` leaves out the declarations that they need.
  const files = ['test/fixtures/config-input.mts', 'src/formats/heic/libheif-js.d.ts'];
  expect(await exec(process.execPath, [tsc, ...args.split(' '), ...files], { cwd: PROJECT })).toMatchObject({
    code: 0,
    out: '',
  });
});
