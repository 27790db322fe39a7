// Finds the tags of a Vue component with Vue's compiler.
import type { WrittenAttribute } from '../../../markup/documents/edit-tags.js';
import { nodesIn } from '../syntax-tree.js';
import { type ComponentReader, loadInstalled, tagAt } from './compiler.js';

interface Node {
  type: number;
  tag?: string;
  tagType?: number;
  props: Node[];
  /** For a directive, the full name is in `rawName`. */
  name: string;
  rawName?: string;
  value?: { content: string };
  loc: { start: { offset: number }; end: { offset: number } };
}

type Compiler = { parse(code: string): { descriptor: { template?: { ast?: object } } } };

/** The `tagType` of an HTML element, as opposed to a component or a slot. */
const PLAIN_ELEMENT = 0;
const BINDING = /^(:|v-bind(:|$))/;
const WRAPPER_ATTRIBUTE = /^(v-(if|else-if|else|for|show)|key)$/;

/** Interprets an attribute's name as Vue does: `:alt` computes `alt`, and `v-bind` spreads an object. */
export function asVueReads({ name: written, value, start, end }: WrittenAttribute): WrittenAttribute {
  const name = written.replace(BINDING, '');
  return {
    name,
    value: name === written ? value : undefined,
    start,
    end,
    movesToWrapper: WRAPPER_ATTRIBUTE.test(name),
  };
}

export const vueTags: ComponentReader = async (code, root) => {
  const tree = loadInstalled<Compiler>(root, 'vitepress', 'vue/compiler-sfc')?.parse(code).descriptor.template?.ast;
  return [...nodesIn<Node>(tree ?? {})].flatMap(([{ tag, tagType, props, loc }, parent]) => {
    if (!tag || tagType !== PLAIN_ELEMENT) return [];
    const attributes = props.map(({ name, rawName, value, loc: { start, end } }) =>
      asVueReads({ name: rawName ?? name, value: value?.content ?? '', start: start.offset, end: end.offset }),
    );
    return tagAt(code, loc.start.offset, tag, attributes, parent?.tag);
  });
};
