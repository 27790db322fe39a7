// Represents HTML elements as data, and serialises them with escaping.

/** Attributes by name. `true` writes the attribute without a value, and `false` omits it. */
export type Attributes = Record<string, string | boolean>;

/** An HTML element as plain data. */
export interface MarkupElement {
  /** The tag name, such as `img`. */
  tag: string;
  /** The attributes by name, not escaped. `true` is an attribute without a value, such as `controls`. */
  attributes: Record<string, string | true>;
  /** The child elements and text. */
  children: Markup[];
}

/** An HTML element, or plain text that is not escaped yet. */
export type Markup = MarkupElement | string;

const VOID_TAGS = new Set(['img', 'source']);
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

export const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '');

/** Creates an element. Attributes that are `false` or `undefined` are omitted. */
export function element(tag: string, attributes: Partial<Attributes>, ...children: Markup[]): MarkupElement {
  const present = Object.entries(attributes).filter(
    (pair): pair is [string, string | true] => (pair[1] ?? false) !== false,
  );
  return { tag, attributes: Object.fromEntries(present), children };
}

export const printAttribute = (name: string, value: string | true): string =>
  value === true ? name : `${name}="${escapeHtml(value)}"`;

/** Serialises markup. If `startTag` returns a string for an element, that string is used as its start tag. */
export function toHtml(markup: Markup, startTag?: (element: MarkupElement) => string | undefined): string {
  if (typeof markup === 'string') return escapeHtml(markup);
  const { tag, attributes, children } = markup;
  const printed = Object.entries(attributes).map(([name, value]) => ` ${printAttribute(name, value)}`);
  const start = startTag?.(markup) ?? `<${tag}${printed.join('')}>`;
  return VOID_TAGS.has(tag) ? start : `${start}${children.map((child) => toHtml(child, startTag)).join('')}</${tag}>`;
}
