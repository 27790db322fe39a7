// `gravure/eleventy`: the plugin for Eleventy.
import { resolve } from 'node:path';
import { printWarning } from '../markup/warnings.js';
import { copiedFiles, type Passthrough } from './generators/eleventy/passthrough.js';
import { Pins, type Referrer } from './generators/eleventy/pins.js';
import { EleventySite } from './generators/eleventy/site.js';
import { warningOf } from './generators/errors.js';
import { middlewareFor } from './generators/middleware.js';
import { type GeneratorOptions, responsiveOf } from './generators/options.js';
import { Project } from './generators/project.js';

interface EleventyPage {
  inputPath: string;
  url?: string | false;
  outputPath?: string | false;
}

interface Data {
  page?: EleventyPage;
}

interface Run {
  directories: { input: string; output: string };
  runMode: string;
  outputMode: string;
}

/** The part of Eleventy's configuration object that the plugin uses. */
interface EleventyConfig {
  on(event: 'eleventy.before' | 'eleventy.after', listener: (run: Run) => unknown): void;
  amendLibrary(name: 'md', amend: (library: { render(text: string, data?: Data): string }) => void): void;
  addPreprocessor(name: string, extensions: string, change: (data: Data, source: string) => string | undefined): void;
  addTransform(name: string, transform: (this: { page: EleventyPage }, text: string) => Promise<string>): void;
  addWatchTarget(glob: string): void;
  setServerOptions(options: object): void;
  getFilter(name: 'url'): (path: string) => string;
  hasPlugin(name: string): boolean;
  directories: { input: string };
  passthroughCopies: Passthrough;
}

const WATCHED = '**/*.{jpg,jpeg,png,webp,avif,gif,heic,JPG,JPEG,PNG,HEIC,meta.yaml,meta.yml}';

/**
 * Module-level, because Eleventy reloads its configuration after a change, but its server keeps the first middleware.
 */
let current: Project | undefined;

const referrerOf = ({ inputPath, url }: EleventyPage): Referrer => ({ file: inputPath, pageUrl: url || '/' });

/**
 * The Eleventy plugin. It applies the actions in image URLs in Markdown, and in the HTML output of any template. The
 * development server renders images on demand, and a build writes them to `_media/`.
 *
 * @param eleventyConfig - Eleventy's configuration object, which `addPlugin` passes.
 * @param options - Set `responsive` to optimise every image, with or without actions.
 * @throws A `GravureError` with the code `bad_config` if an option is invalid.
 *
 * @example
 * ```js
 * // eleventy.config.mjs
 * import gravure from 'gravure/eleventy';
 *
 * export default (eleventyConfig) => {
 *   eleventyConfig.addPlugin(gravure, { responsive: true });
 * };
 * ```
 */
export default function gravure(eleventyConfig: object, options?: GeneratorOptions): void {
  const [eleventy, responsive, pins] = [eleventyConfig as EleventyConfig, responsiveOf(options), new Pins()];
  let project: Project | undefined;
  let site: EleventySite | undefined;

  eleventy.on('eleventy.before', async ({ directories, runMode }) => {
    // Log to standard error, because `--to=json` writes its result to standard output.
    project ??= new Project({ root: '.', building: runMode === 'build', responsive, log: console.error });
    if (current !== project) await current?.close();
    current = project;
    project.refresh();
    const input = resolve(directories.input);
    site = new EleventySite({
      project,
      pins,
      input,
      output: directories.output,
      prefix: eleventy.getFilter('url')('/'),
      copied: copiedFiles(eleventy.passthroughCopies, input),
      hasImagePlugin: eleventy.hasPlugin('eleventyImageTransformPlugin'),
    });
  });

  eleventy.amendLibrary('md', (library) => {
    const render = library.render.bind(library);
    library.render = (text, data) => {
      const html = render(text, data);
      return site && data?.page?.inputPath ? site.pin(html, referrerOf(data.page), text) : html;
    };
  });
  eleventy.addPreprocessor(
    'gravure',
    'html,njk,liquid',
    ({ page }, source) => page && site?.pin(source, referrerOf(page)),
  );

  eleventy.addTransform('gravure', async function (text) {
    const isHtml = /\.html?$/.test(this.page.outputPath || '');
    return site && typeof text === 'string' ? site.finish(text, referrerOf(this.page), isHtml) : text;
  });

  eleventy.on('eleventy.after', async ({ directories, runMode, outputMode }) => {
    for (const error of site?.missingImages ?? []) printWarning(warningOf(error));
    if (runMode === 'serve') return;
    try {
      if (outputMode === 'fs') await project?.files.writeTo(directories.output, site?.used ?? []);
    } finally {
      await project?.close();
    }
  });

  eleventy.setServerOptions({ middleware: [middlewareFor(() => current?.files)] });
  // Watch the input folder separately. In a folder with its own globs, Eleventy's watcher misses globs that start above
  // it.
  for (const folder of new Set(['./', eleventy.directories.input])) eleventy.addWatchTarget(folder + WATCHED);
}

/** The same plugin, under the name that Eleventy looks for. It makes `addPlugin(require('gravure/eleventy'))` work. */
export const configFunction = gravure;
