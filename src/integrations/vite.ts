// `gravure/vite`: the plugin for Vite, VitePress and SvelteKit.
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import { type GeneratorOptions, responsiveOf } from './generators/options.js';
import { Project } from './generators/project.js';
import type { DevServer, ResolvedConfig } from './generators/vite/host.js';
import type { ViteProject } from './generators/vite/links.js';
import { vitePlugin } from './generators/vite/plugin.js';

export type { ImportedPicture } from './generators/imported.js';

function reload({ moduleGraph, ws }: DevServer): void {
  moduleGraph.invalidateAll();
  ws.send({ type: 'full-reload' });
}

/**
 * The plugin for Vite, VitePress and SvelteKit. It applies the actions in image URLs in HTML, Markdown, components,
 * style sheets and imports. The development server renders images on demand, and a build writes them as assets.
 *
 * @param options - Set `responsive` to optimise every image, with or without actions.
 * @returns A plugin for the `plugins` list.
 * @throws A `GravureError` with the code `bad_config` if an option is invalid.
 *
 * @example
 * ```js
 * // vite.config.mjs
 * import gravure from 'gravure/vite';
 *
 * export default { plugins: [gravure({ responsive: true })] };
 * ```
 */
export default function gravure(options?: GeneratorOptions): {
  /** The plugin's name, `gravure`. */
  name: string;
} {
  const responsive = responsiveOf(options);
  let project: Project | undefined;
  const projectFor = ({ root, publicDir, base, command, logger, server }: ResolvedConfig): ViteProject => {
    const building = command === 'build';
    // In VitePress, `root` is the pages folder inside the project. Use the working folder if it contains `root`.
    const own = relativeTo(realPath('.'), realPath(root)) === undefined ? root : '.';
    // VitePress runs two builds with the same plugin object, so reuse the project.
    if (project?.building !== building)
      project = new Project({ root: own, building, responsive, log: (line) => logger.info(line) });
    return {
      project,
      roots: [root, publicDir].filter(Boolean),
      base: building ? '/' : (server.origin ?? '') + base,
      fs: server.fs,
      lookedUp: new Set(),
      used: new Set(),
    };
  };
  return Object.assign(vitePlugin({ projectFor, readsMarkdown: true, reload }), {
    closeBundle: () => project?.close(),
  });
}
