// Generates the public `ConfigInput` type. A type inferred from zod would show no documentation in an editor.
import { rootShape } from '../../build/site/config/shape.js';
import { docComment, wrap } from './comments.mjs';

/** Settings whose public type is wider than the schema's. The loader turns a single value into a list. */
const WIDER_TYPES = { 'security.secret': 'string | string[]' };

const literal = (value) => JSON.stringify(value).replaceAll('"', "'").replaceAll(',', ', ');

function commentOf({ description, type, anyOf, minimum, maximum, default: fallback }) {
  const range = minimum === undefined ? '' : `From ${minimum} to ${maximum}.`;
  // Sizes are the only unions in the schema.
  const unit = anyOf ? "A number of bytes, or a size such as `'64MB'`." : '';
  const hasDefault = fallback !== undefined && type !== 'object';
  return docComment([
    ...wrap(`${description} ${range}${unit}`),
    ...(hasDefault ? [`@default ${literal(fallback)}`] : []),
  ]);
}

function objectType({ properties, additionalProperties: others }, path) {
  const otherType = others && typeOf(others, [...path, '*']);
  if (!properties) return `Record<string, ${otherType}>`;
  // `| undefined` allows an explicit undefined even if the user compiles with `exactOptionalPropertyTypes`.
  const members = Object.entries(properties).map(
    ([name, child]) => `${commentOf(child)}\n${name}?: ${typeOf(child, [...path, name])} | undefined;`,
  );
  return `{\n${[...members, ...(others ? [`[key: string]: ${otherType};`] : [])].join('\n')}\n}`;
}

function typeOf(shape, path) {
  const wider = WIDER_TYPES[path.join('.')];
  if (wider) return wider;
  if (shape.enum) return shape.enum.map(literal).join(' | ');
  if (shape.anyOf) return shape.anyOf.map((each) => typeOf(each, path)).join(' | ');
  if (shape.type === 'array') return `(${typeOf(shape.items, [...path, '*'])})[]`;
  if (shape.type === 'object') return objectType(shape, path);
  return shape.type === 'integer' ? 'number' : (shape.type ?? 'unknown');
}

export const configInput = () => `// Generated from the schema by \`npm run generate\`.

/**
 * Gravure's settings, with the same keys as \`config/gravure.yaml\`. Every key is optional.
 *
 * @example
 * createGravure({
 *   root: 'media',
 *   config: { base_url: 'https://cdn.example.com', images: { default_image_quality: 80 } },
 * });
 */
export type ConfigInput = ${typeOf(rootShape(), [])};
`;
