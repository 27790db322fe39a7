// Lists the files that Eleventy copies to its output unchanged.
import { statSync } from 'node:fs';
import { basename, extname, posix, relative, resolve, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { relativeTo } from '../../../site/access/privacy.js';

/**
 * The arguments of `addPassthroughCopy`: for each file, folder or glob, its output path, or `true` for the same path.
 */
export type Passthrough = Record<string, { outputPath: string | true }>;

/** Maps the URL path of each copied file to its path on disk. `input` is the absolute path of the templates folder. */
export function copiedFiles(passthrough: Passthrough, input: string): Map<string, string> {
  const copies = Object.entries(passthrough).flatMap(([from, { outputPath: to }]) => {
    const stats = statSync(from, { throwIfNoEntry: false });
    const [pattern, cwd] = stats?.isDirectory() ? ['**', from] : [from, '.'];
    const files = stats?.isFile() ? [from] : globSync(pattern, { cwd, ignore: stats ? [] : ['node_modules/**'] });
    return files.map((found) => {
      const file = resolve(cwd, found);
      if (to === true) return [relativeTo(input, file) ?? relative('.', file).replaceAll(sep, '/'), file] as const;
      if (stats?.isFile() && extname(to)) return [to, file] as const;
      return [posix.join(to, stats?.isDirectory() ? found : basename(found)), file] as const;
    });
  });
  return new Map(copies.map(([path, file]) => [posix.join('/', path), file]));
}
