// The types of argument that actions take, and their parsers.
import names from 'color-name';
import type { Point } from '../geometry.js';
import type { Rgba } from './steps.js';

/** A parsed argument. It is `undefined` if an optional argument was omitted. */
export type Value = string | number | undefined;

/** The form control that the playground shows for an argument. */
export type Control =
  | { kind: 'number'; min: number; max: number; step: number }
  | { kind: 'choice'; options: readonly string[] }
  | { kind: 'colour' }
  | { kind: 'text' };

/** One parameter of an action. Create it with a function of `param`, such as `param.integer`. */
export interface Param<T extends Value = Value> {
  /** The name shown in error messages, the playground and `gravure actions`. */
  name: string;
  /** Describes the valid values. Error messages show it after the word "expected". */
  accepts: string;
  /** The TypeScript type of the argument in the builder. */
  type: string;
  /** The form control that the playground shows. */
  control: Control;
  /** Returns the normalised value, or `undefined` if the text is invalid. */
  parse(text: string): T | undefined;
  /** True if the argument may be omitted. */
  optional?: boolean;
  /** The default value of an optional argument. */
  fallback?: T;
  /** True if the argument may contain commas. */
  greedy?: boolean;
  /** @internal True for a length in pixels, which the playground scales to its image. */
  inPixels?: boolean;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;

/**
 * A number from `min` to `max`, inclusive. It is rounded to four decimal places.
 *
 * @param name The name shown in error messages and the playground.
 * @param min The smallest valid value.
 * @param max The largest valid value.
 * @example
 * param.number('strength', 0, 1)
 */
export function number(name: string, min: number, max: number): Param<number> {
  return {
    name,
    accepts: `a number from ${min} to ${max}`,
    type: 'number',
    control: { kind: 'number', min, max, step: max - min > 20 ? 1 : max - min > 1 ? 0.1 : 0.01 },
    parse(text) {
      // With at most four decimals, the number never prints with an exponent. `+ 0` turns -0 into 0.
      const value = DECIMAL.test(text.trim()) ? Math.round(Number(text) * 1e4) / 1e4 + 0 : Number.NaN;
      return value >= min && value <= max ? value : undefined;
    },
  };
}

/**
 * A whole number from `min` to `max`, inclusive. A fraction is an error.
 *
 * @param name The name shown in error messages and the playground.
 * @param min The smallest valid value.
 * @param max The largest valid value.
 * @example
 * param.integer('size', 1, 100)
 */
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

/** An upper bound for parsing lengths. The planner enforces the configured limits, which are lower. */
export const MAX_LENGTH = 1_000_000;

/** Like `integer`, but rounds a fraction, because templates often compute sizes. */
export function rounded(name: string, min: number, max: number): Param<number> {
  const whole = integer(name, min, max);
  return {
    ...whole,
    parse: (text) => (DECIMAL.test(text.trim()) ? whole.parse(String(Math.round(Number(text)))) : undefined),
  };
}

/** Marks a number as a length in pixels. */
export const inPixels = (param: Param<number>): Param<number> => ({ ...param, inPixels: true });

export function length(name: string): Param<number> {
  return { ...inPixels(rounded(name, 1, MAX_LENGTH)), accepts: 'a number of pixels, 1 or more' };
}

/**
 * One word from a list, in any letter case. The action receives the word as `options` spells it.
 *
 * @param name The name shown in error messages and the playground.
 * @param options The valid words.
 * @param aliases Other accepted spellings, each mapped to one of the options.
 * @example
 * param.choice('tone', ['warm', 'cool'], { cold: 'cool' })
 */
export function choice<const T extends string>(
  name: string,
  options: readonly T[],
  aliases: Record<string, NoInfer<T>> = {},
): Param<T> {
  const words = [...options.map((option): [string, T] => [option, option]), ...Object.entries(aliases)];
  const known = new Map(words.map(([word, option]) => [word.toLowerCase(), option]));
  return {
    name,
    accepts: `one of ${options.join(', ')}`,
    type: [...known.keys()].map((option) => `'${option}'`).join(' | '),
    control: { kind: 'choice', options },
    parse: (text) => known.get(text.trim().toLowerCase()),
  };
}

/**
 * An on/off switch. It accepts `1`, `true`, `on` or `yes`, and `0`, `false`, `off` or `no`. The action receives the
 * number 1 or 0.
 *
 * @param name The name shown in error messages and the playground.
 * @example
 * param.flag('shadow')
 */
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

/**
 * Text of 1 to 1000 characters, without control characters. A comma ends the argument.
 *
 * @param name The name shown in error messages and the playground.
 * @example
 * param.text('label')
 */
export function text(name: string, accepts = 'text', pattern = /^\P{Cc}{1,1000}$/u): Param<string> {
  const parse = (value: string): string | undefined => (pattern.test(value) ? value.toWellFormed() : undefined);
  return { name, accepts, type: 'string', control: { kind: 'text' }, parse };
}

const NAMED_COLOURS = new Map(Object.entries(names).map(([name, rgb]) => [name, Buffer.from(rgb).toString('hex')]));

/**
 * A colour: `rrggbb` or `rgb` in hex (optionally after `0x` or `#`), a CSS colour name, or `transparent`. The action
 * receives `rrggbb` or `transparent`.
 *
 * @param name The name shown in error messages and the playground.
 * @example
 * param.colour('ink')
 */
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

/** Converts a value parsed by `colour` to RGBA. */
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

/** Converts a value parsed by `position` to fractions of the width and height. */
export function anchorOf(value: string): Point {
  const fraction = (near: string, far: string): number => (value.includes(near) ? 0 : value.includes(far) ? 1 : 0.5);
  return { x: fraction('left', 'right'), y: fraction('top', 'bottom') };
}

/** Extends a number parameter to also accept words such as `auto`. */
export function orWord<const Word extends string>(param: Param<number>, ...words: Word[]): Param<number | Word> {
  return {
    ...param,
    accepts: `${param.accepts}, or ${words.join(' or ')}`,
    type: ['number', ...words.map((word) => `'${word}'`)].join(' | '),
    parse: (value) => words.find((word) => word === value.trim().toLowerCase()) ?? param.parse(value),
  };
}

/**
 * Makes an argument optional. If it is omitted, the action receives the plugin's setting of the same name, or else
 * `undefined`.
 *
 * @param param The parameter to make optional.
 * @example
 * param.optional(param.colour('ink'))
 */
export function optional<T extends Value>(param: Param<T>): Param<T | undefined>;
/**
 * Makes an argument optional, with a default. If it is omitted, the action receives the plugin's setting of the same
 * name, or else `fallback`.
 *
 * @param param The parameter to make optional.
 * @param fallback The default value. It is not parsed, so write it as the action expects it.
 * @example
 * param.optional(param.integer('size', 1, 100), 10)
 */
export function optional<T extends Value>(param: Param<T>, fallback: NoInfer<T>): Param<T>;
export function optional<T extends Value>(param: Param<T>, fallback?: T): Param<T | undefined> {
  return { ...param, optional: true, fallback };
}

/** Lets an argument contain commas. */
export function greedy<T extends Value>(param: Param<T>): Param<T> {
  return { ...param, greedy: true };
}

/** The argument of an on/off action. The action's name alone means on. */
export const on: Param<number> = optional(flag('on'), 1);
