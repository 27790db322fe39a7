// Finds the pages of a site for `build`, `check` and `warm`, and renders each to a whole HTML document.
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Warning } from '../markup/context.js';
import { renderDocument, syntaxOf } from '../markup/documents/document.js';
import type { Syntax } from '../markup/site-view.js';
import type { View } from '../markup/view.js';
import type { Reporting } from '../markup/warnings.js';
import type { Site } from '../site/site.js';
import type { SourceFile } from '../site/storage/file.js';
import { realPath } from '../site/storage/local.js';
import { firstFile, joinPath, listAll } from '../site/storage/volume.js';
import { languagePrefix } from '../site/url.js';
import { readText } from '../text/decode.js';
import { splitFrontMatter } from '../text/front-matter.js';
import { decodeHtml } from '../text/html-encoding.js';
import type { LayoutOptions } from './layout.js';
import { applyLayout } from './layout.js';
import { MANIFEST } from './output-folder.js';

const EXTENSION = /\.(md|markdown|html?|(html\.)?twig)$/i;

export interface SiteDocument {
  file: SourceFile;
  syntax: Syntax;
  folder: string;
  /** The file name without its language and extension. */
  stem: string;
  language: string;
  /** The document's path in a static build. */
  output: string;
}

/** Yields every browsable folder of a stream, parents first. The output folder of a build is skipped. */
export function* foldersOf(
  site: Site,
  scheme: string,
  skip: readonly string[] = [],
  folder = '',
  seen = new Set<unknown>(),
): Generator<string> {
  const { locator } = site;
  const places = locator.streams.places(scheme, folder);
  const realPaths = places.map(({ volume, path }) =>
    volume.remote ? `${volume.base}/${path}` : realPath(join(volume.base, path)),
  );
  // `seen` stops the loop that a symlink to a parent folder would cause.
  if (realPaths.some((real) => skip.includes(real)) || realPaths.every((real) => seen.has(real))) return;
  if (realPaths.some((real) => existsSync(join(real, MANIFEST)))) return;
  for (const real of realPaths) seen.add(real);
  yield folder;
  for (const name of locator.foldersIn({ scheme, path: folder })) {
    const inner = joinPath(folder, name);
    const isBrowsable =
      name !== 'node_modules' && locator.privacy.isBrowsable(scheme === 'page' ? `pages/${inner}` : inner);
    if (isBrowsable) yield* foldersOf(site, scheme, skip, inner, seen);
  }
}

/** Lists each page in each language, with the same language fallback as media. `skip` has real paths of folders. */
export function documentsOf(site: Site, skip: readonly string[] = []): SiteDocument[] {
  const { pages, languages, grav, privacy } = site.locator;
  return [...foldersOf(site, pages.scheme, skip)].flatMap((folder) => {
    const places = pages.places(folder);
    const names = listAll(places)
      .files.filter((name) => EXTENSION.test(name))
      .sort();
    const stems = new Set(names.map((name) => languages.strip(name.replace(EXTENSION, ''))));
    return languages.all.flatMap((language) =>
      [...stems].flatMap((stem) => {
        const wanted = languages.suffixes(language).map((suffix) => stem + suffix);
        const matches = wanted.map((each) => names.filter((name) => name.replace(EXTENSION, '') === each));
        return (matches.find((found) => found.length > 0) ?? []).flatMap((name) => {
          const file = firstFile(places, name);
          if (!file || !places.some(({ volume }) => privacy.contains(file, volume))) return [];
          const syntax = syntaxOf(name) ?? 'markdown';
          const index = /^(index|default)$/.test(stem) || (grav && syntax === 'markdown');
          const output = joinPath(
            languagePrefix(site, language).slice(1),
            pages.routeOf(folder, language),
            `${index ? 'index' : stem}.html`,
          );
          return { file, syntax, folder, stem, language, output };
        });
      }),
    );
  });
}

/** The explanation that a command prints if it finds no pages. */
export function whyNoPages({ locator, folders }: Site): string {
  return locator.grav
    ? `${folders[0]} has no Markdown, Twig or HTML page under pages/. If it is not a Grav site, set "layout: plain".`
    : `${folders[0]} has no Markdown, Twig or HTML page. Choose another folder with --root, or use "gravure convert" to process images without pages.`;
}

/** Keeps one page for each output path, preferring `index`, and returns a warning for each page that is dropped. */
export function withoutClashes(documents: readonly SiteDocument[]): { kept: SiteDocument[]; clashes: Warning[] } {
  const [owners, clashes] = [new Map<string, SiteDocument>(), [] as Warning[]];
  for (const document of documents.toSorted((a, b) => Number(b.stem === 'index') - Number(a.stem === 'index'))) {
    const owner = owners.get(document.output);
    if (!owner) owners.set(document.output, document);
    else {
      const message = `the page is skipped, because ${nameOf(owner)} is also written to ${document.output}`;
      clashes.push({ file: nameOf(document), message });
    }
  }
  return { kept: [...owners.values()], clashes };
}

export const nameOf = ({ file }: Pick<SiteDocument, 'file'>): string => relative('.', file.path);

export function renderFullPage(
  view: View,
  document: SiteDocument,
  options: Reporting & LayoutOptions,
): Promise<Buffer> {
  const { syntax, folder, stem } = document;
  const file = nameOf(document);
  return view.reporting(options, (reporting) => {
    const page = view.pageIn(folder);
    if (syntax === 'html') {
      const { text, encode } = decodeHtml(document.file.read());
      return encode(renderDocument(text, syntax, page, { ...reporting, file }));
    }
    const text = readText(document.file.read(), file);
    const html = renderDocument(text, syntax, page, { ...reporting, file });
    return Buffer.from(
      syntax === 'twig'
        ? html
        : applyLayout(html, page.withHeader(splitFrontMatter(text).header, html), stem, { ...options, ...reporting }),
    );
  });
}
