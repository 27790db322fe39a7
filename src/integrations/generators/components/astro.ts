// Finds the tags of an Astro component with Astro's compiler, which is in Go up to Astro 6 and in Rust after that.
import type { WrittenAttribute, WrittenTag } from '../../../markup/documents/edit-tags.js';
import { tagsIn } from '../../../markup/documents/html.js';
import { nodesIn } from '../syntax-tree.js';
import { type ComponentReader, loadInstalled, tagAt } from './compiler.js';

interface GoNode {
  type: string;
  name: string;
  kind: 'quoted' | 'empty' | 'expression' | 'template-literal' | 'shorthand' | 'spread';
  value: string;
  attributes: GoNode[];
  /** The offset is in UTF-8 bytes. */
  position: { start: { offset: number } };
}

/** A JSX node. A name with a colon is split into `namespace` and `name`. */
interface RustNode {
  type: string;
  start: number;
  end: number;
  name?: { name: string | { name: string }; namespace?: { name: string } };
  value?: { type: string } | null;
  attributes: RustNode[];
  openingElement?: RustNode;
}

type Compiler = { parse(code: string): { ast: object } | Promise<{ ast: object }> };

const PLAIN_ATTRIBUTE = /[^\s=>/]+(?:\s*=\s*(?:"[^"]*"|'[^']*'|[^\s>]+))?/y;

function attributeOf(code: string, name: string, start: number, end: number, isPlain: boolean): WrittenAttribute {
  // Astro outputs a plain attribute unchanged, so parse its value as HTML.
  const value = isPlain ? tagsIn(`<img ${code.slice(start, end)}>`)[0]?.attributes[0]?.value : undefined;
  return { name: name === 'class:list' ? 'class' : name, value, start, end, movesToWrapper: name === 'slot' };
}

/** The Go compiler reports an attribute's start and value, but not its end, so this function finds the end. */
function goAttribute(code: string, { kind, name, value }: GoNode, start: number): WrittenAttribute {
  if (kind === 'quoted' || kind === 'empty') {
    PLAIN_ATTRIBUTE.lastIndex = start;
    return attributeOf(code, name, start, start + (PLAIN_ATTRIBUTE.exec(code)?.[0].length ?? 0), true);
  }
  const afterValue = code.indexOf(value, start + name.length) + value.length;
  const end = code.indexOf(kind === 'template-literal' ? '`' : '}', afterValue) + 1;
  return attributeOf(code, kind === 'spread' ? '' : name, start, end, false);
}

function goTags(code: string, tree: object): WrittenTag[] {
  const bytes = Buffer.from(code);
  const startOf = ({ position }: GoNode): number => bytes.toString('utf8', 0, position.start.offset).length;
  return [...nodesIn<GoNode>(tree)].flatMap(([node, parent]) => {
    // Skip the elements that the compiler inserts implicitly, as a browser does.
    if (node.type !== 'element' || !node.position || !code.startsWith(`<${node.name}`, startOf(node))) return [];
    const attributes = node.attributes.map((attribute) => goAttribute(code, attribute, startOf(attribute)));
    return tagAt(code, startOf(node), node.name, attributes, parent?.name);
  });
}

function nameOf({ name: { name, namespace } = { name: '' } }: RustNode): string {
  return typeof name === 'string' ? name : `${namespace?.name}:${name?.name}`;
}

function rustTags(code: string, tree: object): WrittenTag[] {
  return [...nodesIn<RustNode>(tree)].flatMap(([{ openingElement: tag }, parent]) => {
    if (!tag) return [];
    const attributes = tag.attributes.map((each) =>
      attributeOf(code, nameOf(each), each.start, each.end, each.value === null || each.value?.type === 'Literal'),
    );
    return tagAt(code, tag.start, nameOf(tag), attributes, parent?.openingElement && nameOf(parent.openingElement));
  });
}

export const astroTags: ComponentReader = async (code, root) => {
  const compiler = loadInstalled<Compiler>(root, 'astro', '@astrojs/compiler-rs', '@astrojs/compiler');
  const { ast = {} } = (await compiler?.parse(code)) ?? {};
  return 'children' in ast ? goTags(code, ast) : rustTags(code, ast);
};
