// Merges settings into a validated configuration, and records where each value came from.
import { type Data, isData, type KeyPath, mergeData } from '../../text/yaml.js';
import { type Config, schema } from './schema.js';
import { configError, describeAccepted, type Setting, shapeAt } from './settings.js';

export interface LoadedConfig {
  config: Config;
  /** Returns the name of the layer that a value came from, or `default`. */
  originOf(path: KeyPath): string;
  /** True if a value came from one of Grav's files. */
  isLenient(path: KeyPath): boolean;
  /** Warnings about invalid values in Grav's files, which were ignored. */
  warnings: string[];
}

const SECRET_NAME = /secret|token|password|key$/i;

/** Settings that never fall back to the default, because that could remove a watermark or expose a private file. */
const SECURITY_SETTINGS =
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

/**
 * Merges and validates settings. Later settings override earlier ones. An invalid value throws an error that names its
 * layer, its key and the accepted values. In one of Grav's files it is skipped with a warning, unless it matches
 * `SECURITY_SETTINGS`.
 */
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
  const expected =
    issue?.code === 'invalid_format' ? issue.message : `expected ${describeAccepted(shapeAt(path) ?? {})}`;
  const received = isSecret(path) ? 'a value of another type' : JSON.stringify(valueAt(data, path));
  const error = configError(originOf(path), path, `${expected}, but received ${received}`);
  const invalid = settingAt(path);
  if (!invalid?.lenient || SECURITY_SETTINGS.test(path.join('.'))) throw error;
  const rest = mergeSettings(settings.filter((setting) => setting !== invalid));
  return { ...rest, warnings: [`${error.message}; the default is used`, ...rest.warnings] };
}

/** Lists every effective value with the layer that it came from. Secrets are masked. */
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
