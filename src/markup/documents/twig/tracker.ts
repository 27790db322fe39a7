// Tracks a running template, to give its warnings a file and line.
import type { TwingSynchronousNodeExecutor } from 'twing';
import { GravureError, quote } from '../../../errors.js';
import type { Warning } from '../../context.js';
import { type Reporting, report } from '../../warnings.js';
import type { Budget } from './budget.js';
import type { Miss, Reporter } from './reporter.js';
import { sandboxedExecutor, type TwigNode } from './sandbox.js';

/** The node types that only test whether a value exists. */
const TESTS = new Set(['test', 'not', 'and', 'or']);
/** The node types that update the current file and line. */
const SETS_LOCATION = new Set(['attribute_accessor', 'filter', 'function', 'print', 'apply']);
/** The node types that pass a value to another template or macro, which may still test it. */
const PASSES_VALUE = new Set(['include', 'embed', 'method_call', 'with']);
const CMS_VARIABLES = new Set(['assets', 'taxonomy', 'uri', 'forms', 'form', 'browser']);
/** The members of Grav's pages that deal with menus, feeds and access. Any other unknown member may be a typo. */
const CMS_MEMBERS =
  /^(get)?(menu|taxonomy|metadata|summary|active(child)?|home|root|is[a-z]+|(prev|next|adjacent)sibling|topparent|rawroute|routable|canonical|permalink|forms?|modular\w*|module|translatedlanguages|template\w+|evaluate|id|name|modified|params|redirect|ofType|dateformat|publishdate)$/i;

function isTested(node: TwigNode, parent: TwigNode): boolean {
  const { type, children, attributes } = parent;
  if (TESTS.has(type)) return true;
  if (type === 'conditional' || type === 'nullish_coalescing') return node === children.expr1;
  return type === 'filter' && attributes.operatorName === 'default' && node === children.operand;
}

/** Adds the file and line to warnings, and suppresses a warning if the template only tests the missing value. */
export class Tracker implements Reporter {
  location: Omit<Warning, 'message'> = {};

  readonly #reporting: Reporting;
  readonly #offsets: ReadonlyMap<string, number>;
  readonly #budget: Budget;
  readonly #stack: TwigNode[] = [];
  readonly #missesByVariable = new Map<unknown, Miss>();
  /** The first miss inside each `set` tag that is running. */
  readonly #missesBySet = new Map<TwigNode, Miss>();

  /** `offsets` maps a template's name to the number of lines before it in its file, such as front matter. */
  constructor(reporting: Reporting, offsets: ReadonlyMap<string, number>, budget: Budget) {
    this.#budget = budget;
    this.#reporting = reporting;
    this.#offsets = offsets;
  }

  reportError(error: unknown): void {
    report(error, this.location, this.#reporting);
  }

  /** Walks up from the current node to see how the missing value is used, and warns unless it is tested. */
  reportMiss(miss: Miss): void {
    for (let depth = this.#stack.length - 1; depth > 0; depth--) {
      const [parent, node] = this.#stack.slice(depth - 1, depth + 1) as [TwigNode, TwigNode];
      if (isTested(node, parent)) return;
      if (parent.type === 'print' || parent.type === 'for') break;
      if (parent.type === 'if' || (PASSES_VALUE.has(parent.type) && !miss.unsupported)) return;
      if (parent.type === 'set') {
        this.#missesBySet.set(parent, this.#missesBySet.get(parent) ?? miss);
        return;
      }
    }
    report(
      new GravureError('not_found', miss.message),
      { ...this.location, ...(miss.cms && { cms: true }) },
      this.#reporting,
    );
  }

  get executor(): TwingSynchronousNodeExecutor {
    const onUnknownMember = (title: string, member: string): void => {
      const cms = title !== 'medium' && CMS_MEMBERS.test(member);
      const where = title === 'medium' ? ', and its sidecar has no such key' : '';
      this.reportMiss({
        message: `A ${title} has no member ${quote(member)}${where}`,
        unsupported: true,
        ...(cms && { cms }),
      });
    };
    return sandboxedExecutor((node, context, run) => {
      const file = context.template.source.name;
      if (SETS_LOCATION.has(node.type)) this.location = { file, line: node.line + (this.#offsets.get(file) ?? 0) };
      this.#stack.push(node);
      try {
        const result = run();
        this.#budget.spend(node, result, this.#stack.at(-2));
        this.#trackVariables(node, result, (name) => context.context.get(name));
        return result;
      } finally {
        this.#stack.pop();
      }
    }, onUnknownMember);
  }

  /** Remembers which variables hold the result of a miss, and reports the miss when such a variable is used. */
  #trackVariables(node: TwigNode, result: unknown, variable: (name: string) => unknown): void {
    const name = String(node.attributes.name);
    if (node.type === 'name' && (result === undefined || result === null || result === false)) {
      const isCms = CMS_VARIABLES.has(name) && this.#stack.at(-2)?.type === 'attribute_accessor';
      const miss = this.#missesByVariable.get(name);
      if (miss) this.reportMiss(miss);
      else if (isCms)
        this.reportMiss({
          message: `Gravure does not support Grav's variable ${quote(name)}`,
          unsupported: true,
          cms: true,
        });
    }
    if (node.type !== 'set') return;
    const miss = this.#missesBySet.get(node);
    this.#missesBySet.delete(node);
    for (const each of Object.values(node.children.names?.children ?? {})) {
      const target = String(each?.attributes.name);
      this.#missesByVariable.delete(target);
      // If the missing value has become part of another value, no later test can detect it, so report it now.
      if (miss && variable(target) && (miss.unsupported || typeof variable(target) === 'string')) this.reportMiss(miss);
      else if (miss) this.#missesByVariable.set(target, miss);
    }
  }
}
