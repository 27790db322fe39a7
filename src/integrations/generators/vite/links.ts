// What a URL means in a project of Vite's, and which files its development server may give.
import { dirname, join, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { GravureError, quote } from '../../../errors.js';
import { relativeTo } from '../../../site/access/privacy.js';
import { isFile, realPath } from '../../../site/storage/local.js';
import type { Link, Project } from '../project.js';
import type { PluginContext, ResolvedConfig } from './host.js';

/** A project in Vite, or in a tool that is built on it. */
export interface ViteProject {
  project: Project;
  /** Where a path with a leading slash starts, the best first. */
  tops: string[];
  /** What the URLs of our files start with, until a build replaces them by Vite's. */
  base: string;
  /** The paths at which a file has been looked for, and the files that media have been made from. */
  sought: Set<string>;
  used: Set<string>;
  /** Hears of each file that a chunk refers to: its path in the output, and our name for it. */
  onEmit?(path: string, name: string): void;
  fs?: ResolvedConfig['server']['fs'];
}

/** As in Vite, a file that a module imports need not be in `allow`. */
function checkAccess({ project, fs, tops }: ViteProject, file: string, isImported: boolean): void {
  if (project.building || !fs?.strict) return;
  const denied = fs.deny.map((pattern) => (pattern.includes('/') ? pattern : `**/${pattern}`));
  const holds = (path: string): boolean => path === file || relativeTo(path, file) !== undefined;
  const isAllowed = isImported || [...fs.allow, ...tops].map(realPath).some(holds);
  if (isAllowed && !picomatch.isMatch(file.replaceAll(sep, '/'), denied, { dot: true, nocase: true })) return;
  throw new GravureError('forbidden', `Vite's server.fs does not allow ${quote(file)}`);
}

type Context = Pick<PluginContext, 'addWatchFile' | 'resolve'>;

/** The links of one file. With a context, aliases and packages are found too, and a change to a source is seen. */
export function linksIn(
  vite: ViteProject,
  file: string,
  context: Partial<Context> = {},
  { isImported = false } = {},
): (destination: string) => Link {
  const { project, tops, base } = vite;
  const resolved = new Map<string, string | undefined>();
  function* places(path: string): Generator<string> {
    for (const place of path.startsWith('/') ? tops.map((top) => join(top, path)) : [resolve(dirname(file), path)]) {
      vite.sought.add(place);
      yield place;
    }
    if (context.resolve && !resolved.has(path)) {
      resolved.set(path, undefined);
      project.waitFor(context.resolve(path, file, { skipSelf: true }).then((found) => resolved.set(path, found?.id)));
    }
    const id = resolved.get(path);
    if (id && !id.includes('\0')) yield id;
  }
  const uses = (source: string): void => {
    checkAccess(vite, source, isImported);
    vite.used.add(source);
    for (const each of [source, `${source}.meta.yaml`, `${source}.meta.yml`].filter(isFile))
      context.addWatchFile?.(each);
  };
  return (destination) => ({ file, destination, base, places, uses });
}

/** Whether an event of Vite's watcher changes the markup of any medium. */
export function concernsMedia({ sought, used }: ViteProject, event: string, path: string): boolean {
  const plain = path.replace(/\.meta\.ya?ml$/, '').replace(/@\dx(?=\.\w+$)/, '');
  return used.has(path) || ((event === 'add' || plain !== path) && (sought.has(plain) || used.has(plain)));
}
