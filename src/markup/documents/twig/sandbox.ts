// The template sandbox: allows only the values that values.ts lists, whichever function, filter or tag made them.
import type { TwingSynchronousEnvironment, TwingSynchronousNodeExecutor } from 'twing';
import { escapeHtml } from '../../../text/element.js';
import { isData } from '../../../text/yaml.js';
import { loadTwing } from './load-twing.js';
import { facadeKind, isFacade, isObject, isSafe, METHODS, memberOf, safe, titleOf, toTwig } from './values.js';

export interface TwigNode {
  type: string;
  line: number;
  attributes: Record<string, unknown>;
  children: Record<string, TwigNode | undefined>;
}

type Context = Parameters<TwingSynchronousNodeExecutor>[1];
export type Executor = (node: TwigNode, context: Context) => unknown;

/** Called when a template accesses a member that a page, a medium or a collection does not have. */
type OnUnknownMember = (title: string, member: string) => void;

const DATE_PARTS = ['year', 'month', 'day', 'hour', 'minute', 'second', 'weekday'];
const DATE_METHODS = ['toISO', 'toISODate', 'toFormat', 'toMillis', 'toSeconds'];

/** twing's dates and templates are wrapped in facades, and unwrapped only for the nodes that operate on them. */
const dates = facadeKind<object>(
  Object.fromEntries([
    ...DATE_PARTS.map((name) => [name, (date: object) => Reflect.get(date, name)]),
    ...DATE_METHODS.map((name) => [
      name,
      (date: object, form: unknown) => Reflect.get(date, name)?.call(date, form && String(form)),
    ]),
  ]),
  String,
);
const templates = facadeKind<object>({}, () => '');

const TAKES_DATES =
  /^(date|date_modify|min|max|json_encode|is_(not_)?equal_to|is_(greater|less)_than(_or_equal_to)?|spaceship)$/;
const TAKES_TEMPLATES = /^(include|embed|import|template|block_function)$/;
/** twing throws if these filters get a missing value. PHP treats that as an empty string. */
const TAKES_TEXT = /^(upper|lower|capitalize|title|trim|striptags|url_encode|replace|split)$/;
/** twing marks the results of these filters as safe HTML, even if their input was not. */
const MAKES_MARKUP = new Set(['spaceless', 'nl2br']);

const nameOf = (node: TwigNode | undefined): string => String(node?.attributes.operatorName ?? node?.type);

const isLiteral = (node: TwigNode | undefined): boolean =>
  node?.type === 'constant' ||
  (/^(array|hash)$/.test(node?.type ?? '') && Object.values(node?.children ?? {}).every(isLiteral));

function escaped(value: unknown): unknown {
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, escaped(item)]));
  if (Array.isArray(value)) return value.map(escaped);
  return typeof value === 'string' || isFacade(value) ? escapeHtml(String(value)) : value;
}

/**
 * Returns a value in a form that a template may hold, or `undefined` if it has none. `arrows` holds the template's own
 * arrow functions.
 */
function sanitised(value: unknown, arrows: WeakSet<object>): unknown {
  if (typeof value === 'function') return arrows.has(value) ? value : undefined;
  if (!isObject(value) || isFacade(value) || isSafe(value) || Array.isArray(value)) return value;
  if (Object.getPrototypeOf(value) === Map.prototype || METHODS in value) return value;
  if (loadTwing().isAMarkup(value)) return safe(String(value));
  if (value instanceof Date || 'isLuxonDateTime' in value) return dates.wrap(value);
  // Put the template in a prototype, so that `include` cannot read its members as variables.
  if ('ast' in value) return templates.wrap(Object.create(value));
  return isData(value) ? toTwig(value) : undefined;
}

/** Unwraps a date or a template if the parent node operates on it. */
function unwrappedFor(parent: TwigNode | undefined, value: unknown): unknown {
  const name = nameOf(parent);
  if (TAKES_DATES.test(name)) return dates.unwrap(value) ?? value;
  if (!TAKES_TEMPLATES.test(name) && parent !== undefined) return value;
  const unwrapTemplate = (each: unknown): unknown => templates.unwrap(each) ?? each;
  return Array.isArray(value) ? value.map(unwrapTemplate) : unwrapTemplate(value);
}

function lookUp({ attributes, children }: TwigNode, context: Context, onUnknownMember: OnUnknownMember): unknown {
  const run = (child: TwigNode | undefined): unknown => context.nodeExecutor(child as never, context);
  const [target, name, args] = [run(children.target), run(children.attribute), run(children.arguments)];
  const member = memberOf(target, name, attributes.type as 'array' | 'method' | 'any');
  const title = member ? undefined : titleOf(target);
  if (title) onUnknownMember(title, String(name));
  return attributes.shouldTestExistence ? member !== undefined : member?.(...(args as Map<unknown, unknown>).values());
}

/** Returns a node executor that sanitises the result of every node. `watch` wraps the execution of each node. */
export function sandboxedExecutor(
  watch: (node: TwigNode, context: Context, run: () => unknown) => unknown,
  onUnknownMember: OnUnknownMember,
): TwingSynchronousNodeExecutor {
  const { executeNodeSynchronously } = loadTwing();
  const [stack, arrows] = [[] as TwigNode[], new WeakSet<object>()];

  /**
   * Prepares a filter's operand or argument, so that untrusted text is escaped wherever it is used. The operand in an
   * `apply` block is trusted, because it is the template's own output and is already escaped.
   */
  function forFilter(value: unknown, node: TwigNode, filter: TwigNode, applied: boolean): unknown {
    const name = nameOf(filter);
    if (node !== filter.children.operand) return applied && !isLiteral(node) ? escaped(value) : value;
    if (TAKES_TEXT.test(name)) return value ?? '';
    if (name === 'markdown' && applied) return safe(String(value ?? ''));
    return MAKES_MARKUP.has(name) && node.type !== 'constant' && !isSafe(value)
      ? escapeHtml(String(value ?? ''))
      : value;
  }

  const executor: Executor = (node, context) => {
    const [grandparent, parent] = [stack.at(-2), stack.at(-1)];
    stack.push(node);
    let result: unknown;
    try {
      result = watch(node, context, () =>
        node.type === 'attribute_accessor'
          ? lookUp(node, context, onUnknownMember)
          : executeNodeSynchronously(node as never, context),
      );
    } finally {
      stack.pop();
    }
    if (node.type === 'arrow_function') arrows.add(result as object);
    const value = unwrappedFor(parent, sanitised(result, arrows));
    return parent?.type === 'filter' ? forFilter(value, node, parent, grandparent?.type === 'apply') : value;
  };
  return executor as unknown as TwingSynchronousNodeExecutor;
}

/**
 * Replaces twing's `constant(name, object)`, which can read any property of any value. This one reads only variables.
 */
export function restrictConstant(environment: TwingSynchronousEnvironment): void {
  const twing = loadTwing();
  const accepted = [{ name: 'name' }, { name: 'object', defaultValue: null }];
  const constant = ({ context }: Context, name: unknown, object: unknown): unknown =>
    object ? undefined : context.get(String(name));
  environment.addFunction(twing.createSynchronousFunction('constant', constant, accepted));
  const equals = (context: Context, value: unknown, name: unknown, object: unknown): boolean =>
    value === constant(context, name, object);
  environment.addTest(twing.createSynchronousTest('constant', equals, accepted));
}
