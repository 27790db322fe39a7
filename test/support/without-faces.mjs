// An installation of the built package without the optional packages for face detection.
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';

const PROJECT = join(import.meta.dirname, '../..');

/** Installs into an empty folder, and returns the path of its `gravure` command. */
export function installWithoutFaces(folder) {
  for (const name of ['package.json', 'dist', 'assets'])
    cpSync(join(PROJECT, name), join(folder, name), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(PROJECT, 'node_modules')))
    if (name !== '@litertjs' && name !== '@mediapipe')
      symlinkSync(join(PROJECT, 'node_modules', name), join(folder, 'node_modules', name));
  return join(folder, 'dist/cli/main.js');
}
