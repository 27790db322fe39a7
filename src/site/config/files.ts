// Reads configuration files as layers.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, GravureError } from '../../errors.js';
import { readText } from '../../text/decode.js';
import { parseGravYaml } from '../../text/grav-yaml.js';
import { parseYaml } from '../../text/yaml.js';
import type { Layer } from './settings.js';

/** Reads one YAML file. `under` is the key to nest its content under, such as `media` for `media.yaml`. */
export function fileLayer(file: string, lenient = false, under?: string): Layer {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : `cannot be read (${codeOf(error)})`;
    throw new GravureError('bad_config', `${file}: ${cause}`);
  }
  const yaml = (lenient ? parseGravYaml : parseYaml)(readText(bytes, file), file);
  // Real sites use both forms: with the file's name as the top-level key, and without.
  const wrapped = under !== undefined && !(under in yaml.data);
  return {
    data: wrapped ? { [under]: yaml.data } : yaml.data,
    origin: (path) => `${file}:${yaml.lineOf(path.slice(wrapped ? 1 : 0))}`,
    typed: (path) => yaml.typed(path.slice(wrapped ? 1 : 0)),
    lenient,
  };
}

/** The files in `config/`, each with the key to nest its content under. */
const FILES = [['system'], ['media', 'media'], ['streams', 'streams'], ['plugins/login', 'login'], ['gravure']];

/** Reads the layers in the `config/` folder of the root or of a site. */
export function folderLayers(folder: string): Layer[] {
  return FILES.flatMap(([name, under]) => {
    const [file, duplicate] = ['yaml', 'yml']
      .map((extension) => join(folder, 'config', `${name}.${extension}`))
      .filter(existsSync);
    if (duplicate) throw new GravureError('bad_config', `${file}: ${name}.yml also exists; keep only one of the two`);
    return file ? fileLayer(file, name !== 'gravure', under) : [];
  });
}

/** Reads a theme's parent themes from its YAML file. All else is ignored, as a theme may not configure the site. */
export function themeLayers(folders: readonly string[], theme: string): Layer[] {
  const files = folders.flatMap((folder) => [join(folder, 'config/themes'), join(folder, 'themes', theme)]);
  for (const file of files.map((folder) => join(folder, `${theme}.yaml`)).filter(existsSync)) {
    const { data, origin } = fileLayer(file, true);
    const stream = ['streams', 'schemes', 'theme'].reduce((inner, key) => Object(inner)[key], data);
    const written: unknown[] = [Object(stream).prefixes?.[''] ?? Object(stream).paths ?? []].flat();
    const names = written.flatMap(
      (path) => /^(?:user(?:\/|:\/\/)themes\/|themes:\/\/)(\w[\w.-]*)\/?$/.exec(String(path))?.[1] ?? [],
    );
    const paths = names.map((name) => `themes://${name}`);
    if (paths.length > 0) return [{ data: { streams: { schemes: { theme: { paths } } } }, origin }];
  }
  return [];
}
