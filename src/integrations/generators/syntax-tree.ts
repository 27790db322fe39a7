// Walks the syntax tree of any compiler.

/** Yields each node with its parent node. A node is any object that has a `type`. */
export function* nodesIn<Node extends { type: unknown }>(tree: object): Generator<[node: Node, parent?: Node]> {
  const seen = new Set<unknown>();
  const pending: [value: object, parent?: Node][] = [[tree]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [value, parent] = next;
    const node = 'type' in value ? (value as Node) : undefined;
    if (node) yield [node, parent];
    for (const child of Object.values(value)) {
      if (typeof child !== 'object' || child === null || seen.has(child)) continue;
      seen.add(child);
      pending.push([child, node ?? parent]);
    }
  }
}
