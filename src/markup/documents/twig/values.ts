// The allowlist of values that a template can hold, and of the members that it can access on them.
import { isData } from '../../../text/yaml.js';

type Member<State> = (state: State, ...args: unknown[]) => unknown;

/** Resolves member lookups for one kind of facade. */
interface Kind<State = never> {
  /** The members, by lower-case name. */
  members: Map<string, Member<State>>;
  /** The name of this kind in warnings, such as `page`. */
  title?: string;
  /** Returns the user's own data for a name, such as a sidecar value. It takes priority over `members`. */
  field?(state: State, name: string): unknown;
}

const facades = new WeakMap<object, { kind: Kind; state: unknown }>();

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Creates and unwraps the facades of one kind. A facade is an opaque object that hides its state from templates. */
export interface FacadeKind<State> {
  wrap(state: State): object;
  /** Returns the state of a facade, or `undefined` if the value is not a facade of this kind. */
  unwrap(value: unknown): State | undefined;
}

/**
 * Defines a kind of facade that has these members and no others. The members are also methods on a prototype that
 * inherits nothing, because a user's own twing environment looks them up directly.
 */
export function facadeKind<State>(
  members: Record<string, Member<State>>,
  print: (state: State) => string,
  more: Omit<Kind<State>, 'members'> = {},
): FacadeKind<State> {
  const kind = {
    ...more,
    members: new Map(Object.entries(members).map(([name, member]) => [name.toLowerCase(), member])),
  };
  const unwrap = (value: unknown): State | undefined => {
    const known = isObject(value) ? facades.get(value) : undefined;
    return known?.kind === kind ? (known.state as State) : undefined;
  };
  const prototype = Object.create(null);
  for (const [name, member] of Object.entries<Member<State>>({ ...members, toString: print })) {
    Object.defineProperty(prototype, name, {
      value(this: object, ...args: unknown[]) {
        return member(unwrap(this) as State, ...args);
      },
    });
  }
  return {
    unwrap,
    wrap(state) {
      const facade = Object.create(prototype);
      facades.set(facade, { kind, state });
      return facade;
    },
  };
}

const trusted = new WeakSet<object>();

/** Marks text as safe HTML, in the form that twing recognises as markup. */
export function safe(content: string): object {
  const text = (): string => content;
  const members = { content, charset: 'UTF-8', count: content.length, toString: text, toJSON: text };
  const markup = Object.create(
    null,
    Object.fromEntries(Object.entries(members).map(([name, value]) => [name, { value }])),
  );
  trusted.add(markup);
  return markup;
}

export const isSafe = (value: unknown): boolean => isObject(value) && trusted.has(value);

export const isFacade = (value: unknown): boolean => isObject(value) && facades.has(value);

export const titleOf = (value: unknown): string | undefined =>
  isObject(value) ? (facades.get(value)?.kind.title ?? (value as WithMethods)[TITLE]) : undefined;

const TITLE = Symbol('title');

/** Adds methods to a map, without making them entries of it. */
export function withMethods(
  map: Map<unknown, unknown>,
  methods: Record<string, (...args: unknown[]) => unknown>,
  title?: string,
): object {
  const lowered = Object.entries(methods).map(([name, method]) => [name.toLowerCase(), method] as const);
  return Object.assign(map, { [METHODS]: new Map(lowered), [TITLE]: title });
}

/** The key under which a map holds its methods, such as `media.images()`. */
export const METHODS = Symbol('methods');
type WithMethods = Map<unknown, unknown> & {
  [METHODS]?: ReadonlyMap<string, (...args: unknown[]) => unknown>;
  [TITLE]?: string;
};

/**
 * Returns a function that reads or calls an allowed member, or `undefined` if there is no such member. `how` is the
 * syntax: `array` for `a[b]`, `method` for `a.b()`, and `any` for `a.b`.
 */
export function memberOf(
  target: unknown,
  name: unknown,
  how: 'array' | 'method' | 'any',
): ((...args: unknown[]) => unknown) | undefined {
  const key =
    typeof name === 'boolean' || typeof name === 'number'
      ? Math.trunc(Number(name))
      : isSafe(name)
        ? String(name)
        : name;
  if (target instanceof Map) {
    if (how !== 'method' && target.has(key)) return () => target.get(key);
    return how === 'array' ? undefined : (target as WithMethods)[METHODS]?.get(String(key).toLowerCase());
  }
  if (Array.isArray(target)) {
    return how !== 'method' && typeof key === 'number' && key in target ? () => target[key] : undefined;
  }
  const facade = isObject(target) ? facades.get(target) : undefined;
  const field = how === 'method' ? undefined : facade?.kind.field?.(facade.state as never, String(key));
  if (field !== undefined || how === 'array') return field === undefined ? undefined : () => field;
  const lower = String(key).toLowerCase();
  const member = facade?.kind.members.get(lower) ?? facade?.kind.members.get(`get${lower}`);
  return member && ((...args) => member(facade?.state as never, ...args));
}

/**
 * Converts data from YAML or a plugin to maps and primitives for Twig. Dates and facades are kept. An instance of any
 * other class becomes its string form.
 */
export function toTwig(value: unknown): unknown {
  const entries = (pairs: Iterable<[unknown, unknown]>): unknown =>
    new Map([...pairs].map(([key, item]) => [toTwig(key), toTwig(item)]));
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (!isObject(value) || value instanceof Date || isFacade(value) || isSafe(value) || METHODS in value) return value;
  if (Array.isArray(value) || value instanceof Set) return entries([...value].entries());
  if (value instanceof Map) return entries(value);
  return isData(value) ? entries(Object.entries(value)) : String(value);
}

export function fromTwig(value: unknown): unknown {
  if (!(value instanceof Map)) return value;
  const entries = [...value].map(([key, item]) => [key, fromTwig(item)]);
  return entries.every(([key], index) => key === index) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}
