// Applies the actions in a style sheet's `url()`.
// It is a PostCSS plugin, because only at that stage has Vite inlined imports and compiled Sass.
import { dirname, join, relative, resolve, sep } from 'node:path';
import { messageOf, quote } from '../../../errors.js';
import { type ReplaceUrl, replaceInCss } from '../../../markup/documents/url-attributes.js';
import { report } from '../../../markup/warnings.js';
import { lazy } from '../../../runtime/lazy.js';
import type { Bundle, PluginContext, ResolvedConfig, UserConfig } from './host.js';
import { linksIn, type ViteProject } from './links.js';

const loadPostcssConfig = lazy<typeof import('postcss-load-config')>('postcss-load-config');

interface Declaration {
  value: string;
  source?: { input: { file?: string } };
}

interface Sheet {
  walkDecls(visit: (declaration: Declaration) => void): void;
}

type Context = Parameters<typeof linksIn>[2];

function replaceInValue(value: string, replace: ReplaceUrl): string {
  const replaced = replaceInCss(value, replace);
  // Inside `image-set()`, a bare string is a URL too.
  return value.includes('image-set(')
    ? replaced.replace(/(?<=["'])[^"']+(?=["'])/g, (url) => replace(url) ?? url)
    : replaced;
}

/**
 * Rewrites the URLs in a declaration's value. A build writes the files to disk, because Vite resolves `url()` to files
 * only.
 */
async function rewriteValue(vite: ViteProject, value: string, file: string, context: Context): Promise<string> {
  const { project } = vite;
  const rewritten = await project.rewrite(linksIn(vite, file, context, { isImported: true }), (page, reporting) =>
    replaceInValue(value, (url) => {
      try {
        // Skip a package's relative URLs, but not its absolute ones: Tailwind may put the project's classes in its own
        // sheet.
        const isPackageFile = file.includes(`${sep}node_modules${sep}`) && !url.startsWith('/');
        return !isPackageFile && project.hasActions(url) ? page.medium(url, 'link')?.href() : undefined;
      } catch (error) {
        return void report(error, {}, reporting);
      }
    }),
  );
  if (!project.building) return rewritten;
  const folder = join(project.root, 'node_modules/.cache/gravure-styles');
  await project.files.writeTo(folder, project.files.namesIn(rewritten));
  return replaceInValue(rewritten, (url) => {
    const name = project.files.nameIn(url);
    return name && encodeURI(relative(dirname(file), join(folder, name)).replaceAll(sep, '/'));
  });
}

/** `current` returns the project and the configuration. They exist only after Vite has resolved the configuration. */
export function postcssPlugin(current: () => [ViteProject, ResolvedConfig]): object {
  let resolver: ReturnType<ResolvedConfig['createResolver']> | undefined;
  return {
    postcssPlugin: 'gravure',
    async Once(sheet: Sheet, { result }: { result: { messages: object[] } }): Promise<void> {
      const [vite, config] = current();
      resolver ??= config.createResolver();
      const context: Context = {
        addWatchFile: (file) => result.messages.push({ type: 'dependency', plugin: 'gravure', file }),
        resolve: async (path, importer) => ({ id: (await resolver?.(path, importer)) ?? '' }),
      };
      const changes: Promise<string>[] = [];
      sheet.walkDecls((declaration) => {
        const file = declaration.source?.input.file?.replace(/\?.*/s, '');
        if (!file || !/\(.*(\?|_media\/)/s.test(declaration.value)) return;
        changes.push(rewriteValue(vite, declaration.value, file, context).then((value) => (declaration.value = value)));
      });
      await Promise.all(changes);
    },
  };
}

/**
 * Returns the value to merge into `css.postcss`. Once that option is set, Vite stops looking for the project's own
 * PostCSS configuration, so this function loads it.
 */
export async function withPostcssPlugin({ root = '.', css }: UserConfig, plugin: object): Promise<object> {
  if (typeof css?.postcss === 'object') return { plugins: [plugin] };
  const { searchForWorkspaceRoot } = await import('vite');
  try {
    const stopDir = searchForWorkspaceRoot(resolve(root));
    const { options, plugins } = await loadPostcssConfig()({}, css?.postcss ?? resolve(root), { stopDir });
    return { ...options, plugins: [...plugins, plugin] };
  } catch (error) {
    if (messageOf(error).includes('No PostCSS Config found')) return { plugins: [plugin] };
    throw error;
  }
}

/**
 * Warns about actions that are left in the built CSS. That happens with Lightning CSS, because Vite then skips PostCSS.
 */
export function warnOfUnappliedActions({ project }: ViteProject, context: PluginContext, bundle: Bundle): void {
  for (const [name, { source = '' }] of Object.entries(bundle)) {
    if (!name.endsWith('.css')) continue;
    replaceInCss(Buffer.from(source).toString(), (url) => {
      if (project.hasActions(url)) context.warn(`The actions of ${quote(url)} were not applied: they need PostCSS`);
      return undefined;
    });
  }
}
