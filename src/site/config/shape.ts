// The configuration schema as JSON Schema, for code that looks up settings by name.
import * as z from 'zod';
import { schema } from './schema.js';

/** The subset of JSON Schema that the configuration schema uses. */
export interface Shape {
  type?: string;
  description?: string;
  default?: unknown;
  enum?: string[];
  minimum?: number;
  maximum?: number;
  secret?: boolean;
  /** True if the key takes effect even without a value, like `negate:` in `images.defaults`. */
  bare?: boolean;
  properties?: Record<string, Shape>;
  additionalProperties?: Shape | boolean;
  items?: Shape;
  anyOf?: Shape[];
}

let shape: Shape | undefined;

export function rootShape(): Shape {
  shape ??= z.toJSONSchema(schema, { io: 'input' }) as Shape;
  return shape;
}
