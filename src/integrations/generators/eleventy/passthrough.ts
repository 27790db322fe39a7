// The files that Eleventy copies to its output as they are.
import { statSync } from 'node:fs';
import { basename, extname, posix, relative, resolve, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { relativeTo } from '../../../site/access/privacy.js';

/** What `addPassthroughCopy` was given: by file, folder or glob, the place in the output, or `true` for the same place. */
export type Passthrough = Record<string, { outputPath: string | true }>;

/** By the path of its URL, each file that is copied. `input` is the real folder of templates. */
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
