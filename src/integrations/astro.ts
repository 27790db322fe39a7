// `gravure/astro`: the integration for Astro.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';
import { isFile } from '../site/storage/local.js';
import { type Change, changesIn, type Node } from './generators/mdast.js';
import { type GeneratorOptions, responsiveOf } from './generators/options.js';
import { Project } from './generators/project.js';
import type { DevServer, PluginContext, ResolvedConfig } from './generators/vite/host.js';
import { linksIn, type ViteProject } from './generators/vite/links.js';
import { vitePlugin } from './generators/vite/plugin.js';

/** The context that Sätteri, the Markdown processor since Astro 7, passes to a plugin. Its nodes are read-only. */
interface Satteri {
  fileURL?: URL;
  replaceNode(node: Node, other: Partial<Node>): void;
  setProperty(node: Node, key: string, value: unknown): void;
}

interface Processor {
  name: string;
  options: { mdastPlugins?: unknown[]; remarkPlugins?: unknown[] };
}

interface Setup {
  config: { root: URL; publicDir: URL; base: string; markdown: { processor?: Processor } };
  command: string;
  logger: { info(line: string): void };
  addWatchFile(path: string): void;
  updateConfig(changes: object): unknown;
}

/**
 * Resolves aliases from `paths` in tsconfig.json or jsconfig.json, as Astro does. Vite's resolver is not available
 * while Markdown is rendered.
 */
const aliasesIn =
  (root: string): PluginContext['resolve'] =>
  async (path) => {
    const config = getTsconfig(root) ?? getTsconfig(root, 'jsconfig.json');
    const id = config && createPathsMatcher(config)?.(path).find(isFile);
    return id ? { id } : null;
  };

/** Returns a plugin for each of Astro's two Markdown processors. */
function markdownPlugins(changesFor: (tree: Node, file?: string) => Promise<Change[]>): {
  remark: unknown;
  satteri: unknown;
} {
  // A changed plugin option makes Astro render its collections again. That is needed at every start, because Astro's
  // cached HTML does not tell Gravure which files to render.
  const run = randomUUID();
  const transformer = async (tree: Node, { path }: { path?: string }): Promise<void> => {
    for (const [node, changes] of await changesFor(tree, path)) Object.assign(node, changes);
  };
  const before = async (tree: Node, context: Satteri): Promise<void> => {
    for (const [node, changes] of await changesFor(tree, context.fileURL && fileURLToPath(context.fileURL))) {
      if (changes.type) context.replaceNode(node, changes);
      else for (const [key, value] of Object.entries(changes)) context.setProperty(node, key, value);
    }
  };
  return { remark: [() => transformer, { run }], satteri: { name: `gravure-${run}`, before } };
}

/**
 * The Astro integration. It applies the actions in image URLs in Markdown, MDX, components, style sheets and imports.
 * The development server renders images on demand, and a build writes them as assets. Astro's own `<Image>` and
 * `<Picture>` are not changed.
 *
 * @param options - Set `responsive` to optimise every image, with or without actions.
 * @returns An integration for the `integrations` list.
 * @throws A `GravureError` with the code `bad_config` if an option is invalid.
 *
 * @example
 * ```js
 * // astro.config.mjs
 * import gravure from 'gravure/astro';
 *
 * export default { integrations: [gravure({ responsive: true })] };
 * ```
 */
export default function gravure(options?: GeneratorOptions): {
  /** The integration's name, `gravure`. */
  name: string;
  /** The hooks that Astro calls. */
  hooks: Record<string, (options: never) => void | Promise<void>>;
} {
  const responsive = responsiveOf(options);
  let vite: ViteProject;
  const emitted = new Map<string, string>();
  /** Astro only logs an error in a collection's page, and builds without that page. These are rethrown at the end. */
  const errors: unknown[] = [];
  const { remark, satteri } = markdownPlugins((tree, file = join(vite.project.root, '-')) =>
    vite.project
      .rewrite(linksIn(vite, file, { resolve: aliasesIn(vite.project.root) }), (page, reporting) =>
        changesIn(tree, page, reporting),
      )
      .catch((error) => {
        errors.push(error);
        throw error;
      }),
  );
  const hooks = {
    'astro:config:setup'({ config, command, logger, addWatchFile, updateConfig }: Setup): void {
      const root = fileURLToPath(config.root);
      vite = {
        project: new Project({ root, building: command === 'build', responsive, log: (line) => logger.info(line) }),
        roots: [fileURLToPath(config.publicDir), root],
        base: `/${config.base}/`.replace(/\/+/g, '/'),
        lookedUp: new Set(),
        used: new Set(),
        onEmit: (path, name) => emitted.set(path, name),
      };
      const { processor } = config.markdown;
      const plugins = processor?.options.mdastPlugins ?? processor?.options.remarkPlugins;
      if (processor && !plugins) throw new Error(`Gravure has no plugin for the Markdown processor ${processor.name}`);
      plugins?.push(processor?.options.mdastPlugins ? satteri : remark);
      const projectFor = ({ server }: ResolvedConfig): ViteProject => Object.assign(vite, { fs: server.fs });
      const settings = join(root, 'config/gravure.yaml');
      addWatchFile(settings);
      // Only a restart renders collections again. To force one, report a change to a file from `addWatchFile`.
      const reload = ({ watcher }: DevServer): unknown => watcher.emit('change', settings);
      // The development server calls this hook when it stops or restarts.
      const closeBundle = (): unknown => vite.project.building || vite.project.close();
      updateConfig({
        ...(!processor && { markdown: { remarkPlugins: [remark] } }),
        vite: { plugins: [Object.assign(vitePlugin({ projectFor, readsMarkdown: false, reload }), { closeBundle })] },
      });
    },
    'astro:config:done'({ injectTypes }: { injectTypes(file: { filename: string; content: string }): unknown }): void {
      injectTypes({ filename: 'types.d.ts', content: '/// <reference types="gravure/client" />\n' });
    },
    async 'astro:build:done'({ dir }: { dir: URL }): Promise<void> {
      // Astro deletes an original that only its own components use. If one of Gravure's files has the same bytes, it is
      // the same asset and is deleted too, so write it again.
      for (const [path, name] of emitted) {
        const file = join(fileURLToPath(dir), path);
        if (!existsSync(file)) await vite.project.files.medium(name).toFile(file);
      }
      await vite.project.close();
      if (errors.length > 0) throw errors[0];
    },
  };
  return { name: 'gravure', hooks };
}
