// Limits a template's running time and the size of its output.
import { type Context, createContext, runInContext } from 'node:vm';
import type { TwingSynchronousEnvironment } from 'twing';
import { MAX_GROWTH } from '../../../plan/limits.js';
import type { Config } from '../../../site/config/schema.js';
import { loadTwing } from './load-twing.js';
import type { TwigNode } from './sandbox.js';
import { isSafe } from './values.js';

const MAX_ITEMS = 1e6;
/** The deadline is checked after every node. If one node runs this long past the deadline, `node:vm` terminates it. */
const GRACE_MS = 1000;

let sandbox: Context | undefined;
/** The budget of the outermost running template. A page's content may be a template too, and shares its deadline. */
let outermost: Budget | undefined;

const tooManyItems = (): Error => new Error(`A list has more than ${MAX_ITEMS} items`);

/** A range is allocated in one step, so check its length first. */
function checkRange(low: unknown, high: unknown, step: unknown = 1): void {
  if (Math.abs((Number(high) - Number(low)) / (Number(step) || 1)) >= MAX_ITEMS) throw tooManyItems();
}

export class Budget {
  readonly #seconds: number;
  readonly #bytes: number;
  #deadline = Infinity;
  #printed = 0;
  /** The start values of the `a..b` ranges that are being evaluated. */
  readonly #rangeStarts: unknown[] = [];

  constructor({ render_seconds, body_bytes }: Config['limits']) {
    this.#seconds = render_seconds;
    this.#bytes = MAX_GROWTH * body_bytes;
  }

  /**
   * Runs a template under the time limit. It runs as a `node:vm` script, because only that can be interrupted in the
   * middle of an operation, such as a regular expression that never ends.
   */
  within<T>(run: () => T): T {
    this.#deadline = outermost ? outermost.#deadline : performance.now() + 1000 * this.#seconds;
    if (outermost) return run();
    outermost = this;
    sandbox ??= createContext();
    try {
      return runInContext('run()', Object.assign(sandbox, { run }), {
        timeout: Math.ceil(1000 * this.#seconds) + GRACE_MS,
      });
    } catch (error) {
      throw Object(error).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? this.#tooSlow() : error;
    } finally {
      outermost = undefined;
    }
  }

  /** Checks the limits. Call it after each node has run. */
  spend(node: TwigNode, result: unknown, parent: TwigNode | undefined): void {
    if (performance.now() > this.#deadline) throw this.#tooSlow();
    const length = typeof result === 'string' || isSafe(result) ? String(result).length : 0;
    if (node.type === 'text') this.#printed += String(node.attributes.data).length;
    if (parent?.type === 'print') this.#printed += length;
    if (Math.max(length, this.#printed) > this.#bytes)
      throw new Error(
        `The template produced more than ${this.#bytes} characters (${MAX_GROWTH} times limits.body_bytes)`,
      );
    // Check plain maps only. A page's media are a `Map` subclass, and their `size` would list the folder.
    const isList = result instanceof Map && Object.getPrototypeOf(result) === Map.prototype;
    if (isList && result.size > MAX_ITEMS) throw tooManyItems();
    if (parent?.type !== 'range') return;
    if (node === parent.children.left) this.#rangeStarts.push(result);
    else checkRange(this.#rangeStarts.pop(), result);
  }

  #tooSlow(): Error {
    return new Error(`The template took longer than ${this.#seconds} s (limits.render_seconds)`);
  }
}

export function boundRanges(environment: TwingSynchronousEnvironment): void {
  const range = environment.functions.get('range');
  if (!range) return;
  const bounded: typeof range.callable = (context, low, high, step) => {
    checkRange(low, high, step);
    return range.callable(context, low, high, step);
  };
  environment.addFunction(loadTwing().createSynchronousFunction('range', bounded, range.acceptedArguments));
}
