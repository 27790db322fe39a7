// Converts markup to hast, the HTML syntax tree of unified.
import type { Markup } from '../text/element.js';

/** A node of hast, the HTML syntax tree of unified. Only the fields that Gravure uses are listed. */
export interface HastNode {
  /** The kind of node, such as `element` or `text`. */
  type: string;
  /** An element's tag name. */
  tagName?: string;
  /** An element's attributes, by hast property name, such as `className`. */
  properties?: Record<string, unknown>;
  /** The child nodes. */
  children?: HastNode[];
  /** The content of a text or raw HTML node. */
  value?: string;
  /** Where the node is in the source file. */
  position?: {
    /** The start of the node. */
    start: {
      /** The line, counted from 1. */
      line: number;
    };
  };
}

export const PROPERTY_NAMES = new Map(
  Object.entries({ srcset: 'srcSet', fetchpriority: 'fetchPriority', class: 'className' }),
);

export function toNode(markup: Markup): HastNode {
  if (typeof markup === 'string') return { type: 'text', value: markup };
  const properties = Object.entries(markup.attributes).map(([name, value]) => [
    PROPERTY_NAMES.get(name) ?? name,
    name === 'class' ? String(value).split(' ') : value,
  ]);
  return {
    type: 'element',
    tagName: markup.tag,
    properties: Object.fromEntries(properties),
    children: markup.children.map(toNode),
  };
}
