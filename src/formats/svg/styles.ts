// Resolves the CSS that librsvg does not support: custom properties, and the background of the root element.
import { selectAll } from 'css-select';
import render from 'dom-serializer';
import { type Document, Element, isTag } from 'domhandler';
import { DomUtils, parseDocument } from 'htmlparser2';
import { rootOf, sizeOf, viewBoxOf } from './document.js';

interface Declaration {
  name: string;
  value: string;
  /** The cascade priority. The highest wins, and the last declaration wins a tie. */
  priority: number;
}

type Variables = ReadonlyMap<string, string>;

/** The priority of an inline style, and the amount that `!important` adds. Both exceed any normal specificity. */
const [INLINE, IMPORTANT] = [1e6, 1e7];
/** Limits the expansion of variables that refer to each other, and of nested `<use>` elements. */
const LIMIT = { depth: 8, value: 100_000, copies: 2000 };
const VARIABLE = /var\(\s*(--[\w-]+)\s*(?:,((?:[^()]|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))*))?\)/g;
const COLOUR = /#[\da-f]{3,8}\b|\b(rgb|hsl|hwb)a?\([^)]*\)|^[a-z]+$/i;

function declarationsOf(block: string, priority: number): Declaration[] {
  return [...block.matchAll(/([\w-]+)\s*:((?:&\w+;|[^;("']|\([^)]*\)|"[^"]*"|'[^']*')*)/g)].map(
    ([, name = '', text = '']) => {
      const value = text.replace(/!\s*important\s*$/i, '');
      return { name, value: value.trim(), priority: priority + (value === text ? 0 : IMPORTANT) };
    },
  );
}

function specificity(selector: string): number {
  const count = (pattern: RegExp): number => selector.match(pattern)?.length ?? 0;
  return 1 + 1e4 * count(/#/g) + 100 * count(/[.[:]/g) + count(/(^|[\s>+~])[a-z]/gi);
}

/** Returns the top-level rules. Those inside at-rules, such as for dark mode or print, do not apply to an image. */
function rulesOf(css: string): { selector: string; block: string }[] {
  const rules: { selector: string; block: string }[] = [];
  let [depth, from, head] = [0, 0, ''];
  for (const { 0: mark, index } of css.matchAll(/[{}]/g)) {
    if (mark === '{' && depth++ === 0)
      [head, from] = [css.slice(from, index).replace(/^\s*(@[^;]*;\s*)*/, ''), index + 1];
    if (mark !== '}' || depth === 0 || --depth > 0) continue;
    const block = css.slice(from, index);
    if (!head.startsWith('@'))
      rules.push(...head.split(/,(?![^(]*\))/).map((selector) => ({ selector: selector.trim(), block })));
    from = index + 1;
  }
  return rules;
}

function matchedRules(document: Document): Map<Element, Declaration[]> {
  const matched = new Map<Element, Declaration[]>();
  const sheets = DomUtils.findAll(({ name }) => /^(\w+:)?style$/.test(name), document.children);
  const css = DomUtils.textContent(sheets)
    .replace(/\/\*.*?\*\//gs, '')
    .replaceAll('&gt;', '>');
  for (const { selector, block } of rulesOf(css)) {
    const declarations = declarationsOf(block, specificity(selector));
    try {
      for (const element of selectAll<Document | Element, Element>(selector, document, { xmlMode: true })) {
        matched.set(element, [...(matched.get(element) ?? []), ...declarations]);
      }
    } catch {
      // Browsers also ignore a selector that they do not support.
    }
  }
  return matched;
}

/** Substitutes every `var()` in a value. */
function resolved(value: string, variables: Variables, depth = 0): string {
  if (depth > LIMIT.depth) return 'unset';
  const text = value.replace(VARIABLE, (_, name: string, fallback = 'unset') =>
    resolved(variables.get(name) ?? fallback.trim(), variables, depth + 1),
  );
  if (text.length > LIMIT.value) throw new Error('its CSS variables expand to a value that is too long');
  return text;
}

class Cascade {
  readonly #document: Document;
  readonly #rules: Map<Element, Declaration[]>;
  readonly #pendingStyles: [Element, string][] = [];
  #copies = 0;

  constructor(document: Document) {
    this.#document = document;
    this.#rules = matchedRules(document);
  }

  /** Returns the cascaded value of each property of an element. Any CSS rule overrides a presentation attribute. */
  valuesOf(element: Element): Map<string, string> {
    const attributes = Object.entries(element.attribs).filter(
      ([name, value]) => name !== 'style' && value.includes('var('),
    );
    const all = [
      ...attributes.map(([name, value]) => ({ name, value, priority: 0 })),
      ...(this.#rules.get(element) ?? []),
      ...declarationsOf(element.attribs.style ?? '', INLINE),
    ];
    return new Map(all.sort((a, b) => a.priority - b.priority).map(({ name, value }) => [name, value]));
  }

  /**
   * Resolves the values that use variables in an element and its descendants, and queues them for `write`. Returns the
   * variables in scope on the element.
   */
  resolve(element: Element, inherited: Variables): Variables {
    const values = [...this.valuesOf(element)];
    const own = values.filter(([name]) => name.startsWith('--'));
    const variables = own.length > 0 ? new Map([...inherited, ...own]) : inherited;
    const using = values.filter(([name, value]) => !name.startsWith('--') && value.includes('var('));
    for (const [name, value] of using)
      this.#pendingStyles.push([element, `${name}:${resolved(value, variables)}!important`]);
    if (element.name === 'use') this.#copyForUse(element, variables);
    for (const child of element.children.filter(isTag)) this.resolve(child, variables);
    return variables;
  }

  /** Writes the resolved values as inline styles. This comes last, so that `<use>` targets are copied unmodified. */
  write(): void {
    for (const [{ attribs }, declaration] of this.#pendingStyles)
      attribs.style = `${attribs.style ?? ''};${declaration}`;
  }

  /** The target of a `<use>` inherits variables from that `<use>`, so each one gets its own copy of the target. */
  #copyForUse(use: Element, variables: Variables): void {
    const link = 'href' in use.attribs ? 'href' : 'xlink:href';
    const target = DomUtils.getElementById(use.attribs[link]?.slice(1) ?? '', this.#document.children);
    const all = (top: Element): Element[] => DomUtils.findAll(() => true, [top]);
    const originals = target ? all(target) : [];
    const usesVariables = (element: Element): boolean =>
      element.name === 'use' || [...this.valuesOf(element).values()].some((value) => value.includes('var('));
    if (!target || variables.size === 0 || originals.includes(use) || !originals.some(usesVariables)) return;
    if (++this.#copies > LIMIT.copies)
      throw new Error(`it has more than ${LIMIT.copies} use elements that depend on CSS variables`);
    const copy = target.cloneNode(true);
    for (const [index, element] of all(copy).entries())
      this.#rules.set(element, this.#rules.get(originals[index] as Element) ?? []);
    copy.attribs.id = `gravure-use-${this.#copies}`;
    use.attribs[link] = `#${copy.attribs.id}`;
    DomUtils.append(use, new Element('defs', {}, [copy]));
    this.resolve(copy, variables);
  }
}

/** Resolves CSS variables, and draws the root's background, which librsvg ignores, as an oversized rectangle. */
export function withStylesResolved(text: string): string {
  const root = rootOf(text);
  // The parser would repair a truncated file, which must fail instead.
  if (!root || !text.includes(`</${root.name}`)) return text;
  const document = parseDocument(text.slice(root.start), { xmlMode: true, decodeEntities: false });
  const svg = document.children.find(isTag);
  if (!svg) return text;
  const cascade = new Cascade(document);
  const variables = cascade.resolve(svg, new Map());
  const [, background = ''] = [...cascade.valuesOf(svg)].findLast(([name]) => /^background(-color)?$/.test(name)) ?? [];
  cascade.write();

  const stated = resolved(background, variables);
  if (/gradient\(|url\(/i.test(stated))
    throw new Error('its background is a CSS gradient or image, which cannot be drawn');
  const colour = COLOUR.exec(stated)?.[0];
  if (colour && !/^(none|transparent|initial|inherit|unset)$/i.test(colour)) {
    const { x, y, width, height } = viewBoxOf(root) ?? { x: 0, y: 0, ...sizeOf(root) };
    const reach = 20 * Math.max(width, height);
    const place = { x: x - reach, y: y - reach, width: width + 2 * reach, height: height + 2 * reach };
    const attributes = Object.fromEntries(Object.entries(place).map(([name, value]) => [name, String(value)]));
    const style = `fill:${colour}!important;fill-opacity:1!important;stroke:none!important;opacity:1!important`;
    DomUtils.prependChild(svg, new Element(root.name.replace(/svg$/, 'rect'), { ...attributes, style }));
  }
  return text.slice(0, root.start) + render(document, { xmlMode: true, encodeEntities: false });
}
