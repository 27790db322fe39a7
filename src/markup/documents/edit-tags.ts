// Writes changes to tags into a document's text, and keeps every other byte.
import { randomUUID } from 'node:crypto';
import { type Markup, type MarkupElement, printAttribute, toHtml } from '../../text/element.js';
import { type Reporting, report } from '../warnings.js';
import { type Attribute, elementFor, hasAttribute, type Tag } from './tags.js';

/** Offsets in the document. */
interface Span {
  start: number;
  end: number;
}

export interface WrittenAttribute extends Attribute, Span {
  /** It says whether or where the element appears, as `v-if` and `slot` do, so a wrapper takes it over. */
  places?: boolean;
}

/** A start tag. */
export interface WrittenTag extends Tag, Span {
  attributes: WrittenAttribute[];
}

export interface Edit {
  /** In the form that `markupOf` gives. */
  markup: Markup;
  /** An attribute to remove. */
  without?: string;
}

export interface RewriteOptions extends Reporting {
  /** The name of the document, for warnings. */
  file?: string;
  /** The line of that document on which the HTML starts. */
  line?: number;
}

export interface EditOptions extends RewriteOptions {
  /** Escapes what else has a meaning in the document's language, in all that is added to it. */
  escape?(html: string): string;
}

/** Holds the place of the author's tag while the markup around it is printed and escaped. */
const AUTHORS_TAG = randomUUID();

/** The author's start tag, with only those attributes touched whose value is new. */
function editedTag(
  text: string,
  tag: WrittenTag,
  wanted: MarkupElement['attributes'],
  isDropped: (attribute: WrittenAttribute) => boolean,
  safe: (html: string) => string,
): string {
  let [result, offset] = ['', tag.start];
  for (const attribute of tag.attributes) {
    const { name, value, start, end } = attribute;
    const next = Object.hasOwn(wanted, name) ? wanted[name] : undefined;
    // The order and spacing of classes are the author's.
    const same =
      next === undefined || next === value || (name === 'class' && next === value?.trim().split(/\s+/).join(' '));
    const before = text.slice(offset, start);
    if (isDropped(attribute)) result += before.replace(/ $/, '');
    else result += before + (same ? text.slice(start, end) : safe(printAttribute(name, next)));
    offset = end;
  }
  const added = Object.entries(wanted).filter(([name]) => !hasAttribute(tag, name));
  const printed = added.map(([name, value]) => ` ${printAttribute(name, value)}`).join('');
  return result + safe(printed) + text.slice(offset, tag.end);
}

function printEdit(text: string, tag: WrittenTag, { markup, without }: Edit, options: EditOptions): string {
  const { escape: safe = (html: string): string => html } = options;
  const own = elementFor(tag, markup);
  const moved = own === markup ? [] : tag.attributes.filter(({ places }) => places);
  const isDropped = (attribute: WrittenAttribute): boolean => attribute.name === without || moved.includes(attribute);
  const edited = editedTag(text, tag, own?.attributes ?? {}, isDropped, safe);
  if (own === markup) return edited;
  return safe(toHtml(markup, (element) => (element === own ? AUTHORS_TAG : undefined)))
    .replace(/^<\w+/, (opening) => [opening, ...moved.map(({ start, end }) => text.slice(start, end))].join(' '))
    .replace(AUTHORS_TAG, () => edited);
}

/** A tag whose edit fails stays as it is, and is reported with its line. */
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
