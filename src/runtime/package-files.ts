// Finds the installed package: its own files, such as the workers' scripts, and its dependencies.
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { GravureError } from '../errors.js';

/** A bundler that copies this code into an app leaves the package's other files behind. */
function findRoot(): string {
  try {
    // Some bundlers replace this call with a path that does not exist.
    return dirname(realpathSync(createRequire(import.meta.url).resolve('gravure/package.json')));
  } catch {
    throw new GravureError(
      'bad_config',
      'Gravure has been bundled into your app, and cannot find its own files. Mark "gravure" as external in your bundler, and keep it in node_modules.',
    );
  }
}

const ROOT = findRoot();

export const packageFile = (...parts: string[]): string => join(ROOT, ...parts);

/** `require`, as seen from the package's folder. */
export const packageRequire = createRequire(packageFile('package.json'));
