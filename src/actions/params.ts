// The kinds of argument that actions take, and how each is parsed.
import names from 'color-name';
import type { Point } from '../geometry.js';
import type { Rgba } from './steps.js';

export type Value = string | number | undefined;

/** How the playground lets a person choose a value. */
export type Control =
  | { kind: 'number'; min: number; max: number; step: number }
  | { kind: 'choice'; options: readonly string[] }
  | { kind: 'colour' }
  | { kind: 'text' };

/** One argument of an action. */
export interface Param<T extends Value = Value> {
  name: string;
  /** Completes the sentence "expected …". */
  accepts: string;
  /** The TypeScript type of the argument in the builder. */
  type: string;
  control: Control;
  /** The canonical value, or `undefined` if the text is not accepted. */
  parse(text: string): T | undefined;
  optional?: boolean;
  fallback?: T;
  /** Commas in this argument are part of it. */
  greedy?: boolean;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;

export function number(name: string, min: number, max: number): Param<number> {
  return {
    name,
    accepts: `a number from ${min} to ${max}`,
    type: 'number',
    control: { kind: 'number', min, max, step: max - min > 20 ? 1 : max - min > 1 ? 0.1 : 0.01 },
    parse(text) {
      // Four decimals keep the canonical text free of exponents.
      const value = DECIMAL.test(text.trim()) ? Math.round(Number(text) * 1e4) / 1e4 + 0 : Number.NaN;
      return value >= min && value <= max ? value : undefined;
    },
  };
}

export function integer(name: string, min: number, max: number): Param<number> {
  const { parse } = number(name, min, max);
  return {
    name,
    accepts: `a whole number from ${min} to ${max}`,
    type: 'number',
    control: { kind: 'number', min, max, step: 1 },
    parse: (text) => (Number.isInteger(parse(text)) ? parse(text) : undefined),
  };
}

/** No image is larger; the configured limits are enforced on the plan. */
export const MAX_LENGTH = 1_000_000;

/** Templates compute sizes, so a fraction is rounded. */
export function rounded(name: string, min: number, max: number): Param<number> {
  const whole = integer(name, min, max);
  return {
    ...whole,
    parse: (text) => (DECIMAL.test(text.trim()) ? whole.parse(String(Math.round(Number(text)))) : undefined),
  };
}

export function length(name: string): Param<number> {
  return { ...rounded(name, 1, MAX_LENGTH), accepts: 'a number of pixels, 1 or more' };
}

export function choice<const T extends string>(
  name: string,
  options: readonly T[],
  aliases: Record<string, NoInfer<T>> = {},
): Param<T> {
  const known = new Map([...options.map((option): [string, T] => [option, option]), ...Object.entries(aliases)]);
  return {
    name,
    accepts: `one of ${options.join(', ')}`,
    type: [...known.keys()].map((option) => `'${option}'`).join(' | '),
    control: { kind: 'choice', options },
    parse: (text) => known.get(text.trim().toLowerCase()),
  };
}

export function flag(name: string): Param<number> {
  const words = choice(name, ['0', '1'], { true: '1', false: '0', on: '1', off: '0', yes: '1', no: '0' });
  return {
    ...words,
    accepts: '0 or 1',
    type: 'boolean | 0 | 1',
    fallback: undefined,
    parse: (text) => (words.parse(text) === undefined ? undefined : Number(words.parse(text))),
  };
}

export function text(name: string, accepts = 'text', pattern = /^\P{Cc}{1,1000}$/u): Param<string> {
  const parse = (value: string): string | undefined => (pattern.test(value) ? value.toWellFormed() : undefined);
  return { name, accepts, type: 'string', control: { kind: 'text' }, parse };
}

const NAMED_COLOURS = new Map(Object.entries(names).map(([name, rgb]) => [name, Buffer.from(rgb).toString('hex')]));

export function colour(name: string): Param<string> {
  return {
    name,
    accepts: 'a colour (0xrrggbb, rrggbb, rgb, a CSS name or transparent)',
    type: 'string',
    control: { kind: 'colour' },
    parse(written) {
      const value = written.trim().toLowerCase();
      if (value === 'transparent') return value;
      const hex = /^(?:0x|#)?([\da-f]{6}|[\da-f]{3})$/.exec(value)?.[1];
      return hex?.length === 3 ? hex.replace(/./g, '$&$&') : (hex ?? NAMED_COLOURS.get(value));
    },
  };
}

/** The channels of a value that `colour` accepted. */
export function rgba(value: string): Rgba {
  if (value === 'transparent') return [255, 255, 255, 0];
  const rgb = Number.parseInt(value, 16);
  return [rgb >> 16, (rgb >> 8) & 255, rgb & 255, 255];
}

export const COLUMNS = ['left', 'center', 'right'] as const;
export const ROWS = ['top', 'center', 'bottom'] as const;

export function position(name: string): Param<string> {
  const options = ROWS.flatMap((row) => COLUMNS.map((column) => `${row}-${column}`));
  return choice(name, options, { center: 'center-center' });
}

/** A value that `position` accepted, as fractions of the width and height. */
export function anchorOf(value: string): Point {
  const share = (near: string, far: string): number => (value.includes(near) ? 0 : value.includes(far) ? 1 : 0.5);
  return { x: share('left', 'right'), y: share('top', 'bottom') };
}

/** A number, or else a word such as `auto`. */
export function orWord<const Word extends string>(param: Param<number>, ...words: Word[]): Param<number | Word> {
  return {
    ...param,
    accepts: `${param.accepts}, or ${words.join(' or ')}`,
    type: ['number', ...words.map((word) => `'${word}'`)].join(' | '),
    parse: (value) => words.find((word) => word === value.trim().toLowerCase()) ?? param.parse(value),
  };
}

export function optional<T extends Value>(param: Param<T>): Param<T | undefined>;
export function optional<T extends Value>(param: Param<T>, fallback: NoInfer<T>): Param<T>;
export function optional<T extends Value>(param: Param<T>, fallback?: T): Param<T | undefined> {
  return { ...param, optional: true, fallback };
}

export function greedy<T extends Value>(param: Param<T>): Param<T> {
  return { ...param, greedy: true };
}

/** The argument of a switch: a bare name means on. */
export const on: Param<number> = optional(flag('on'), 1);
