// Reads YAML, with errors that name the line.
import type { Document, Node } from 'yaml';
import { messageOf, quote } from '../errors.js';
import { lazy } from '../runtime/lazy.js';
import { textError } from './decode.js';

export type Data = Record<string, unknown>;
export type KeyPath = readonly (string | number)[];

export interface YamlFile {
  data: Data;
  /** The line of a key, or of the nearest key above it. Letter case is ignored. */
  lineOf(path: KeyPath): number;
  /** A value as it was typed, so that `007` or `1.10` can stay text. */
  typed(path: KeyPath): string | undefined;
}

/** YAML of this size is parsed within about 20 ms, however it is written. */
export const QUICK_YAML_BYTES = 4000;

export const loadYaml = lazy<typeof import('yaml')>('yaml');

const MAX_ALIASES = 100;
const NO_MAPPING = 'expected lines of the form "key: value", with a space after the colon';

export const isData = (value: unknown): value is Data =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** Mappings merge key by key; anything else in `over` replaces what is in `under`. */
export function mergeData(under: Data, over: Data): Data {
  const merged = Object.entries(over).map(([key, value]) => {
    const below = Object.hasOwn(under, key) ? under[key] : undefined;
    return [key, isData(value) && isData(below) ? mergeData(below, value) : value];
  });
  return Object.fromEntries([...Object.entries(under), ...merged]);
}

function descend(document: Document | undefined, path: KeyPath): { key: unknown; value: unknown } {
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

/** Refuses what would be misread in silence, or would take too long to expand. */
function inspect(document: Document, firstKeyWins: boolean, fail: (node: Node, cause: string) => never): void {
  let aliases = 0;
  loadYaml().visit(document, {
    Alias(_key, alias, ancestors) {
      if (++aliases > MAX_ALIASES) fail(alias, `more than ${MAX_ALIASES} aliases`);
      if (ancestors.some((node) => loadYaml().isNode(node) && node.anchor === alias.source))
        fail(alias, 'an alias contains itself');
    },
    Map(_key, map) {
      // The parser's own check for this takes quadratic time.
      const seen = new Set<string>();
      map.items = map.items.filter(({ key }) => {
        if (!loadYaml().isScalar(key)) return true;
        const name = String(key.value);
        if (seen.has(name)) return firstKeyWins ? false : fail(key, `the key ${quote(name)} stands twice`);
        if (key.type === 'PLAIN' && name !== name.replace(/^[\s\u200b]+|[\s\u200b]+$/g, '')) {
          fail(key, `the key ${quote(name)} has a no-break or invisible space beside it; use plain spaces`);
        }
        return seen.add(name);
      });
    },
  });
}

/** What pasted text brings along. The parser's own message would not name it. */
function pastedFault(line: string): string | undefined {
  if (/^\s*```/.test(line)) return 'a Markdown code fence is not YAML; remove it';
  return /^ *\u00a0|:\u00a0/.test(line) ? 'this line has a no-break space where a plain one is needed' : undefined;
}

/** Reads one mapping, with or without `---` fences. An error names the file, the line and the cause. */
export function parseYaml(text: string, file: string, firstLine = 1, { firstKeyWins = false } = {}): YamlFile {
  const lineCounter = new (loadYaml().LineCounter)();
  const lineAt = (offset = 0): number => Math.max(1, lineCounter.linePos(offset).line) + firstLine - 1;
  const failAt = (offset: number | undefined, cause: string): never => {
    const line = lineAt(offset);
    throw textError(file, line, pastedFault(text.split('\n')[line - firstLine] ?? '') ?? cause);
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
  if (error) failAt(error.pos[0], error.code === 'MULTILINE_IMPLICIT_KEY' ? NO_MAPPING : error.message);

  const [document, second] = documents.filter(
    ({ contents }) => contents && !(loadYaml().isScalar(contents) && contents.value === null),
  );
  if (second) fail(second.contents, 'a second YAML document starts here; remove the --- above it');
  if (document && !loadYaml().isMap(document.contents)) fail(document.contents, NO_MAPPING);
  if (document) inspect(document, firstKeyWins, fail);
  let data: Data = {};
  try {
    data = document?.toJS({ maxAliasCount: MAX_ALIASES }) ?? {};
  } catch (cause) {
    fail(document?.contents ?? null, messageOf(cause));
  }
  return {
    data,
    lineOf(path) {
      const { key } = descend(document, path);
      return lineAt(loadYaml().isNode(key) ? key.range?.[0] : 0);
    },
    typed(path) {
      const { value } = descend(document, path);
      return loadYaml().isScalar(value) ? value.source : undefined;
    },
  };
}
