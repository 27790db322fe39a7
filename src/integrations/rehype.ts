// `gravure/rehype`: the plugin for unified.
import type { Warning } from '../markup/context.js';
import { rewriteHtml } from '../markup/documents/html.js';
import { hrefOf } from '../markup/documents/links.js';
import type { Page } from '../markup/page.js';
import type { SiteView } from '../markup/site-view.js';
import { printWarning, type Reporting, report } from '../markup/warnings.js';

import { type HastNode as Node, PROPERTY_NAMES, toNode } from './hast.js';

/** The options of the rehype plugin. */
export interface RehypeOptions extends Reporting {
  /** The result of `createGravure()` or `gravure.view()`. */
  gravure: SiteView;
  /** The route of the page that relative paths start from. The default is the processed file's folder, or else `/`. */
  page?: string;
}

function attributesOf({ properties = {} }: Node): Record<string, string> {
  const names = new Map([...PROPERTY_NAMES].map(([attribute, property]) => [property, attribute]));
  const present = Object.entries(properties).filter(([, value]) => (value ?? false) !== false);
  return Object.fromEntries(present.map(([name, value]) => [names.get(name) ?? name, [value].flat().join(' ')]));
}

function convert(node: Node, page: Page): Node {
  const { src, ...attributes } = attributesOf(node);
  const markup = node.tagName === 'img' && src ? page.medium(src)?.markup(attributes) : undefined;
  if (markup !== undefined) return { ...toNode(markup), position: node.position };
  const href = node.tagName === 'a' && attributes.href ? hrefOf(page, attributes.href) : undefined;
  return href ? { ...node, properties: { ...node.properties, href } } : node;
}

function visit(node: Node, page: Page, file: string | undefined, reporting: Reporting): Node {
  const line = node.position?.start.line;
  if (node.type === 'raw') return { ...node, value: rewriteHtml(node.value ?? '', page, { ...reporting, file, line }) };
  if (!node.children) return node;
  const copy = { ...node, children: node.children.map((child) => visit(child, page, file, reporting)) };
  try {
    return node.tagName === 'img' || node.tagName === 'a' ? convert(copy, page) : copy;
  } catch (error) {
    report(error, { file, line }, reporting);
    return copy;
  }
}

/**
 * A rehype plugin, for unified and MDX. It applies the actions in image URLs, generates the full HTML for each image,
 * and rewrites links to media files. The URLs point to an origin, which you need to run.
 *
 * The plugin waits for remote files and placeholders, so use `process` and not `processSync`.
 *
 * @param options - The Gravure object, the page, and how to report a missing file or an invalid action.
 * @returns A transformer for unified.
 *
 * @example
 * ```js
 * import { createGravure } from 'gravure';
 * import rehypeGravure from 'gravure/rehype';
 * import rehypeStringify from 'rehype-stringify';
 * import remarkParse from 'remark-parse';
 * import remarkRehype from 'remark-rehype';
 * import { unified } from 'unified';
 *
 * const gravure = createGravure({ root: 'media' });
 * const processor = unified().use(remarkParse).use(remarkRehype).use(rehypeGravure, { gravure }).use(rehypeStringify);
 * console.log(String(await processor.process({ path: 'media/index.md', value: '![A lake](lake.jpg?resize=640)' })));
 * ```
 */
export default function rehypeGravure(options: RehypeOptions): (
  tree: Node,
  file: {
    /** The path of the file that is processed. */
    path?: string;
  },
) => Promise<void> {
  const { gravure, strict, onWarning = printWarning } = options;
  return async (tree, { path: file }) => {
    let warnings: Warning[] = [];
    // The tree is copied, not changed, because `ready` may run this more than once.
    tree.children = await gravure.ready(() => {
      warnings = [];
      const page = options.page ? gravure.requirePage(options.page) : gravure.pageOf(file);
      return visit(tree, page, file, { strict, onWarning: (warning) => warnings.push(warning) }).children;
    });
    for (const warning of warnings) onWarning(warning);
  };
}
