// Resolves and loads the virtual modules for image imports that have actions.
import { GravureError, messageOf, quote } from '../../../errors.js';
import { report } from '../../../markup/warnings.js';
import { digest } from '../../../plan/key.js';
import { errorOf } from '../errors.js';
import { pixelsOf, urlsOf } from '../imported.js';
import type { PluginContext } from './host.js';
import { linksIn, type ViteProject } from './links.js';

/** Query parameters that belong to Vite, Astro, vite-imagetools, or a plugin that turns an SVG into a component. */
const OTHER_PLUGIN_PARAM =
  /[?&](url|raw|inline|no-inline|worker|vue|astro\w*|w|h|as|imagetools|enhanced|react|component)(&|=|$)/;

/** For a direct request from a browser, the importer is missing or is the project's HTML page. */
const isModule = (importer: string): boolean => !importer.endsWith('.html');

/** An import's file name is not URL-encoded, so escape any `%` or `#` in it. */
const asUrl = (source: string): string =>
  source.includes('://') ? source : source.replace(/[%#](?=.*\?)/g, encodeURIComponent);

interface Request {
  source: string;
  /** The importer. */
  file: string;
}

async function imported(vite: ViteProject, context: PluginContext, { source, file }: Request): Promise<object> {
  const destination = asUrl(source);
  const links = linksIn(vite, file, context, { isImported: true });
  const found = await vite.project.rewrite(links, (page, reporting) => {
    try {
      const medium = page.medium(destination);
      if (!medium) throw new GravureError('not_found', `${quote(source)} is not a media file`);
      return { medium, urls: urlsOf(medium) };
    } catch (error) {
      return void report(error, {}, reporting);
    }
  });
  try {
    return { ...found?.urls, ...(found && (await pixelsOf(found.medium))) };
  } catch (error) {
    throw errorOf([{ file, destination, message: messageOf(error) }]);
  }
}

export class Imports {
  /** The imports that `resolve` has seen, by module id. Only these are loaded, whatever a browser requests. */
  readonly #issued = new Map<string, Request>();

  resolve({ project }: ViteProject, source: string, importer = ''): string | undefined {
    if (!importer || !isModule(importer)) return undefined;
    const hasActions = source.includes('?') && !OTHER_PLUGIN_PARAM.test(source) && project.hasActions(asUrl(source));
    // Vue's compiler turns the URLs in a template into imports.
    if (!hasActions && !project.files.nameIn(source)) return undefined;
    const request = { source, file: importer.replace(/\?.*/s, '') };
    // Use a hash as the id, because Vite and Astro handle any id with an image extension themselves.
    const id = `\0gravure:${digest(request)}`;
    this.#issued.set(id, request);
    return id;
  }

  async load(vite: ViteProject, context: PluginContext, id: string): Promise<string | undefined> {
    const request = this.#issued.get(id);
    if (!request) return undefined;
    const name = vite.project.files.nameIn(request.source);
    return `export default ${JSON.stringify(name ? vite.base + name : await imported(vite, context, request))};`;
  }
}
