// Finds a site's templates.
import type { TwingSynchronousLoader } from 'twing';
import { isPlainPath, relativeTo } from '../../../site/access/privacy.js';
import type { SourceFile } from '../../../site/storage/file.js';
import { joinPath } from '../../../site/storage/volume.js';
import { readText } from '../../../text/decode.js';
import { contextOf, type Page } from '../../page.js';
import { loadTwing } from './load-twing.js';

/** Finds a template in `templates/` of the site, the root or the theme. `templates/<language>/` takes priority. */
export function findTemplate(page: Page, name: string): SourceFile | undefined {
  const { locator } = contextOf(page).site;
  if (!isPlainPath(name)) return undefined;
  const folders = ['user', 'theme'].flatMap((scheme) => locator.streams.places(scheme, 'templates'));
  for (const tag of [...locator.languages.fallbacks(page.language), '']) {
    for (const { volume, path } of folders) {
      const file = volume.file(joinPath(path, tag, name));
      // Check the real path, so that a symlink in the folder cannot expose a file that is not a template.
      const inside =
        file &&
        (file.remote ||
          /(^|\/)templates\//.test(locator.privacy.sitePath(file.path) ?? relativeTo(volume.base, file.path) ?? ''));
      if (inside && locator.privacy.contains(file, volume)) return file;
    }
  }
  return undefined;
}

/** Returns a twing loader for the document that is being rendered, and for the site's templates. */
export function loaderFor(page: Page, document: { name: string; code: string }): TwingSynchronousLoader {
  // `from` is null only for the document itself, so the document can still extend a template of the same name.
  const isDocument = (name: string, from: string | null): boolean => from === null && name === document.name;
  return {
    getSource(name, from) {
      if (isDocument(name, from)) return loadTwing().createSource(name, document.code);
      const file = findTemplate(page, name);
      return file ? loadTwing().createSource(`templates/${name}`, readText(file.read(), `templates/${name}`)) : null;
    },
    exists: (name, from) => isDocument(name, from) || findTemplate(page, name) !== undefined,
    resolve: (name, from) => (isDocument(name, from) ? name : `templates/${name}`),
    isFresh: () => true,
  };
}
