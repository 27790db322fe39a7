// Finds the package's own files, from the sources and from the bundles alike.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const ROOT = dirname(createRequire(import.meta.url).resolve('gravure/package.json'));

export const packageFile = (...parts: string[]): string => join(ROOT, ...parts);
