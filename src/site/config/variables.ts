// Reads environment variables as layers of configuration.
import { resolve } from 'node:path';
import { loadYaml } from '../../text/yaml.js';
import { type Layer, shapeAt } from './settings.js';

export type Variables = Record<string, string | undefined>;

const PREFIX = 'GRAVURE_CONFIG__';
const ALIAS = 'GRAVURE_CONFIG_ALIAS__';

const PATHS = {
  GRAVURE_CACHE_PATH: ['cache', 'path'],
  GRAVURE_TMP_PATH: ['cache', 'tmp_path'],
  GRAVURE_LOG_PATH: ['log', 'path'],
};

/** Creates a layer that sets a single value. */
export function valueLayer(origin: string, path: string[], value: unknown): Layer {
  return { data: path.reduceRight((inner, key) => ({ [key]: inner }), value), origin: () => origin };
}

/** Parses a variable's text according to the type of the setting at `path`. */
function typedValue(text: string, path: string[]): unknown {
  const type = shapeAt(path)?.type;
  if (type === 'string') return text;
  if (type === 'array' && !text.trimStart().startsWith('[')) return splitList(text);
  try {
    return loadYaml().parse(text, { logLevel: 'error' });
  } catch {
    return text;
  }
}

const splitList = (text: string): string[] =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

export function secretLayers(variables: Variables): Layer[] {
  const secret = variables.GRAVURE_SECRET;
  return secret ? [valueLayer('GRAVURE_SECRET', ['security', 'secret'], splitList(secret))] : [];
}

export function variableLayers(variables: Variables): Layer[] {
  const layers = Object.entries(PATHS).flatMap(([name, path]) => {
    const folder = variables[name];
    return folder ? valueLayer(name, path, resolve(folder)) : [];
  });
  if (/^(false|0|no|off)$/i.test(variables.GRAVURE_CONFIG ?? '')) return layers;
  for (const name of Object.keys(variables).sort()) {
    if (!name.startsWith(PREFIX)) continue;
    const parts = name.slice(PREFIX.length).split('__');
    const path = parts.flatMap((part) => variables[ALIAS + part]?.split(/\.|__/) ?? part);
    // In Grav's variables, the path starts with the file name, `system`.
    if (path[0]?.toLowerCase() === 'system') path.shift();
    layers.push(valueLayer(name, path, typedValue(variables[name] ?? '', path)));
  }
  return layers;
}
