// Merges settings into a checked configuration, and remembers where each came from.
import { type Data, isData, type KeyPath, mergeData } from '../../text/yaml.js';
import { type Config, schema } from './schema.js';
import { accepted, configError, type Setting, shapeAt } from './settings.js';

export interface LoadedConfig {
  config: Config;
  /** The layer that a value came from, or `default`. */
  originOf(path: KeyPath): string;
  /** Whether a value came from one of Grav's files. */
  isLenient(path: KeyPath): boolean;
  /** About the values of Grav's that were passed over. */
  warnings: string[];
}

const SECRET_NAME = /secret|token|password|key$/i;

/** With the default in the place of one of these, an image could lose its watermark or a file its privacy. */
const PROTECTS =
  /^(security|login|limits|streams|plugins|presets|sites|images\.watermark|media\.types\..*\bimage)(\.|$)/;

export const isSecret = (path: KeyPath): boolean =>
  path.some((_, end) => shapeAt(path.slice(0, end + 1))?.secret) ||
  (path[0] === 'plugins' && path.slice(2).some((key) => SECRET_NAME.test(String(key))));

function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce(
    (inner, key) => (isData(inner) || Array.isArray(inner) ? Reflect.get(inner, key) : undefined),
    data,
  );
}

/** Later settings win. A wrong value names its layer, its key and what is accepted. One of Grav's is passed over. */
export function mergeSettings(settings: readonly Setting[]): LoadedConfig {
  const nest = ({ path, value }: Setting): Data => path.reduceRight((inner, key) => ({ [key]: inner }), value) as Data;
  const data = settings.map(nest).reduce(mergeData, {});
  const settingAt = (path: KeyPath): Setting | undefined =>
    settings.findLast((setting) => setting.path.every((key, at) => at >= path.length || key === String(path[at])));
  const originOf = (path: KeyPath): string => settingAt(path)?.origin ?? 'default';
  const isLenient = (path: KeyPath): boolean => settingAt(path)?.lenient === true;

  const result = schema.safeParse(data);
  if (result.success) return { config: result.data, originOf, isLenient, warnings: [] };
  const [issue] = result.error.issues;
  const path = (issue?.path ?? []).map(String);
  const expected = issue?.code === 'invalid_format' ? issue.message : `expected ${accepted(shapeAt(path) ?? {})}`;
  const received = isSecret(path) ? 'another kind of value' : JSON.stringify(valueAt(data, path));
  const error = configError(originOf(path), path, `${expected}, but received ${received}`);
  const culprit = settingAt(path);
  if (!culprit?.lenient || PROTECTS.test(path.join('.'))) throw error;
  const rest = mergeSettings(settings.filter((setting) => setting !== culprit));
  return { ...rest, warnings: [`${error.message}; the default is used`, ...rest.warnings] };
}

/** Every effective value with its layer, secrets masked. */
export function listConfig({ config, originOf }: LoadedConfig): { key: string; value: string; origin: string }[] {
  const rows = (value: unknown, path: string[]): { key: string; value: string; origin: string }[] => {
    const unset = Object.keys(shapeAt(path)?.properties ?? {}).map((key) => [key, undefined]);
    const entries = isData(value) ? Object.entries({ ...Object.fromEntries(unset), ...value }) : [];
    if (entries.length > 0) return entries.flatMap(([key, inner]) => rows(inner, [...path, key]));
    const json = JSON.stringify(value ?? null).replace(/:\/\/[^/@"]*@/g, '://********@');
    const shown = isSecret(path) && json !== 'null' && json !== '[]' ? '"********"' : json;
    return [{ key: path.join('.'), value: shown, origin: value === undefined ? 'default' : originOf(path) }];
  };
  return rows(config, []);
}
