// Finds a medium's files by density and language, and its sidecars.
import type { Action } from '../../actions/definition.js';
import { GravureError } from '../../errors.js';
import { extensionOf } from '../../formats/table.js';
import { lookUpAll } from '../../runtime/pending-work.js';
import type { Privacy } from '../access/privacy.js';
import type { SourceFile } from '../storage/file.js';
import { endingOf, firstFile, joinPath, type Place } from '../storage/volume.js';
import type { Languages } from './languages.js';
import type { MediaType } from './media-types.js';
import { DENSITIES, type Name, parseName, spellings } from './names.js';
import type { SidecarRules } from './sidecar.js';
import { mergeSidecars, readSidecar, type Sidecar } from './sidecar.js';

export interface Member {
  density: number;
  /** The name that it was found by. */
  name: string;
  file: SourceFile;
}

/** A path in a stream, for a language. */
export interface Address {
  scheme: string;
  path: string;
  language: string;
}

/** A medium on disk: the address that it was found by, its files by density, and what its sidecars say. */
export interface Source extends Address, Pick<Sidecar, 'fields' | 'meta' | 'focus'> {
  name: string;
  type: MediaType;
  /** By rising density. */
  members: [Member, ...Member[]];
  /** The density in the name, where `name@2x.jpg` was asked for and stands for its whole set. */
  namedDensity?: number;
  /** The sidecar's default filters, then those of the media type. */
  filters: Action[];
  sidecarFilters: Action[];
  /** What is wrong with its sidecar. The access policy throws it, to those who may know of the medium. */
  sidecarError?: GravureError;
}

export interface SourceRules {
  languages: Languages;
  privacy: Privacy;

  types: ReadonlyMap<string, MediaType>;
  filtersOf(type: MediaType): Action[];
  sidecars: SidecarRules;
}

/** Finds a medium's files by asking for the few names it can have, so that the size of its folder does not matter. */
export class SourceReader {
  readonly #rules: SourceRules;
  readonly #sidecars = new WeakMap<SourceFile, Map<string, Sidecar> | GravureError>();

  constructor(rules: SourceRules) {
    this.#rules = rules;
  }

  read(folders: readonly Place[], at: Pick<Source, 'scheme' | 'path' | 'name' | 'language'>): Source | undefined {
    const { languages, types } = this.#rules;
    const isBare = !endingOf(at.name);
    const type = types.get(isBare ? this.#endingByContent(folders, at.name) : endingOf(at.name));
    if (!type) return undefined;
    const asked = parseName(at.name, languages);
    const densities =
      !isBare && (type.kind === 'image' || type.kind === 'animated') ? DENSITIES : [...new Set([1, asked.density])];

    for (const language of asked.language || isBare ? [asked.language] : languages.suffixes(at.language)) {
      for (const folder of folders) {
        const name = { ...asked, language };
        const [first, ...rest] = this.#members(folder, name, densities);
        const named = [first, ...rest].find((member) => member?.density === asked.density);
        if (!first || (asked.density > 1 && !named)) continue;

        const present = [...new Set([1, first.density, ...rest.map(({ density }) => density)])];
        const tag = asked.language.slice(1) || at.language;
        const { filters = [], ...said } = this.#sidecar(folders, name, present, tag);
        const all = [...filters, ...this.#rules.filtersOf(type)];
        const source = { ...at, ...said, type, filters: all, sidecarFilters: filters };
        if (asked.density === 1 || !named) return { ...source, members: [first, ...rest] };
        // Filters are written in 1x pixels, so with them even `name@2x.jpg` goes through its set.
        if (filters.length > 0) return { ...source, members: [first, ...rest], namedDensity: asked.density };
        return { ...source, members: [{ ...named, density: 1 }] };
      }
    }
    return undefined;
  }

  #endingByContent(folders: readonly Place[], name: string): string {
    const file = firstFile(folders, name);
    return file?.isImage ? extensionOf(file.metadata.format) : '';
  }

  #members({ volume, path }: Place, name: Name, densities: number[]): Member[] {
    return lookUpAll(densities, (density): Member[] => {
      const found = lookUpAll(spellings({ ...name, density }), (each) => {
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
    // The least specific first: the plain name before the translated one, and `@2x` before the 1x name.
    const names = [...new Set(['', name.language])].flatMap((suffix) =>
      densities.toReversed().flatMap((density) => spellings({ ...name, language: suffix, density })),
    );
    const tags = ['', ...this.#rules.languages.fallbacks(language).reverse()].map((tag) => tag.toLowerCase());
    const files = lookUpAll(names, (each) => this.#sidecarOf(folders, each));
    const sound = files.filter((sections) => sections instanceof Map);
    return {
      ...mergeSidecars(sound.flatMap((sections) => tags.flatMap((tag) => sections.get(tag) ?? []))),
      sidecarError: files.find((sections) => sections instanceof GravureError),
    };
  }

  #sidecarOf(folders: readonly Place[], name: string): Map<string, Sidecar> | GravureError | undefined {
    for (const { volume, path } of folders) {
      const [found, twin] = lookUpAll([`${name}.meta.yaml`, `${name}.meta.yml`], (each) => {
        const file = volume.file(joinPath(path, each));
        return file ? [{ file, name: each }] : [];
      }).flat();
      if (!found) continue;
      const fault = (cause: string): GravureError => new GravureError('bad_sidecar', `${found.name}:1: ${cause}`);
      if (twin) return fault(`${twin.name} stands beside it; keep one of the two`);
      if (!this.#rules.privacy.allowsSidecar(found.file, volume)) return fault('it is a link that leaves the media');
      // A fault is remembered too, so that a broken sidecar is not parsed again for every request.
      const result = this.#sidecars.get(found.file) ?? readSidecar(found.file, found.name, this.#rules.sidecars);
      this.#sidecars.set(found.file, result);
      return result;
    }
    return undefined;
  }
}
