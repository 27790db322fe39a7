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
 * @example
 * export default { plugins: [gravure({ responsive: true })] };
 */
export default function gravure(options?: GeneratorOptions): { name: string } {
  const responsive = responsiveOf(options);
  let project: Project | undefined;
  const projectFor = ({ root, publicDir, base, command, logger, server }: ResolvedConfig): ViteProject => {
    const building = command === 'build';
    // VitePress's root is the folder of pages inside the project.
    const own = relativeTo(realPath('.'), realPath(root)) === undefined ? root : '.';
    // VitePress builds twice with one plugin.
    if (project?.building !== building)
      project = new Project({ root: own, building, responsive, log: (line) => logger.info(line) });
    return {
      project,
      tops: [root, publicDir].filter(Boolean),
      base: building ? '/' : (server.origin ?? '') + base,
      fs: server.fs,
      sought: new Set(),
      used: new Set(),
    };
  };
  return Object.assign(vitePlugin({ projectFor, readsMarkdown: true, reload }), {
    closeBundle: () => project?.close(),
  });
}
