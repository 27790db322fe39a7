// `gravure build`: exports a site's pages and media.
import { join, relative } from 'node:path';
import { GravureError, messageOf, quote } from '../errors.js';
import type { Reference, Warning } from '../markup/context.js';
import { fileNameOf, mediumFor, STATIC_CONFIG } from '../markup/static-files.js';
import { describeWarning, printWarning } from '../markup/warnings.js';
import type { Service } from '../service.js';
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import { joinPath } from '../site/storage/volume.js';
import { baseOf, languagePrefix } from '../site/url.js';
import { documentsOf, nameOf, renderFullPage, type SiteDocument, whyNoPages, withoutClashes } from './documents.js';
import { isEmptyPage } from './empty-page.js';
import { cmsNotes } from './layout.js';
import { type CommonOptions, withService } from './options.js';
import { OutputFolder } from './output-folder.js';
import { plainBody } from './plain-body.js';
import { count, elapsed, withProgress } from './terminal.js';

export interface BuildOptions extends CommonOptions {
  out: string;
  strict?: boolean;
  plain?: boolean;
}

/** A document's output paths. A Grav home page is also written to its language's root, and to `/` for the default. */
function outputsOf({ sites: { main: site } }: Service, document: SiteDocument): string[] {
  const { folder, language, output } = document;
  if (folder !== site.locator.homeFolder(language) || !output.endsWith('index.html')) return [output];
  const roots = [languagePrefix(site, language).slice(1), ...(language === site.locator.languages.default ? [''] : [])];
  return [...new Set([output, ...roots.map((root) => joinPath(root, 'index.html'))])];
}

const sourceInOutputError = (out: string, source: string): GravureError =>
  new GravureError(
    'bad_request',
    `Expected a folder without source files for --out, but ${quote(out)} contains ${relative('.', source)}`,
  );

async function buildSite(service: Service, { out, strict, plain }: BuildOptions): Promise<void> {
  const site = service.sites.main;
  const target = realPath(out);
  if (site.folders.some((folder) => relativeTo(target, join(folder, 'x')) !== undefined)) {
    throw new GravureError(
      'bad_request',
      `Expected a folder that does not contain the root for --out, but received ${quote(out)}`,
    );
  }
  const output = new OutputFolder(target);
  const inSite = site.folders.some((folder) => relativeTo(folder, target) !== undefined);
  const existingSource = inSite ? output.findSource() : undefined;
  if (existingSource) throw sourceInOutputError(out, existingSource);
  const { grav, pages: tree } = site.locator;
  const isPublished = ({ folder, language }: SiteDocument): boolean =>
    !grav || tree.headerOf(folder, language).published !== false;
  const published = documentsOf(site, [target]).filter(isPublished);
  const needsLogin = ({ folder, language }: SiteDocument): boolean => site.login.needsLogin(folder, language);
  const { kept: documents, clashes } = withoutClashes(published.filter((each) => !needsLogin(each)));
  const behindLogin = new Set(published.filter(needsLogin).map(({ folder }) => folder));
  if (behindLogin.size > 0) console.error(`note: left out ${count(behindLogin.size, 'page')} behind a login`);
  else if (documents.length === 0) console.error(`Nothing to build: ${whyNoPages(site)}`);
  const media = new Map<string, Reference>();
  const [warnings, errors] = [new Set<string>(), new Set<string>()];
  let written = 0;
  const noteOnce = cmsNotes();
  const onWarning = (warning: Warning): void => {
    if (warning.cms) {
      noteOnce(warning);
      return;
    }
    // Print each warning once: a module is rendered both as its own page and inside its parent.
    if (!warnings.has(describeWarning(warning))) printWarning(warning);
    warnings.add(describeWarning(warning));
  };
  const errorReporter = (name: string) => (error: unknown) => {
    if (!(error instanceof GravureError)) throw error;
    const line = `error: ${error.code === 'bad_text' ? '' : `${name}: `}${messageOf(error)}`;
    // Print each error once: all sizes of a source usually fail for the same reason.
    if (!errors.has(line)) console.error(line);
    errors.add(line);
  };
  for (const clash of clashes) {
    if (strict) errorReporter('')(new GravureError('bad_text', describeWarning(clash)));
    else onWarning(clash);
  }
  const locate = (reference: Reference): string => {
    if (site.login.hidesMedium(reference.source))
      throw new GravureError('forbidden', `${quote(reference.source.path)} is behind a login, and is not published`);
    media.set(fileNameOf(reference), reference);
    return `${baseOf(site)}/${fileNameOf(reference)}`;
  };

  const [pages, skippedTemplates] = [new Map<string, Buffer>(), new Map<SiteDocument, string>()];
  await withProgress('Pages', documents, 4, (document) =>
    renderFullPage(service.view(site, document.language, { locate, forGuests: true }), document, {
      strict,
      onWarning,
      plain,
      onTemplateSkipped: (cause) => skippedTemplates.set(document, cause),
      plainBody: grav ? (content, page, reporting) => plainBody(content, page, media, reporting) : undefined,
    }).then(
      (html) => {
        if (document.syntax !== 'html' && isEmptyPage(html.toString()))
          onWarning({ file: nameOf(document), message: 'the rendered page is empty: it has no text and no media' });
        for (const path of outputsOf(service, document)) pages.set(path, html);
      },
      errorReporter(nameOf(document)),
    ),
  );

  const [cause] = skippedTemplates.values();
  if (cause)
    console.error(
      describeWarning({
        message: `note: the theme needs Grav features that Gravure does not have, so the plain page is used for ${count(skippedTemplates.size, 'page')} (${cause}). Pass --plain to use it for all pages.`,
      }),
    );

  const files = [...media.values()].flatMap(({ source }) => source.members.map(({ file }) => file.path));
  const sourceInOutput = files.find((path) => relativeTo(target, path) !== undefined);
  if (sourceInOutput) throw sourceInOutputError(out, sourceInOutput);
  output.open();

  // The sizes of a source are adjacent in the list, so the pool gets them together and decodes the source once.
  await withProgress('Media', [...media], 8 * service.pool.size, async ([path, reference]) => {
    const { source } = reference;
    try {
      if (!output.claim(path)) {
        await mediumFor(service.view(site, source.language), reference).toFile(output.pathOf(path));
        written++;
      }
      output.compress(path);
    } catch (error) {
      errorReporter(source.path)(error);
    }
  });
  // Write the pages after the media, so that a folder that is being served never has a page without its images.
  for (const [path, html] of pages) {
    try {
      output.write(path, html);
      output.compress(path);
    } catch (error) {
      errorReporter(path)(error);
    }
  }

  // After an error, keep the files of earlier builds: the page that failed may still need them.
  const removed = errors.size === 0 ? output.removeStale() : 0;
  console.log(
    `Built ${count(pages.size, 'page')} and ${count(media.size, 'media file')} in ${elapsed()}: ` +
      `${written} rendered, ${removed} removed, ${count(warnings.size, 'warning')}, ${count(errors.size, 'error')}`,
  );
  if (errors.size > 0) process.exitCode = 1;
}

export function build(options: BuildOptions): Promise<void> {
  return withService(options, (service) => buildSite(service, options), {
    final: true,
    config: STATIC_CONFIG,
  });
}
