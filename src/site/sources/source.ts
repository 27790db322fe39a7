// Finds a medium's files by density and language, and its sidecars.
import type { Action } from '../../actions/definition.js';
import { GravureError } from '../../errors.js';
import { extensionOf } from '../../formats/table.js';
import { lookUpAll } from '../../runtime/pending-work.js';
import type { Privacy } from '../access/privacy.js';
import type { SourceFile } from '../storage/file.js';
import { fileExtension, firstFile, joinPath, type Place } from '../storage/volume.js';
import type { Languages } from './languages.js';
import type { MediaType } from './media-types.js';
import { DENSITIES, type Name, nameVariants, parseName } from './names.js';
import type { SidecarRules } from './sidecar.js';
import { mergeSidecars, readSidecar, type Sidecar } from './sidecar.js';

/** One file of a medium, such as `a@2x.jpg` for `a.jpg`. */
export interface Member {
  density: number;
  /** The name under which the file was found. */
  name: string;
  file: SourceFile;
}

/** A path in a stream, for a language. */
export interface Address {
  scheme: string;
  path: string;
  language: string;
}

/** A medium on disk: the address at which it was found, its files by density, and the data from its sidecars. */
export interface Source extends Address, Pick<Sidecar, 'fields' | 'meta' | 'focus'> {
  name: string;
  type: MediaType;
  /** The medium's files, in order of increasing density. */
  members: [Member, ...Member[]];
  /** The density in the requested name, if `name@2x.jpg` was requested but `members` has all densities. */
  namedDensity?: number;
  /** The sidecar's default filters, then those of the media type. */
  filters: Action[];
  sidecarFilters: Action[];
  /** Set if a sidecar is invalid. The access policy throws it, but only for callers that may see the medium. */
  sidecarError?: GravureError;
}

export interface SourceRules {
  languages: Languages;
  privacy: Privacy;

  types: ReadonlyMap<string, MediaType>;
  filtersOf(type: MediaType): Action[];
  sidecars: SidecarRules;
}

/** Finds a medium's files by trying the few names that they can have, so the size of the folder does not matter. */
export class SourceReader {
  readonly #rules: SourceRules;
  readonly #sidecars = new WeakMap<SourceFile, Map<string, Sidecar> | GravureError>();

  constructor(rules: SourceRules) {
    this.#rules = rules;
  }

  read(folders: readonly Place[], at: Pick<Source, 'scheme' | 'path' | 'name' | 'language'>): Source | undefined {
    const { languages, types } = this.#rules;
    const isExtensionless = !fileExtension(at.name);
    const type = types.get(isExtensionless ? this.#detectExtension(folders, at.name) : fileExtension(at.name));
    if (!type) return undefined;
    const parsed = parseName(at.name, languages);
    const densities =
      !isExtensionless && (type.kind === 'image' || type.kind === 'animated')
        ? DENSITIES
        : [...new Set([1, parsed.density])];

    for (const language of parsed.language || isExtensionless ? [parsed.language] : languages.suffixes(at.language)) {
      for (const folder of folders) {
        const name = { ...parsed, language };
        const [first, ...rest] = this.#members(folder, name, densities);
        const named = [first, ...rest].find((member) => member?.density === parsed.density);
        if (!first || (parsed.density > 1 && !named)) continue;

        const present = [...new Set([1, first.density, ...rest.map(({ density }) => density)])];
        const tag = parsed.language.slice(1) || at.language;
        const { filters = [], ...sidecar } = this.#sidecar(folders, name, present, tag);
        const all = [...filters, ...this.#rules.filtersOf(type)];
        const source = { ...at, ...sidecar, type, filters: all, sidecarFilters: filters };
        if (parsed.density === 1 || !named) return { ...source, members: [first, ...rest] };
        // Filter arguments are in 1x pixels, so with sidecar filters even `name@2x.jpg` needs the whole density set.
        if (filters.length > 0) return { ...source, members: [first, ...rest], namedDensity: parsed.density };
        return { ...source, members: [{ ...named, density: 1 }] };
      }
    }
    return undefined;
  }

  #detectExtension(folders: readonly Place[], name: string): string {
    const file = firstFile(folders, name);
    return file?.isImage ? extensionOf(file.metadata.format) : '';
  }

  #members({ volume, path }: Place, name: Name, densities: number[]): Member[] {
    return lookUpAll(densities, (density): Member[] => {
      const found = lookUpAll(nameVariants({ ...name, density }), (each) => {
        const file = volume.file(joinPath(path, each));
        return file && this.#rules.privacy.allows(file, volume, !name.extension) ? [{ density, name: each, file }] : [];
      });
      return found.flat().slice(0, 1);
    }).flat();
  }

  #sidecar(
    folders: readonly Place[],
    name: Name,
    densities: number[],
    language: string,
  ): Sidecar & Pick<Source, 'sidecarError'> {
    // Order from least to most specific: the plain name before the translated name, and `@2x` before 1x.
    const names = [...new Set(['', name.language])].flatMap((suffix) =>
      densities.toReversed().flatMap((density) => nameVariants({ ...name, language: suffix, density })),
    );
    const tags = ['', ...this.#rules.languages.fallbacks(language).reverse()].map((tag) => tag.toLowerCase());
    const files = lookUpAll(names, (each) => this.#sidecarOf(folders, each));
    const valid = files.filter((sections) => sections instanceof Map);
    return {
      ...mergeSidecars(valid.flatMap((sections) => tags.flatMap((tag) => sections.get(tag) ?? []))),
      sidecarError: files.find((sections) => sections instanceof GravureError),
    };
  }

  #sidecarOf(folders: readonly Place[], name: string): Map<string, Sidecar> | GravureError | undefined {
    for (const { volume, path } of folders) {
      const [found, duplicate] = lookUpAll([`${name}.meta.yaml`, `${name}.meta.yml`], (each) => {
        const file = volume.file(joinPath(path, each));
        return file ? [{ file, name: each }] : [];
      }).flat();
      if (!found) continue;
      const badSidecar = (cause: string): GravureError => new GravureError('bad_sidecar', `${found.name}:1: ${cause}`);
      if (duplicate) return badSidecar(`${duplicate.name} also exists; keep only one of the two`);
      if (!this.#rules.privacy.allowsSidecar(found.file, volume))
        return badSidecar('it is a link to a file that may not be read as a sidecar');
      // Errors are cached too, so that an invalid sidecar is not parsed again for every request.
      const result = this.#sidecars.get(found.file) ?? readSidecar(found.file, found.name, this.#rules.sidecars);
      this.#sidecars.set(found.file, result);
      return result;
    }
    return undefined;
  }
}
