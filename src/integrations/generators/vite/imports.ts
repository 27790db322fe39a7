// The modules for imports with actions.
import { GravureError, messageOf, quote } from '../../../errors.js';
import { report } from '../../../markup/warnings.js';
import { digest } from '../../../plan/key.js';
import { errorOf } from '../faults.js';
import { pixelsOf, urlsOf } from '../imported.js';
import type { PluginContext } from './host.js';
import { linksIn, type ViteProject } from './links.js';

/** The parameters of Vite, Astro, vite-imagetools and the plugins that make a component of an SVG. */
const OF_ANOTHER_PLUGIN =
  /[?&](url|raw|inline|no-inline|worker|vue|astro\w*|w|h|as|imagetools|enhanced|react|component)(&|=|$)/;

/** A browser's own request has no importer, or the project's page for one. */
const isModule = (importer: string): boolean => !importer.endsWith('.html');

/** An import names a file as it is on disk. */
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
      if (!medium) throw new GravureError('not_found', `${quote(source)} is no medium`);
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
  /** By id. Only these are loaded, whatever a browser asks for. */
  readonly #issued = new Map<string, Request>();

  resolve({ project }: ViteProject, source: string, importer = ''): string | undefined {
    if (!importer || !isModule(importer)) return undefined;
    const asks = source.includes('?') && !OF_ANOTHER_PLUGIN.test(source) && project.hasActions(asUrl(source));
    // Vue's compiler turns the URLs in a template into imports.
    if (!asks && !project.files.nameIn(source)) return undefined;
    const request = { source, file: importer.replace(/\?.*/s, '') };
    // Vite and Astro take any id that ends like an image's for their own.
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
