// Parses YAML, with errors that include the line number.
import type { Document, Node } from 'yaml';
import { messageOf, quote } from '../errors.js';
import { lazy } from '../runtime/lazy.js';
import { textError } from './decode.js';

export type Data = Record<string, unknown>;
export type KeyPath = readonly (string | number)[];

export interface YamlFile {
  data: Data;
  /** Returns the line number of a key, or of its nearest parent if the key is missing. Keys are case-insensitive. */
  lineOf(path: KeyPath): number;
  /** Returns the source text of a scalar, so that `007` or `1.10` can be used as a string. */
  typed(path: KeyPath): string | undefined;
}

/** Any YAML up to this size parses within about 20 ms, so it does not need a thread. */
export const QUICK_YAML_BYTES = 4000;

export const loadYaml = lazy<typeof import('yaml')>('yaml');

const MAX_ALIASES = 100;
const EXPECTED_MAPPING = 'expected lines of the form "key: value", with a space after the colon';

export const isData = (value: unknown): value is Data =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** Merges mappings recursively. Any other value in `overrides` replaces the value in `base`. */
export function mergeData(base: Data, overrides: Data): Data {
  const merged = Object.entries(overrides).map(([key, value]) => {
    const existing = Object.hasOwn(base, key) ? base[key] : undefined;
    return [key, isData(value) && isData(existing) ? mergeData(existing, value) : value];
  });
  return Object.fromEntries([...Object.entries(base), ...merged]);
}

function nodeAt(document: Document | undefined, path: KeyPath): { key: unknown; value: unknown } {
  let found: { key: unknown; value: unknown } = { key: undefined, value: document?.contents };
  for (const part of path) {
    const { value } = found;
    const wanted = String(part).toLowerCase();
    const item = loadYaml().isSeq(value) ? value.items[Number(part)] : undefined;
    const pair = loadYaml().isMap(value)
      ? value.items.find(({ key }) => String(key).toLowerCase() === wanted)
      : undefined;
    if (!pair && !item) return { key: found.key, value: undefined };
    found = pair ?? { key: item, value: item };
  }
  return found;
}

/** Rejects YAML that would be silently misread, or whose aliases would take too long to expand. */
function validate(document: Document, firstKeyWins: boolean, fail: (node: Node, cause: string) => never): void {
  let aliases = 0;
  loadYaml().visit(document, {
    Alias(_key, alias, ancestors) {
      if (++aliases > MAX_ALIASES) fail(alias, `more than ${MAX_ALIASES} aliases`);
      if (ancestors.some((node) => loadYaml().isNode(node) && node.anchor === alias.source))
        fail(alias, 'an alias contains itself');
    },
    Map(_key, map) {
      // The parser's own check for duplicate keys takes quadratic time.
      const seen = new Set<string>();
      map.items = map.items.filter(({ key }) => {
        if (!loadYaml().isScalar(key)) return true;
        const name = String(key.value);
        if (seen.has(name)) return firstKeyWins ? false : fail(key, `the key ${quote(name)} appears twice`);
        if (key.type === 'PLAIN' && name !== name.replace(/^[\s\u200b]+|[\s\u200b]+$/g, '')) {
          fail(key, `the key ${quote(name)} has a no-break or invisible space next to it; use plain spaces`);
        }
        return seen.add(name);
      });
    },
  });
}

/** Describes common copy-and-paste mistakes, which the parser's own message would not explain. */
function pasteMistake(line: string): string | undefined {
  if (/^\s*```/.test(line)) return 'a Markdown code fence is not YAML; remove it';
  return /^ *\u00a0|:\u00a0/.test(line) ? 'this line has a no-break space where a plain one is needed' : undefined;
}

/** Parses one mapping, with or without `---` lines around it. An error names the file, the line and the cause. */
export function parseYaml(text: string, file: string, firstLine = 1, { firstKeyWins = false } = {}): YamlFile {
  const lineCounter = new (loadYaml().LineCounter)();
  const lineAt = (offset = 0): number => Math.max(1, lineCounter.linePos(offset).line) + firstLine - 1;
  const failAt = (offset: number | undefined, cause: string): never => {
    const line = lineAt(offset);
    throw textError(file, line, pasteMistake(text.split('\n')[line - firstLine] ?? '') ?? cause);
  };
  const fail = (node: Node | null, cause: string): never => failAt(node?.range?.[0], cause);
  const documents = loadYaml().parseAllDocuments(text, {
    lineCounter,
    uniqueKeys: false,
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const error = documents.flatMap(({ errors }) => errors)[0];
  if (error) failAt(error.pos[0], error.code === 'MULTILINE_IMPLICIT_KEY' ? EXPECTED_MAPPING : error.message);

  const [document, second] = documents.filter(
    ({ contents }) => contents && !(loadYaml().isScalar(contents) && contents.value === null),
  );
  if (second) fail(second.contents, 'a second YAML document starts here; remove the --- above it');
  if (document && !loadYaml().isMap(document.contents)) fail(document.contents, EXPECTED_MAPPING);
  if (document) validate(document, firstKeyWins, fail);
  let data: Data = {};
  try {
    data = document?.toJS({ maxAliasCount: MAX_ALIASES }) ?? {};
  } catch (cause) {
    fail(document?.contents ?? null, messageOf(cause));
  }
  return {
    data,
    lineOf(path) {
      const { key } = nodeAt(document, path);
      return lineAt(loadYaml().isNode(key) ? key.range?.[0] : 0);
    },
    typed(path) {
      const { value } = nodeAt(document, path);
      return loadYaml().isScalar(value) ? value.source : undefined;
    },
  };
}
