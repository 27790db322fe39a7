// Parses a sidecar into plain data. This needs no site state, so a large sidecar can be parsed on a thread.
import { readFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import { GravureError, messageOf, quote } from '../../errors.js';
import { readText, textError } from '../../text/decode.js';
import { suggest } from '../../text/suggest.js';
import { type Data, isData, type KeyPath, parseYaml, type YamlFile } from '../../text/yaml.js';
import { toSourceError } from '../storage/file.js';

const TEXT_KEYS = ['alt_text', 'alt', 'title', 'class', 'id'];
const KNOWN_KEYS = [...TEXT_KEYS, 'image', 'focus', 'languages'];

export interface SidecarLimits {
  /** The lower-case language tags whose sections are read. */
  tags: string[];
  /** The keys to copy into a section's `fields`, besides those that markup needs. */
  fields: string[];
  /** The maximum number of filters. */
  actions: number;
}

/** A value with its line number, for error messages. */
export interface ValueWithLine {
  value: unknown;
  line: number;
}

/** A sidecar's data for one language. The section with the empty tag applies to all languages. */
export interface SidecarSection {
  tag: string;
  fields: Data;
  /** All keys of the section, serialised so that they cost nothing until a template reads them. */
  serialisedMeta: Uint8Array;
  filters?: ValueWithLine[];
  focus?: ValueWithLine;
}

interface ParseContext {
  yaml: YamlFile;
  limits: SidecarLimits;
  fail(path: KeyPath, cause: string): never;
}

/** Converts the known keys of a mapping to lower case. */
function normaliseKeys(data: Data, known: readonly string[], path: KeyPath, { fail }: ParseContext): Data {
  const normalised = new Map<string, unknown>();
  for (const [key, value] of Object.entries(data)) {
    const name = known.includes(key.toLowerCase()) ? key.toLowerCase() : key;
    if (normalised.has(name)) fail([...path, key], `the key ${quote(name)} appears twice, in different letter case`);
    normalised.set(name, value);
  }
  return Object.fromEntries(normalised);
}

const hasKey = (value: unknown, key: string): boolean =>
  isData(value) && Object.keys(value).some((each) => each.toLowerCase() === key);

const countActions = (entry: unknown): number =>
  typeof entry === 'string' ? entry.split('&').length : isData(entry) ? Math.max(1, Object.keys(entry).length) : 1;

/** Reads `image.filters.default`. Misplaced or misspelt filters are an error, so that they are not silently ignored. */
function readFilters(meta: Data, path: KeyPath, context: ParseContext): ValueWithLine[] | undefined {
  const { fail, yaml, limits } = context;
  const misplaced = (...keys: string[]): never =>
    fail([...path, ...keys], 'expected filters under image.filters.default');
  for (const [key, value] of Object.entries(meta)) {
    const lower = key.toLowerCase();
    if (lower.startsWith('image.filters') || (lower === 'filters' && (hasKey(value, 'default') || 'image' in meta)))
      misplaced(key);
    if (key !== 'image' && hasKey(value, 'filters') && suggest(key, ['image'])) misplaced(key);
  }
  if (Array.isArray(meta.image) && meta.image.some((item) => hasKey(item, 'filters'))) misplaced('image');
  if (!isData(meta.image)) return undefined;
  const image = normaliseKeys(meta.image, ['filters'], [...path, 'image'], context);
  const stray = Object.keys(image).find((key) => key !== 'filters' && suggest(key, ['filters', 'default']));
  if (stray) misplaced('image', stray);
  if (image.filters === undefined || image.filters === null) return undefined;
  if (!isData(image.filters)) return misplaced('image', 'filters');

  const here = [...path, 'image', 'filters', 'default'];
  const { default: list, ...others } = normaliseKeys(image.filters, ['default'], here.slice(0, -1), context);
  if ((list ?? null) === null && Object.keys(others).length > 0) misplaced('image', 'filters');
  const entries: unknown[] = Array.isArray(list) ? list : list ? [list] : [];
  const count = entries.reduce((sum: number, entry) => sum + countActions(entry), 0);
  if (count > limits.actions) {
    fail(here, `expected at most ${limits.actions} filters (limits.actions), but received ${count}`);
  }
  return entries.map((value, index) => ({ value, line: yaml.lineOf([...here, index]) }));
}

function readSection(
  data: Data,
  path: KeyPath,
  context: ParseContext,
): Omit<SidecarSection, 'tag' | 'serialisedMeta'> & { meta: Data } {
  const { yaml, limits, fail } = context;
  const meta = normaliseKeys(data, KNOWN_KEYS, path, context);
  for (const key of TEXT_KEYS) {
    const value = meta[key];
    if (value === null) delete meta[key];
    else if (key === 'class' && Array.isArray(value)) meta[key] = value.join(' ');
    else if (Array.isArray(value) || isData(value)) fail([...path, key], `expected text for ${key}; put it in quotes`);
    else if (value !== undefined && typeof value !== 'string') meta[key] = yaml.typed([...path, key]) ?? String(value);
  }
  const wanted = new Set([...TEXT_KEYS, 'decorative', ...limits.fields]);
  return {
    meta,
    fields: Object.fromEntries(Object.entries(meta).filter(([key]) => wanted.has(key))),
    filters: readFilters(meta, path, context),
    focus: (meta.focus ?? null) === null ? undefined : { value: meta.focus, line: yaml.lineOf([...path, 'focus']) },
  };
}

function sectionsOf(text: string, name: string, limits: SidecarLimits): SidecarSection[] {
  const yaml = parseYaml(text, name);
  const fail = (path: KeyPath, cause: string): never => {
    throw textError(name, yaml.lineOf(path), cause);
  };
  const context = { yaml, limits, fail };
  const all = readSection(yaml.data, [], context);
  const sections = new Map([['', all]]);
  for (const [tag, data] of Object.entries(isData(all.meta.languages) ? all.meta.languages : {})) {
    if (data !== null && !isData(data)) fail(['languages', tag], `expected keys such as alt_text under ${quote(tag)}`);
    if (isData(data) && limits.tags.includes(tag.toLowerCase())) {
      sections.set(tag.toLowerCase(), readSection(data, ['languages', tag], context));
    }
  }
  return [...sections].map(([tag, { meta, ...section }]) => ({ ...section, tag, serialisedMeta: serialize(meta) }));
}

export function readSidecarText(path: string, name: string, limits: SidecarLimits): SidecarSection[] {
  try {
    return sectionsOf(readText(readFileSync(path), name), name, limits);
  } catch (thrown) {
    const error = toSourceError(thrown);
    if (error instanceof GravureError && (error.code === 'source_changed' || error.code === 'bad_text')) throw error;
    throw textError(name, 1, messageOf(error));
  }
}
