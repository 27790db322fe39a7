// Resolves URLs in a Vite project, and checks which files its development server may serve.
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
  /** The folders that a path with a leading slash is resolved against, in order of priority. */
  roots: string[];
  /** The prefix for the URLs of generated files. A build later replaces those URLs with Vite's asset URLs. */
  base: string;
  /** Every path at which a file has been looked for. A new file there may change the markup. */
  lookedUp: Set<string>;
  /** The source files of all media so far. */
  used: Set<string>;
  /** Called for each file that a chunk refers to, with its path in the output and its `_media/` name. */
  onEmit?(path: string, name: string): void;
  fs?: ResolvedConfig['server']['fs'];
}

/** Enforces `server.fs` in development. As in Vite, a file that a module imports does not have to be in `allow`. */
function checkAccess({ project, fs, roots }: ViteProject, file: string, isImported: boolean): void {
  if (project.building || !fs?.strict) return;
  const denied = fs.deny.map((pattern) => (pattern.includes('/') ? pattern : `**/${pattern}`));
  const holds = (path: string): boolean => path === file || relativeTo(path, file) !== undefined;
  const isAllowed = isImported || [...fs.allow, ...roots].map(realPath).some(holds);
  if (isAllowed && !picomatch.isMatch(file.replaceAll(sep, '/'), denied, { dot: true, nocase: true })) return;
  throw new GravureError('forbidden', `Vite's server.fs does not allow ${quote(file)}`);
}

type Context = Pick<PluginContext, 'addWatchFile' | 'resolve'>;

/**
 * Returns a function that makes a `Link` of each URL in a file. With a `context`, aliases and packages are resolved
 * too, and the source files are watched.
 */
export function linksIn(
  vite: ViteProject,
  file: string,
  context: Partial<Context> = {},
  { isImported = false } = {},
): (destination: string) => Link {
  const { project, roots, base } = vite;
  const resolved = new Map<string, string | undefined>();
  function* places(path: string): Generator<string> {
    for (const place of path.startsWith('/') ? roots.map((root) => join(root, path)) : [resolve(dirname(file), path)]) {
      vite.lookedUp.add(place);
      yield place;
    }
    if (context.resolve && !resolved.has(path)) {
      resolved.set(path, undefined);
      project.waitFor(context.resolve(path, file, { skipSelf: true }).then((found) => resolved.set(path, found?.id)));
    }
    const id = resolved.get(path);
    if (id && !id.includes('\0')) yield id;
  }
  const onUse = (source: string): void => {
    checkAccess(vite, source, isImported);
    vite.used.add(source);
    for (const each of [source, `${source}.meta.yaml`, `${source}.meta.yml`].filter(isFile))
      context.addWatchFile?.(each);
  };
  return (destination) => ({ file, destination, base, places, onUse });
}

/** True if an event from Vite's watcher may change the markup of a medium. */
export function affectsMedia({ lookedUp, used }: ViteProject, event: string, path: string): boolean {
  const plain = path.replace(/\.meta\.ya?ml$/, '').replace(/@\dx(?=\.\w+$)/, '');
  return used.has(path) || ((event === 'add' || plain !== path) && (lookedUp.has(plain) || used.has(plain)));
}
