// Rewrites the media in mdast, the Markdown and MDX syntax tree that remark and Sätteri share.
import type { MediaResolver } from '../../markup/documents/links.js';
import { elementFor, type Tag } from '../../markup/documents/tags.js';
import { type Reporting, report } from '../../markup/warnings.js';
import type { Markup } from '../../text/element.js';
import { type HastNode, toNode } from '../hast.js';
import { rewriteTags, staticMarkupOf } from './page-tags.js';

/** A spread has no name. The value is an object for an expression, and `null` for a bare attribute. */
interface JsxAttribute {
  type: string;
  name?: string;
  value?: unknown;
}

/** The part of an mdast node that is read here. */
export interface Node {
  type: string;
  url?: string;
  alt?: string | null;
  title?: string | null;
  identifier?: string;
  value?: string;
  name?: string | null;
  attributes?: JsxAttribute[];
  data?: object;
  children?: Node[];
}

/** Properties to set on a node. If they include `type`, they replace the whole node. */
export type Change = [node: Node, changes: Partial<Node>];

const withParents = (node: Node, parent?: Node): [Node, Node?][] => [
  [node, parent],
  ...(node.children ?? []).flatMap((child) => withParents(child, node)),
];

function mdastOf({ tagName, properties, children = [], value }: HastNode): Node {
  if (!tagName) return { type: 'text', value };
  return { type: 'gravureElement', data: { hName: tagName, hProperties: properties }, children: children.map(mdastOf) };
}

function changedJsx(node: Node, inPicture: boolean, page: MediaResolver): Partial<Node> | undefined {
  const written = node.attributes ?? [];
  const attributes = written.map(({ name = '', value }) => ({
    name: name === 'className' ? 'class' : name.toLowerCase(),
    value: typeof value === 'string' ? value : (value ?? undefined) === undefined ? '' : undefined,
  }));
  const tag: Tag = { name: node.name ?? '', attributes, inPicture };
  const markup = staticMarkupOf(tag, page);
  const own = elementFor(tag, markup);
  const isNew = ([name, value]: [string, unknown]): boolean =>
    !attributes.some((each) => each.name === name && each.value === value);
  if (own === markup && !Object.entries(own.attributes).some(isNew)) return undefined;
  const jsxOf = (each: Markup): Node => {
    if (typeof each === 'string') return { type: 'text', value: each };
    const kept =
      each === own ? written.filter((_, index) => !Object.hasOwn(own.attributes, attributes[index]?.name ?? '')) : [];
    const set = Object.entries(each.attributes).map(([name, value]) => ({
      type: 'mdxJsxAttribute',
      name,
      value: value === true ? null : value,
    }));
    const children = each === own ? node.children : each.children.map(jsxOf);
    return { type: node.type, name: each.tag, attributes: [...kept, ...set], children };
  };
  return jsxOf(markup);
}

/** Replaces an image node with an element. Astro would otherwise import the file and publish it unprocessed. */
function changedImage(node: Node, definitions: Node[], page: MediaResolver): Partial<Node> | undefined {
  const { url, title } = definitions.find(({ identifier }) => identifier === node.identifier) ?? node;
  const markup = url && page.medium(url, 'markdown')?.markup({ alt: node.alt ?? '', title: title ?? '' });
  return markup ? mdastOf(toNode(markup)) : undefined;
}

/** Lists the changes to a tree, innermost first, so that a replaced node already contains its changed children. */
export function changesIn(tree: Node, page: MediaResolver, reporting: Reporting): Change[] {
  const nodes = withParents(tree).reverse();
  const definitions = nodes.flatMap(([node]) => (node.type === 'definition' ? node : [])).reverse();
  const changed = (node: Node, parent?: Node): Partial<Node> | undefined => {
    if (node.type === 'html') return { value: rewriteTags(node.value ?? '', page, reporting) };
    if (node.type.startsWith('image')) return changedImage(node, definitions, page);
    if (node.type.startsWith('mdxJsx'))
      return /^[a-z]/.test(node.name ?? '') ? changedJsx(node, parent?.name === 'picture', page) : undefined;
    const url = node.type === 'link' && node.url && page.medium(node.url, 'link')?.href();
    return url ? { url } : undefined;
  };
  return nodes.flatMap(([node, parent]): Change[] => {
    try {
      const changes = changed(node, parent);
      return changes ? [[node, changes]] : [];
    } catch (error) {
      report(error, {}, reporting);
      return [];
    }
  });
}
