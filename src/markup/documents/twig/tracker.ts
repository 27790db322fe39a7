// Tracks a running template, to give its warnings a file and line.
import type { TwingSynchronousNodeExecutor } from 'twing';
import { GravureError, quote } from '../../../errors.js';
import type { Warning } from '../../context.js';
import { type Reporting, report } from '../../warnings.js';
import type { Budget } from './budget.js';
import { fenced, type TwigNode } from './fence.js';
import type { Miss, Reporter } from './reporter.js';

/** The node types that only test whether a value exists. */
const TESTS = new Set(['test', 'not', 'and', 'or']);
/** The node types that update the current file and line. */
const PLACED = new Set(['attribute_accessor', 'filter', 'function', 'print', 'apply']);
/** The node types that pass a value to another template or macro, which may still test it. */
const HANDS_ON = new Set(['include', 'embed', 'method_call', 'with']);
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

/** Tracks a template as it runs. It gives warnings their file and line, and tells a tested value from a used one. */
export class Tracker implements Reporter {
  place: Omit<Warning, 'message'> = {};

  readonly #reporting: Reporting;
  readonly #offsets: ReadonlyMap<string, number>;
  readonly #budget: Budget;
  readonly #running: TwigNode[] = [];
  readonly #missesByVariable = new Map<unknown, Miss>();
  /** The first miss inside each `set` tag that is running. */
  readonly #assigned = new Map<TwigNode, Miss>();

  /** `offsets` maps a template's name to the number of lines before it in its file, such as front matter. */
  constructor(reporting: Reporting, offsets: ReadonlyMap<string, number>, budget: Budget) {
    this.#budget = budget;
    this.#reporting = reporting;
    this.#offsets = offsets;
  }

  fault(error: unknown): void {
    report(error, this.place, this.#reporting);
  }

  /** Walks up from the current node to see how the missing value is used, and warns unless it is tested. */
  missed(miss: Miss): void {
    for (let depth = this.#running.length - 1; depth > 0; depth--) {
      const [parent, node] = this.#running.slice(depth - 1, depth + 1) as [TwigNode, TwigNode];
      if (isTested(node, parent)) return;
      if (parent.type === 'print' || parent.type === 'for') break;
      if (parent.type === 'if' || (HANDS_ON.has(parent.type) && !miss.lacked)) return;
      if (parent.type === 'set') {
        this.#assigned.set(parent, this.#assigned.get(parent) ?? miss);
        return;
      }
    }
    report(
      new GravureError('not_found', miss.message),
      { ...this.place, ...(miss.cms && { cms: true }) },
      this.#reporting,
    );
  }

  get executor(): TwingSynchronousNodeExecutor {
    const lacks = (title: string, member: string): void => {
      const cms = title !== 'medium' && CMS_MEMBERS.test(member);
      const where = title === 'medium' ? ', and its sidecar no such key' : '';
      this.missed({ message: `A ${title} has no member ${quote(member)}${where}`, lacked: true, ...(cms && { cms }) });
    };
    return fenced((node, context, run) => {
      const file = context.template.source.name;
      if (PLACED.has(node.type)) this.place = { file, line: node.line + (this.#offsets.get(file) ?? 0) };
      this.#running.push(node);
      try {
        const result = run();
        this.#budget.spend(node, result, this.#running.at(-2));
        this.#note(node, result, (name) => context.context.get(name));
        return result;
      } finally {
        this.#running.pop();
      }
    }, lacks);
  }

  /** Remembers which variables hold the result of a miss, and reports the miss when such a variable is used. */
  #note(node: TwigNode, result: unknown, variable: (name: string) => unknown): void {
    const name = String(node.attributes.name);
    if (node.type === 'name' && (result === undefined || result === null || result === false)) {
      const isCms = CMS_VARIABLES.has(name) && this.#running.at(-2)?.type === 'attribute_accessor';
      const miss = this.#missesByVariable.get(name);
      if (miss) this.missed(miss);
      else if (isCms) this.missed({ message: `Gravure lacks Grav's ${quote(name)}`, lacked: true, cms: true });
    }
    if (node.type !== 'set') return;
    const miss = this.#assigned.get(node);
    this.#assigned.delete(node);
    for (const each of Object.values(node.children.names?.children ?? {})) {
      const target = String(each?.attributes.name);
      this.#missesByVariable.delete(target);
      // If the missing value has become part of another value, no later test can detect it, so report it now.
      if (miss && variable(target) && (miss.lacked || typeof variable(target) === 'string')) this.missed(miss);
      else if (miss) this.#missesByVariable.set(target, miss);
    }
  }
}
