// The pages that Grav's login plugin asks a login for, and the media that it protects with them.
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
import type { Located } from './privacy.js';

/** Grav merges it into the header of each of a page's languages. */
const SHARED_HEADER = 'frontmatter.yaml';

/** A file that cannot be parsed counts if it has the key at all, so that a slip in it publishes nothing. */
const namesAccess = (file: SourceFile | undefined): boolean =>
  /\baccess\W{0,9}:/.test(file?.read().toString('latin1').replaceAll('\0', '') ?? '');

function hasAccessRules({ header: { access }, syntaxError }: Header, file: SourceFile): boolean {
  if (syntaxError) return namesAccess(file);
  return access !== undefined && access !== null && !(typeof access === 'object' && Object.keys(access).length === 0);
}

/** What a folder's own files say, whatever lies above it. */
interface OwnRules {
  hasRules: boolean;
  isPage: boolean;
}

export class LoginRules {
  readonly #locator: SourceLocator;
  readonly #config: Config['login'];
  readonly #known = new TtlCache<OwnRules>();

  constructor(locator: SourceLocator, config: Config['login']) {
    this.#locator = locator;
    this.#config = config;
  }

  get protectsMedia(): boolean {
    return this.#locator.grav && this.#config.protect_protected_page_media;
  }

  /** `inherits` says that the rules of every page above count, as they do under `parent_acl`. */
  needsLogin(folder: string, language: string, inherits?: boolean): boolean {
    const { grav, pages } = this.#locator;
    if (!grav) return false;
    const { hasRules, isPage } = this.#known.get(`${language}\0${folder}`, () => this.#ownRules(folder, language));
    if (hasRules || !folder) return hasRules;
    // As with any of Grav's plugins, a page's header may override the setting.
    const { login } = pages.headerOf(folder, language);
    const fromAbove = inherits || this.#config.parent_acl || (isData(login) && Boolean(login.parent_acl));
    // A module, or a folder of files, is a part of the page above it.
    const isPart = !isPage || isModule(folder);
    return (fromAbove || isPart) && this.needsLogin(splitPath(folder)[0], language, fromAbove);
  }

  /** By the name that it was asked for by, and by where its files really are. */
  hidesMedium({ scheme, path, members }: Located): boolean {
    if (!this.protectsMedia) return false;
    const locator = this.#locator;
    const hidesFile = ({ path: real }: SourceFile): boolean => {
      const [inPages, tree] = [locator.pageFolderOf(dirname(real)), locator.privacy.treePath(dirname(real))];
      if (inPages !== undefined) return this.hidesFolder({ scheme: 'page', path: inPages });
      return tree !== undefined && this.hidesFolder({ scheme: 'user', path: tree });
    };
    return this.hidesFolder({ scheme, path: splitPath(path)[0] }) || members.some(({ file }) => hidesFile(file));
  }

  /** All languages share a folder's files, so a login in any of them protects those. */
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
      const shared = firstFile(places, SHARED_HEADER);
      const hasShared = shared !== undefined && hasAccessRules(parseHeader(readText(shared.read(), ''), 1), shared);
      const hasRules = hasShared || sources.some((source) => hasAccessRules(source, source.file));
      return { hasRules, isPage: sources.length > 0 };
    } catch (error) {
      if (!(error instanceof GravureError && error.code === 'bad_text')) throw error;
      const names = listAll(places).files.filter((name) => name === SHARED_HEADER || /\.md$/i.test(name));
      return { hasRules: names.some((name) => namesAccess(firstFile(places, name))), isPage: false };
    }
  }
}
