// Applies tag edits to a document's text, and keeps every other byte.
import { randomUUID } from 'node:crypto';
import { type Markup, type MarkupElement, printAttribute, toHtml } from '../../text/element.js';
import { type Reporting, report } from '../warnings.js';
import { type Attribute, elementFor, hasAttribute, type Tag } from './tags.js';

/** Offsets in the document. */
interface Span {
  start: number;
  end: number;
}

/** An attribute, with its position in the document. */
export interface WrittenAttribute extends Attribute, Span {
  /**
   * True if the attribute controls whether or where the element appears, as `v-if` and `slot` do. If the element gets a
   * wrapper, such as `<picture>`, the attribute moves there.
   */
  movesToWrapper?: boolean;
}

/** A start tag, with its position in the document. */
export interface WrittenTag extends Tag, Span {
  attributes: WrittenAttribute[];
}

export interface Edit {
  /** The new markup, in the form that `markupOf` returns. */
  markup: Markup;
  /** An attribute to remove. */
  dropAttribute?: string;
}

/** The options of `rewriteHtml`. */
export interface RewriteOptions extends Reporting {
  /** The file name to show in warnings. */
  file?: string;
  /** The line of that file on which the HTML starts, for warnings. The default is 1. */
  line?: number;
}

export interface EditOptions extends RewriteOptions {
  /** Escapes the characters that are special in the document's language, such as braces. Applied to all added text. */
  escape?(html: string): string;
}

/** A placeholder for the author's tag, used while the markup around the tag is printed and escaped. */
const TAG_PLACEHOLDER = randomUUID();

/** Prints the author's start tag. Only attributes with a new value are rewritten. */
function editedTag(
  text: string,
  tag: WrittenTag,
  wanted: MarkupElement['attributes'],
  isDropped: (attribute: WrittenAttribute) => boolean,
  escapeText: (html: string) => string,
): string {
  let [result, offset] = ['', tag.start];
  for (const attribute of tag.attributes) {
    const { name, value, start, end } = attribute;
    const next = Object.hasOwn(wanted, name) ? wanted[name] : undefined;
    // Keep the author's spacing in `class` if the list of classes is unchanged.
    const same =
      next === undefined || next === value || (name === 'class' && next === value?.trim().split(/\s+/).join(' '));
    const before = text.slice(offset, start);
    if (isDropped(attribute)) result += before.replace(/ $/, '');
    else result += before + (same ? text.slice(start, end) : escapeText(printAttribute(name, next)));
    offset = end;
  }
  const added = Object.entries(wanted).filter(([name]) => !hasAttribute(tag, name));
  const printed = added.map(([name, value]) => ` ${printAttribute(name, value)}`).join('');
  return result + escapeText(printed) + text.slice(offset, tag.end);
}

function printEdit(text: string, tag: WrittenTag, { markup, dropAttribute }: Edit, options: EditOptions): string {
  const { escape: escapeText = (html: string): string => html } = options;
  const own = elementFor(tag, markup);
  const moved = own === markup ? [] : tag.attributes.filter(({ movesToWrapper }) => movesToWrapper);
  const isDropped = (attribute: WrittenAttribute): boolean =>
    attribute.name === dropAttribute || moved.includes(attribute);
  const edited = editedTag(text, tag, own?.attributes ?? {}, isDropped, escapeText);
  if (own === markup) return edited;
  return escapeText(toHtml(markup, (element) => (element === own ? TAG_PLACEHOLDER : undefined)))
    .replace(/^<\w+/, (opening) => [opening, ...moved.map(({ start, end }) => text.slice(start, end))].join(' '))
    .replace(TAG_PLACEHOLDER, () => edited);
}

/** Applies `edit` to each tag. If an edit fails, the tag is left unchanged and the error is reported with its line. */
export function editTags(
  text: string,
  tags: WrittenTag[],
  edit: (tag: WrittenTag) => Edit | undefined,
  options: EditOptions = {},
): string {
  let [result, offset, line, counted] = ['', 0, options.line ?? 1, 0];
  for (const tag of tags.toSorted((a, b) => a.start - b.start)) {
    try {
      const wanted = edit(tag);
      if (!wanted) continue;
      result += text.slice(offset, tag.start) + printEdit(text, tag, wanted, options);
      offset = tag.end;
    } catch (error) {
      line += text.slice(counted, tag.start).split(/\r\n?|\n/).length - 1;
      counted = tag.start;
      report(error, { file: options.file, line }, options);
    }
  }
  return result + text.slice(offset);
}
