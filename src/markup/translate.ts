// Translates keys from a site's language files.
import type { Site } from '../site/site.js';
import type { SourceFile } from '../site/storage/file.js';
import { readText } from '../text/decode.js';
import { type Data, isData, parseYaml } from '../text/yaml.js';

const tables = new WeakMap<SourceFile, Data>();

/**
 * Returns the translation tables of a language: `languages/<tag>.yaml` in the site, the root and the theme, in that
 * order.
 */
function tablesFor({ locator }: Site, tag: string): Data[] {
  const names = [...new Set([tag, tag.toLowerCase()])].flatMap((each) => [`${each}.yaml`, `${each}.yml`]);
  return ['user', 'theme'].flatMap((scheme) =>
    names.flatMap((name) =>
      locator.streams.places(scheme, `languages/${name}`).flatMap(({ volume, path }) => {
        const file = volume.file(path);
        if (!file || !locator.privacy.contains(file, volume)) return [];
        const table = tables.get(file) ?? parseYaml(readText(file.read(), path), path).data;
        tables.set(file, table);
        return [table];
      }),
    ),
  );
}

/** Looks up a key literally first. If that fails, its dots are read as a path into nested mappings. */
function valueIn(table: unknown, key: string): unknown {
  if (!isData(table)) return undefined;
  if (Object.hasOwn(table, key)) return table[key];
  const [first = '', ...rest] = key.split('.');
  return rest.length > 0 && Object.hasOwn(table, first) ? valueIn(table[first], rest.join('.')) : undefined;
}

function lookUp(site: Site, language: string, key: string, pick: (value: unknown) => unknown): string | undefined {
  for (const tag of language ? site.locator.languages.fallbacks(language) : ['en']) {
    for (const table of tablesFor(site, tag)) {
      const value = pick(valueIn(table, key));
      if (typeof value === 'string' || typeof value === 'number') return String(value);
    }
  }
  return undefined;
}

/** Translates a key, and fills in `%s`, `%d` and `%2$s` from `args`. An unknown key is used as the text. */
export function translate(site: Site, language: string, key: string, args: readonly unknown[]): string {
  const text = lookUp(site, language, key, (value) => value) ?? key;
  let next = 0;
  if (args.length === 0) return text;
  return text.replace(/%(?:(\d+)\$)?([sd%])/g, (whole, position: string | undefined, kind: string) => {
    if (kind === '%') return '%';
    const value = args[position ? Number(position) - 1 : next++];
    if (value === undefined) return whole;
    return kind === 'd' ? String(Math.trunc(Number(value)) || 0) : String(value ?? '');
  });
}

/** Returns one item of a translated list or mapping. */
export function translateItem(site: Site, language: string, key: string, index: unknown): string {
  const pick = (value: unknown): unknown =>
    Array.isArray(value) ? value[Number(index)] : valueIn(value, String(index));
  return lookUp(site, language, key, pick) ?? `${key}[${index}]`;
}
