// Decides which pages need a login under the rules of Grav's login plugin, and which media that makes private.
import { dirname } from 'node:path';
import { GravureError } from '../../errors.js';
import { TtlCache } from '../../runtime/ttl-cache.js';
import { readText } from '../../text/decode.js';
import { type Header, parseHeader } from '../../text/front-matter.js';
import { isData } from '../../text/yaml.js';
import type { Config } from '../config/schema.js';
import { isModule } from '../pages/pages.js';
import type { Folder, SourceLocator } from '../sources/locator.js';
import type { SourceFile } from '../storage/file.js';
import { firstFile, listAll, splitPath } from '../storage/volume.js';
import type { LocatedMedium } from './privacy.js';

/** Grav merges this file into the page's header in every language. */
const SHARED_HEADER_FILE = 'frontmatter.yaml';

/** For a file that cannot be parsed. Any `access` key counts as a rule, so that a typo does not publish the page. */
const mentionsAccess = (file: SourceFile | undefined): boolean =>
  /\baccess\W{0,9}:/.test(file?.read().toString('latin1').replaceAll('\0', '') ?? '');

function hasAccessRules({ header: { access }, syntaxError }: Header, file: SourceFile): boolean {
  if (syntaxError) return mentionsAccess(file);
  return access !== undefined && access !== null && !(typeof access === 'object' && Object.keys(access).length === 0);
}

/** What a folder's own files say, ignoring its parent pages. */
interface OwnRules {
  hasRules: boolean;
  isPage: boolean;
}

export class LoginRules {
  readonly #locator: SourceLocator;
  readonly #config: Config['login'];
  readonly #cache = new TtlCache<OwnRules>();

  constructor(locator: SourceLocator, config: Config['login']) {
    this.#locator = locator;
    this.#config = config;
  }

  get protectsMedia(): boolean {
    return this.#locator.grav && this.#config.protect_protected_page_media;
  }

  /** True if the page needs a login. With `inherits`, the rules of all its ancestors apply, as under `parent_acl`. */
  needsLogin(folder: string, language: string, inherits?: boolean): boolean {
    const { grav, pages } = this.#locator;
    if (!grav) return false;
    const { hasRules, isPage } = this.#cache.get(`${language}\0${folder}`, () => this.#ownRules(folder, language));
    if (hasRules || !folder) return hasRules;
    // As with any of Grav's plugins, a page's header may override the setting.
    const { login } = pages.headerOf(folder, language);
    const inheritsRules = inherits || this.#config.parent_acl || (isData(login) && Boolean(login.parent_acl));
    // A module, or a folder without a page file, is part of its parent page.
    const isPartOfParent = !isPage || isModule(folder);
    return (inheritsRules || isPartOfParent) && this.needsLogin(splitPath(folder)[0], language, inheritsRules);
  }

  /** True if a login protects the medium. Checks both the requested path and the real paths of its files. */
  hidesMedium({ scheme, path, members }: LocatedMedium): boolean {
    if (!this.protectsMedia) return false;
    const locator = this.#locator;
    const hidesFile = ({ path: real }: SourceFile): boolean => {
      const [inPages, tree] = [locator.pageFolderOf(dirname(real)), locator.privacy.sitePath(dirname(real))];
      if (inPages !== undefined) return this.hidesFolder({ scheme: 'page', path: inPages });
      return tree !== undefined && this.hidesFolder({ scheme: 'user', path: tree });
    };
    return this.hidesFolder({ scheme, path: splitPath(path)[0] }) || members.some(({ file }) => hidesFile(file));
  }

  /** All languages share a folder's files, so the files are protected if the page needs a login in any language. */
  hidesFolder({ scheme, path }: Folder): boolean {
    if (!this.protectsMedia) return false;
    const { streams, languages } = this.#locator;
    const folders = streams.aliases(scheme, path).flatMap((alias) => {
      if (alias.scheme === 'page') return alias.path;
      return alias.scheme === 'user' && /^pages(\/|$)/.test(alias.path) ? alias.path.slice('pages/'.length) : [];
    });
    return folders.some((folder) => languages.all.some((tag) => this.needsLogin(folder, tag)));
  }

  #ownRules(folder: string, language: string): OwnRules {
    const { pages } = this.#locator;
    const places = pages.places(folder);
    try {
      const sources = [...pages.sources(folder, language)];
      const shared = firstFile(places, SHARED_HEADER_FILE);
      const hasShared = shared !== undefined && hasAccessRules(parseHeader(readText(shared.read(), ''), 1), shared);
      const hasRules = hasShared || sources.some((source) => hasAccessRules(source, source.file));
      return { hasRules, isPage: sources.length > 0 };
    } catch (error) {
      if (!(error instanceof GravureError && error.code === 'bad_text')) throw error;
      const names = listAll(places).files.filter((name) => name === SHARED_HEADER_FILE || /\.md$/i.test(name));
      return { hasRules: names.some((name) => mentionsAccess(firstFile(places, name))), isPage: false };
    }
  }
}
