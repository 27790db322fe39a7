// Lists the generated text files, and produces their contents.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { actionsPage } from './actions.mjs';
import { configInput } from './config-input.mjs';
import { defaultsFile, jsonSchema, settingsPage } from './configuration.mjs';
import { withFormats } from './formats.mjs';
import { methods, names } from './methods.mjs';
import { actionTable } from './php.mjs';

export const PROJECT = join(import.meta.dirname, '../..');

function formatted(path, input) {
  const biome = join(PROJECT, 'node_modules/@biomejs/biome/bin/biome');
  return execFileSync(process.execPath, [biome, 'format', `--stdin-file-path=${path}`], {
    cwd: PROJECT,
    input,
    encoding: 'utf8',
  });
}

/** Returns the contents of each generated file, by path. */
export const generatedFiles = () => ({
  'docs/formats.md': withFormats(readFileSync(join(PROJECT, 'docs/formats.md'), 'utf8')),
  'src/markup/methods.ts': formatted('src/markup/methods.ts', methods()),
  'php/src/action-table.php': actionTable(),
  'src/actions/names.ts': formatted('src/actions/names.ts', names()),
  'src/site/config/input.ts': formatted('src/site/config/input.ts', configInput()),
  'docs/actions.md': actionsPage(),
  'docs/settings.md': settingsPage(),
  'config/gravure.yaml': defaultsFile(),
  'config/gravure.schema.json': jsonSchema(),
});
