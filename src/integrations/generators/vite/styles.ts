// Actions in a style sheet's `url()`. Vite takes only a file for one, so a build writes it to a folder first.
import { dirname, join, relative, sep } from 'node:path';
import { quote } from '../../../errors.js';
import { replaceInCss } from '../../../markup/documents/url-attributes.js';
import { report } from '../../../markup/warnings.js';
import type { Bundle, PluginContext, Resolver } from './host.js';
import { linksIn, type ViteProject } from './links.js';

type Context = Pick<PluginContext, 'addWatchFile' | 'resolve'>;

export const STYLE_SHEET = /\.(css|less|s[ac]ss|styl|stylus|pcss|postcss|sss)($|\?)/;

/** A line that is a comment in Sass or Less. */
const LINE_COMMENT = /^(\s*\/\/.*)$/m;

const folderOf = ({ project }: ViteProject): string => join(project.root, 'node_modules/.cache/gravure-styles');

/** Runs `rewrite` with a function that gives our file's URL for one with actions. A build then has those files. */
async function withFiles(
  vite: ViteProject,
  file: string,
  context: Context,
  rewrite: (urlOf: (destination: string) => string | undefined) => string,
): Promise<string> {
  const { project } = vite;
  const result = await project.rewrite(linksIn(vite, file, context, { isImported: true }), (page, reporting) =>
    rewrite((destination) => {
      try {
        return project.hasActions(destination) ? page.medium(destination, 'link')?.href() : undefined;
      } catch (error) {
        return void report(error, {}, reporting);
      }
    }),
  );
  if (project.building) await project.files.writeTo(folderOf(vite), project.files.namesIn(result));
  return result;
}

export function rewriteSheet(vite: ViteProject, css: string, file: string, context: Context): Promise<string> {
  const forVite = (url: string): string | undefined => {
    const name = vite.project.files.nameIn(url);
    if (!name || !vite.project.building) return name && url;
    return encodeURI(relative(dirname(file), join(folderOf(vite), name)).replaceAll(sep, '/'));
  };
  return withFiles(vite, file, context, (urlOf) =>
    css
      .split(LINE_COMMENT)
      .map((part, index) => (index % 2 ? part : replaceInCss(part, (url) => forVite(urlOf(url) ?? url))))
      .join(''),
  );
}

/** No plugin sees a sheet that another imports, since Vite inlines it. Its URLs come only past this resolver. */
export function resolvingActions(vite: ViteProject, root: string, resolver: Resolver, uses: Set<string>): Resolver {
  return async (id, importer, ...more) => {
    if (!importer || !vite.project.hasActions(id)) return resolver(id, importer, ...more);
    const context: Context = {
      addWatchFile: (path) => uses.add(path),
      resolve: async (path) => ({ id: (await resolver(path, importer, ...more)) ?? '' }),
    };
    const url = await withFiles(vite, importer.replace(/\?.*/s, ''), context, (urlOf) => urlOf(id) ?? '');
    const name = vite.project.files.nameIn(url);
    // A development server makes a URL of a path in its root, whether or not a file is there.
    return name ? join(vite.project.building ? folderOf(vite) : root, name) : resolver(id, importer, ...more);
  };
}

/** Vite asks no resolver about a file in `public/`, nor about any in an environment of a tool's own, such as Astro 7's. */
export function warnOfUnreadActions({ project }: ViteProject, context: PluginContext, bundle: Bundle): void {
  for (const [name, { source = '' }] of Object.entries(bundle)) {
    if (!name.endsWith('.css')) continue;
    replaceInCss(Buffer.from(source).toString(), (url) => {
      if (project.hasActions(url))
        context.warn(
          `The actions of ${quote(url)} were not applied. Import its style sheet from a script, and not from another sheet.`,
        );
      return undefined;
    });
  }
}
