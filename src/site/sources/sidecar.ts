// Reads a medium's attributes, default filters and focal point from its sidecars.
import { deserialize } from 'node:v8';
import type { Catalogue } from '../../actions/catalogue.js';
import type { Action, Focus } from '../../actions/definition.js';
import { callAction, definitionOf } from '../../actions/parse.js';
import { GravureError, messageOf } from '../../errors.js';
import { parseOffThread } from '../../runtime/offload.js';
import { textError } from '../../text/decode.js';
import { type Data, isData, mergeData, QUICK_YAML_BYTES } from '../../text/yaml.js';
import type { SourceFile } from '../storage/file.js';
import { parseFilter } from './filters.js';
import { readSidecarText, type SidecarLimits, type SidecarSection, type ValueWithLine } from './sidecar-text.js';

export interface SidecarRules extends SidecarLimits {
  catalogue: Catalogue;
  /** The maximum file size of a sidecar. */
  bytes: number;
}

/** A sidecar's data for one language, or for all languages. */
export interface Sidecar {
  /** The few keys that markup and the info route read. */
  fields: Data;
  /** Returns a new copy of all keys. */
  meta(): Data;
  filters?: Action[];
  focus?: Focus;
}

function parseFocus(value: unknown, catalogue: Catalogue): Sidecar['focus'] {
  const values = isData(value) ? [value.x, value.y] : String(value).split(',');
  const { definition, args } = callAction(definitionOf('focus', catalogue), values);
  return definition.options?.(args).focus;
}

function sidecarOf(
  { fields, serialisedMeta, filters, focus }: SidecarSection,
  name: string,
  catalogue: Catalogue,
): Sidecar {
  const read = <T>({ value, line }: ValueWithLine, parse: (value: unknown, catalogue: Catalogue) => T): T => {
    try {
      return parse(value, catalogue);
    } catch (error) {
      throw textError(name, line, messageOf(error));
    }
  };
  return {
    fields,
    meta: () => deserialize(serialisedMeta),
    filters: filters?.flatMap((entry) => read(entry, parseFilter)),
    focus: focus && read(focus, parseFocus),
  };
}

function sectionsOf(file: SourceFile, name: string, rules: SidecarRules): SidecarSection[] {
  const { catalogue: _, bytes, ...limits } = rules;
  if (file.size > bytes) throw textError(name, 1, `the file is larger than ${bytes} bytes (limits.sidecar_bytes)`);
  if (file.size <= QUICK_YAML_BYTES) return readSidecarText(file.path, name, limits);
  const id = JSON.stringify([file.id, name, limits]);
  return parseOffThread('readSidecarText', readSidecarText, [file.path, name, limits], id);
}

/**
 * Returns a sidecar's sections by lower-case language tag, or the error if it is invalid. The section for all languages
 * has the empty tag.
 */
export function readSidecar(file: SourceFile, name: string, rules: SidecarRules): Map<string, Sidecar> | GravureError {
  try {
    const sections = sectionsOf(file, name, rules);
    return new Map(sections.map((section) => [section.tag, sidecarOf(section, name, rules.catalogue)]));
  } catch (error) {
    if (!(error instanceof GravureError && error.code === 'bad_text')) throw error;
    return new GravureError('bad_sidecar', error.message, error.details);
  }
}

/** Merges sidecars key by key. Later sidecars override earlier ones. */
export function mergeSidecars(sidecars: readonly Sidecar[]): Sidecar {
  return {
    fields: sidecars.map(({ fields }) => fields).reduce(mergeData, {}),
    meta: () => sidecars.map(({ meta }) => meta()).reduce(mergeData, {}),
    filters: sidecars.findLast(({ filters }) => filters)?.filters,
    focus: sidecars.findLast(({ focus }) => focus)?.focus,
  };
}
