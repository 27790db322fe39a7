// The plugin for Vite that `gravure/vite` and `gravure/astro` share.
import { extname } from 'node:path';
import type { WrittenTag } from '../../../markup/documents/edit-tags.js';
import { astroTags } from '../components/astro.js';
import type { ComponentReader } from '../components/compiler.js';
import { svelteTags } from '../components/svelte.js';
import { vueTags } from '../components/vue.js';
import { rewriteMarkdown } from '../markdown-source.js';
import { middlewareFor } from '../middleware.js';
import { escapeBraces, rewriteTags } from '../page-tags.js';
import { emitFromChunk, emitFromHtml } from './assets.js';
import type { Bundle, DevServer, PluginContext, ResolvedConfig, UserConfig } from './host.js';
import { Imports } from './imports.js';
import { affectsMedia, linksIn, type ViteProject } from './links.js';
import { postcssPlugin, warnOfUnappliedActions, withPostcssPlugin } from './styles.js';

const READERS: Record<string, ComponentReader> = { '.astro': astroTags, '.svelte': svelteTags, '.vue': vueTags };

/** A quick check. A component that does not match is not parsed. */
const MAY_HAVE_MEDIA = /(src|srcset|href|poster|content)\s*=\s*[^{\s]|url\(/i;

type Changed = { code: string; map: null } | undefined;

/** Edits keep every line in place, so the existing source map stays valid. */
const changed = (before: string, code: string): Changed => (code === before ? undefined : { code, map: null });

export interface Setup {
  projectFor(config: ResolvedConfig): ViteProject;
  /** True to rewrite Markdown source here, because Gravure cannot plug into the tool's Markdown parser. */
  readsMarkdown: boolean;
  /**
   * Makes the development server render its pages again. Vite does not notice a new file, or a file that a URL depends
   * on.
   */
  reload(server: DevServer): unknown;
}

async function rewriteComponent(
  vite: ViteProject,
  context: PluginContext,
  code: string,
  file: string,
): Promise<string> {
  const read = READERS[extname(file)];
  if (!read || !MAY_HAVE_MEDIA.test(code)) return code;
  // Ignore a syntax error. The framework reports it later, with a better message.
  const tags = await read(code, vite.project.root).catch((): WrittenTag[] => []);
  return vite.project.rewrite(linksIn(vite, file, context), (page, reporting) =>
    rewriteTags(code, page, { ...reporting, escape: escapeBraces }, tags),
  );
}

export function vitePlugin({ projectFor, readsMarkdown, reload }: Setup): { name: string } {
  let vite: ViteProject;
  let config: ResolvedConfig;
  const imports = new Imports();
  /** `transformIndexHtml` is called without a plugin context, so a build keeps the one from the page's `transform`. */
  const contexts = new Map<string, PluginContext>();

  async function transform(context: PluginContext, code: string, file: string): Promise<string> {
    if (file.endsWith('.html')) contexts.set(file, context);
    if (/\?|^\0|\/node_modules\//.test(file)) return code;
    if (!readsMarkdown || !file.endsWith('.md')) return rewriteComponent(vite, context, code, file);
    return vite.project.rewrite(linksIn(vite, file, context), (page, reporting) =>
      rewriteMarkdown(code, page, reporting),
    );
  }

  const plugin = {
    name: 'gravure',
    enforce: 'pre',
    // Runs last, to see what other plugins have configured.
    config: {
      order: 'post',
      handler: async (given: UserConfig): Promise<object> => ({
        css: {
          postcss: await withPostcssPlugin(
            given,
            postcssPlugin(() => [vite, config]),
          ),
        },
      }),
    },
    configResolved: {
      order: 'pre',
      handler(resolved: ResolvedConfig): void {
        [vite, config] = [projectFor(resolved), resolved];
        // SvelteKit has no HTML entry page, and warns about each plugin that has `transformIndexHtml`.
        if (resolved.plugins.some(({ name }) => name.startsWith('vite-plugin-sveltekit')))
          Reflect.deleteProperty(plugin, 'transformIndexHtml');
      },
    },
    configureServer(server: DevServer): void {
      server.middlewares.use(middlewareFor(() => vite.project.files));
      server.watcher.on('all', (event, path) => {
        if (!affectsMedia(vite, event, path)) return;
        vite.project.refresh();
        reload(server);
      });
    },
    watchChange: (): void => vite.project.refresh(),
    resolveId: (source: string, importer?: string): string | undefined => imports.resolve(vite, source, importer),
    load(this: PluginContext, id: string): Promise<string | undefined> {
      return imports.load(vite, this, id);
    },
    // Must run before Astro's compiler, whose plugin also has `enforce: 'pre'`.
    transform: {
      order: 'pre',
      async handler(this: PluginContext, code: string, id: string): Promise<Changed> {
        return changed(code, await transform(this, code, id));
      },
    },
    transformIndexHtml: {
      order: 'pre',
      async handler(html: string, { filename: file }: { filename: string }): Promise<string> {
        const context = vite.project.building ? contexts.get(file) : undefined;
        const links = linksIn(vite, file, context);
        const rewritten = await vite.project.rewrite(links, (page, reporting) => rewriteTags(html, page, reporting));
        return context ? emitFromHtml(context, vite, rewritten) : rewritten;
      },
    },
    // Render this late, so that nothing is rendered for code that tree shaking has removed.
    async renderChunk(this: PluginContext, code: string): Promise<Changed> {
      return changed(code, await emitFromChunk(this, vite, code));
    },
    generateBundle(this: PluginContext, _: unknown, bundle: Bundle): void {
      warnOfUnappliedActions(vite, this, bundle);
    },
  };
  return plugin;
}
