// `gravure check`: lists the problems of a site.
import type { Action } from '../actions/definition.js';
import { chainOf, isImage, planChain } from '../engine/chain.js';
import { canFindFaces, FACE_INSTALL } from '../engine/face-packages.js';
import { GravureError, quote } from '../errors.js';
import { unsupportedFeatures } from '../formats/svg/document.js';
import type { MarkupRules, Warning } from '../markup/context.js';
import { describeWarning } from '../markup/warnings.js';
import { AUTHOR } from '../site/access/policy.js';
import type { Site } from '../site/site.js';
import type { Source } from '../site/sources/source.js';
import { joinPath, listAll } from '../site/storage/volume.js';
import type { Markup } from '../text/element.js';
import { documentsOf, foldersOf, nameOf, renderFullPage, withoutClashes } from './documents.js';
import { originalsWithGps } from './gps-check.js';
import { cmsNotes } from './layout.js';
import { type CommonOptions, withService } from './options.js';
import { count, elapsed, withProgress } from './terminal.js';

const SIDECAR = /\.meta\.ya?ml$/i;

/** Runs a check, and returns the message of the `GravureError` that it throws, if any. */
function errorOf(run: () => unknown): string | undefined {
  try {
    run();
    return undefined;
  } catch (error) {
    if (error instanceof GravureError) return error.message;
    throw error;
  }
}

/** Lists the problems in a folder: broken sidecars, orphaned sidecars and invalid images. */
function checkFolder(site: Site, folder: string, plan: (source: Source) => void): string[] {
  const { locator } = site;
  const names = listAll(locator.streams.places('user', folder)).files;
  return names.sort().flatMap((name) => {
    const path = joinPath(folder, name);
    const message = errorOf(() => {
      const sources = locator.languages.all.flatMap(
        (language) => site.policy.find([{ scheme: 'user', path: path.replace(SIDECAR, ''), language }], AUTHOR) ?? [],
      );
      if (SIDECAR.test(name) && sources.length === 0)
        throw new GravureError('not_found', 'the sidecar has no media file');
      if (SIDECAR.test(name) && !/\.meta\.ya?ml$/.test(name))
        throw new GravureError('not_found', 'the sidecar is ignored: its extension must be in lower case');
      for (const source of SIDECAR.test(name) ? [] : sources.filter(isImage)) plan(source);
    });
    // An error inside a sidecar already starts with the sidecar's name and line.
    return message === undefined
      ? []
      : /^.*\.meta\.ya?ml:\d+: /.test(message)
        ? joinPath(folder, message)
        : `${path}: ${message}`;
  });
}

function isMissingAlt(markup: Markup): boolean {
  return (
    typeof markup !== 'string' &&
    ((markup.tag === 'img' && !markup.attributes.alt) || markup.children.some(isMissingAlt))
  );
}

export function check(options: CommonOptions & { alt: boolean; plain?: boolean }): Promise<void> {
  return withService(options, async ({ sites: { main: site }, view, storage }) => {
    const documents = documentsOf(site);
    const problems = new Set(withoutClashes(documents).clashes.map(describeWarning));
    const noteOnce = cmsNotes();
    const folders = [...foldersOf(site, 'user')];
    const needFaces = new Set<string>();
    const plan = (source: Source, actions: readonly Action[] = []): void => {
      const { needsFaces } = planChain(chainOf(site, source, actions, AUTHOR));
      if (needsFaces || source.focus === 'faces') needFaces.add(source.path);
    };
    const rules: MarkupRules = {
      locate({ url, source, actions, extension }) {
        if (isImage(source)) plan(source, actions);
        const { file } = source.members[0];
        const features =
          extension !== 'svg' && file.isImage && file.metadata.vectorSize ? unsupportedFeatures(file.read()) : [];
        if (features.length === 0) return url;
        throw new GravureError(
          'bad_source',
          `${source.name} uses ${features.join(' and ')}, which will be missing if it is rendered as ${extension}`,
        );
      },
      inspect(markup, source) {
        if (options.alt && isMissingAlt(markup) && source.fields.decorative !== true)
          throw new GravureError('bad_text', `${source.name} has no alt text`);
      },
    };
    await withProgress('Pages', documents, 1, async (document) => {
      const onWarning = (warning: Warning): unknown =>
        warning.cms
          ? noteOnce(warning)
          : problems.add(describeWarning({ ...warning, file: warning.file ?? nameOf(document) }));
      await renderFullPage(view(site, document.language, rules), document, { onWarning, plain: options.plain }).catch(
        (error) => {
          if (!(error instanceof GravureError)) throw error;
          problems.add(error.message);
        },
      );
    });
    const withGps: string[] = [];
    await withProgress('Folders', folders, 1, async (folder) => {
      for (const problem of await storage.pending.ready(() => checkFolder(site, folder, plan))) problems.add(problem);
      withGps.push(...(await originalsWithGps(site, folder, storage.pending)));
    });
    if (withGps.length > 0) {
      const what = `the server would send ${count(withGps.length, 'original')} with a GPS position, such as ${quote(withGps[0] ?? '')}`;
      console.error(`warning: ${what}. Set "security.originals: false" to withhold originals.`);
    }
    // Only a warning, because an origin on another machine may render the images.
    if (needFaces.size > 0 && !canFindFaces()) {
      const what = `face detection is not installed, but is needed for ${count(needFaces.size, 'image')}, such as ${quote([...needFaces][0] ?? '')}`;
      console.error(`warning: ${what}. Run: ${FACE_INSTALL}`);
    }
    for (const problem of problems) console.log(problem);
    console.log(
      `Checked ${count(documents.length, 'page')} and ${count(folders.length, 'folder')} in ${elapsed()}: ${count(problems.size, 'problem')}`,
    );
    if (problems.size > 0) process.exitCode = 1;
  });
}
