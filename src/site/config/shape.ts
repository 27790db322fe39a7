// The settings as JSON Schema, for code that walks them by name.
import * as z from 'zod';
import { schema } from './schema.js';

/** The part of JSON Schema that the schema comes out as. */
export interface Shape {
  type?: string;
  description?: string;
  default?: unknown;
  enum?: string[];
  minimum?: number;
  maximum?: number;
  secret?: boolean;
  /** The key counts even without a value. */
  bare?: boolean;
  properties?: Record<string, Shape>;
  additionalProperties?: Shape | boolean;
  items?: Shape;
  anyOf?: Shape[];
}

let shape: Shape | undefined;

export function shapeOfAll(): Shape {
  shape ??= z.toJSONSchema(schema, { io: 'input' }) as Shape;
  return shape;
}
