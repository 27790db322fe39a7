// Splits a configuration layer into single settings, and converts their keys and types to match the schema.
import { GravureError, quote } from '../../errors.js';
import { suggest } from '../../text/suggest.js';
import { isData, type KeyPath } from '../../text/yaml.js';
import { rootShape, type Shape } from './shape.js';

/** One source of configuration: a file, an environment variable, a flag or the library's options. */
export interface Layer {
  data: unknown;
  /** Returns the file and line, or the variable, that sets a key. */
  origin(path: KeyPath): string;
  /** Returns a value's original text, if it is known. */
  typed?(path: KeyPath): string | undefined;
  /** Ignore unknown keys. Set for Grav's files, which have many keys that Gravure does not use. */
  lenient?: boolean;
}

export interface Setting {
  path: string[];
  value: unknown;
  origin: string;
  /** True if the setting is from one of Grav's files. */
  lenient?: boolean;
}

const BOOLEANS = new Map(
  Object.entries({ true: true, yes: true, on: true, 1: true, false: false, no: false, off: false, 0: false }),
);

export function configError(origin: string, path: KeyPath, cause: string): GravureError {
  return new GravureError('bad_config', `${origin}: ${path.join('.')}: ${cause}`);
}

/** Returns a key as the schema spells it, and the shape of its value. */
export function childOf(shape: Shape, key: string): [string, Shape] | undefined {
  const known = Object.entries(shape.properties ?? {}).find(([name]) => name === key.toLowerCase());
  return known ?? (typeof shape.additionalProperties === 'object' ? [key, shape.additionalProperties] : undefined);
}

export function shapeAt(path: KeyPath): Shape | undefined {
  let shape: Shape | undefined = rootShape();
  for (const key of path) shape = shape?.items ?? (shape && childOf(shape, String(key))?.[1]);
  return shape;
}

function coerce(value: unknown, shape: Shape, path: KeyPath, layer: Layer): unknown {
  if (shape.type === 'array') {
    // PHP has only one array type, so it can write an empty list, or a list with gaps, as a mapping.
    const isList = layer.lenient && isData(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
    const items = isList ? Object.values(value) : value;
    if (!Array.isArray(items)) return [coerce(value, shape.items ?? {}, path, layer)];
    const coerced = items.map((item, index) => coerce(item, shape.items ?? {}, [...path, index], layer));
    return layer.lenient ? coerced.filter((item) => item !== null && item !== '') : coerced;
  }
  if (typeof value === 'object') return value;
  const text = typeof value === 'string' ? value : (layer.typed?.(path) ?? String(value));
  if (shape.enum) return shape.enum.find((option) => option.toLowerCase() === text.trim().toLowerCase()) ?? value;
  if (shape.type === 'string') return text;
  if (shape.type === 'boolean') return BOOLEANS.get(text.trim().toLowerCase()) ?? value;
  const numeric = shape.type === 'integer' || shape.type === 'number';
  return numeric && /^\s*-?\d+(\.\d+)?\s*$/.test(text) ? Number(text) : value;
}

function adviceFor(key: string, names: string[]): string {
  const [first = '', ...inner] = key.split('.');
  if (inner.length > 0 && names.includes(first))
    return `nest its parts, as in ${[first, ...inner].reduceRight((value, name) => `{ ${name}: ${value} }`, '…')}`;
  const suggestion = suggest(key, names);
  return suggestion ? `did you mean ${suggestion}?` : `expected one of ${names.join(', ')}`;
}

function* walk(value: unknown, shape: Shape, path: string[], layer: Layer): Generator<Setting> {
  if (shape.bare && value !== undefined) {
    yield { path, value: value ?? '', origin: layer.origin(path), lenient: layer.lenient };
    return;
  }
  if (value === null || value === undefined) return;
  // Grav's admin panel saves a blank field as an empty string.
  if (value === '' && layer.lenient) return;
  // PHP writes an empty mapping as an empty list.
  if (shape.type === 'object' && Array.isArray(value) && value.length === 0) return;
  if (!isData(value) || (shape.type !== 'object' && shape.type !== undefined) || shape.anyOf) {
    yield { path, value: coerce(value, shape, path, layer), origin: layer.origin(path), lenient: layer.lenient };
    return;
  }
  const seen = new Set<string>();
  // An entry with no keys yet, such as a stream or a media type, must still exist.
  if (path.length > 0 && Object.keys(value).length === 0) yield { path, value: {}, origin: layer.origin(path) };
  for (const [key, inner] of Object.entries(value)) {
    const here = [...path, key];
    const child = shape.type === undefined ? ([key, {}] as const) : childOf(shape, key);
    if (child && key !== '__proto__') {
      if (seen.has(child[0])) throw configError(layer.origin(here), here, 'appears twice, in different letter case');
      seen.add(child[0]);
      yield* walk(inner, child[1], [...path, child[0]], layer);
    } else if (!layer.lenient) {
      const advice = adviceFor(key, Object.keys(shape.properties ?? {}));
      throw configError(layer.origin(here), here, `${quote(key)} is not a setting; ${advice}`);
    }
  }
}

export function settingsOf(layer: Layer): Setting[] {
  return [...walk(layer.data, rootShape(), [], layer)];
}

/** Describes the values that a setting accepts, to follow "expected" in an error message. */
export function describeAccepted(shape: Shape): string {
  if (shape.enum) return `one of ${shape.enum.join(', ')}`;
  if (shape.anyOf) return 'a size such as 64MB';
  switch (shape.type) {
    case 'integer':
    case 'number':
      return `a ${shape.type === 'integer' ? 'whole ' : ''}number from ${shape.minimum} to ${shape.maximum}`;
    case 'boolean':
      return 'true or false';
    case 'array':
      return 'a list';
    case 'object':
      return 'a mapping of keys to values';
    default:
      return 'text';
  }
}
