// Finds the tags of a Svelte component with Svelte's compiler.
import type { WrittenAttribute } from '../../../markup/documents/edit-tags.js';
import { nodesIn } from '../syntax-tree.js';
import { type ComponentReader, loadInstalled, tagAt } from './compiler.js';

interface Node {
  type: string;
  name?: string;
  start: number;
  end: number;
  attributes: Node[];
  value?: true | { type: string; data?: string }[];
}

type Preprocessor = (block: { content: string }) => { code: string };

interface Compiler {
  preprocess(code: string, blocks: { script: Preprocessor; style: Preprocessor }): Promise<{ code: string }>;
  /** Without the `modern` option, Svelte 5 returns the same tree as Svelte 4. */
  parse(code: string): { html: object };
}

/** Blanks a script or a style, which may be in a language that only the project's own preprocessors can parse. */
const blank: Preprocessor = ({ content }) => ({ code: content.replace(/[^\n]/g, ' ') });

function attributeOf({ type, name = '', value, start, end }: Node): WrittenAttribute {
  if (type !== 'Attribute')
    return { name: name && `${type}:${name}`, start, end, movesToWrapper: type === 'Animation' };
  const parts = Array.isArray(value) ? value : [];
  const text = parts.every((part) => part.type === 'Text') ? parts.map(({ data }) => data).join('') : undefined;
  return { name, value: text, start, end, movesToWrapper: name === 'slot' };
}

export const svelteTags: ComponentReader = async (code, root) => {
  const compiler = loadInstalled<Compiler>(root, 'svelte', 'svelte/compiler');
  if (!compiler) return [];
  // Replace a byte-order mark with a space. Svelte 5 would strip it, which would shift all offsets.
  const markup = await compiler.preprocess(code.replace(/^\uFEFF/, ' '), { script: blank, style: blank });
  return [...nodesIn<Node>(compiler.parse(markup.code).html)].flatMap(([node, parent]) =>
    node.type === 'Element'
      ? tagAt(code, node.start, node.name ?? '', node.attributes.map(attributeOf), parent?.name)
      : [],
  );
};
