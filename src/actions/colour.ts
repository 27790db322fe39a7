// The actions that change colours.

import { clamp } from '../geometry.js';
import { type ActionDefinition, type Canvas, defineAction } from './definition.js';
import * as param from './params.js';
import type { ColourOperation, Triple } from './steps.js';

/** The weights of red, green and blue in the brightness (ITU-R BT.601). */
const LUMA: Triple = [0.299, 0.587, 0.114];
const GREY: ColourOperation = { kind: 'matrix', rows: [LUMA, LUMA, LUMA] };

const shift = (name: string): param.Param<number> => param.number(name, -255, 255);
const triple = (at: (index: 0 | 1 | 2) => number): Triple => [at(0), at(1), at(2)];
const linear = (scale: number, offset: number): ColourOperation => ({
  kind: 'linear',
  scale,
  offset: triple(() => offset),
});
const add = (...offset: Triple): ColourOperation => ({ kind: 'linear', scale: 1, offset });
const apply = (canvas: Canvas, ...operations: ColourOperation[]): void => canvas.add({ op: 'colour', operations });

function matrix(at: (row: 0 | 1 | 2, column: 0 | 1 | 2) => number): ColourOperation {
  const row = (index: 0 | 1 | 2): Triple => triple((column) => at(index, column));
  return { kind: 'matrix', rows: [row(0), row(1), row(2)] };
}

/** The matrix of CSS's `hue-rotate()`, so that a preview in a browser matches. */
function hueRotation(degrees: number): ColourOperation {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const luma: Triple = [0.213, 0.715, 0.072];
  const sineTerms: [Triple, Triple, Triple] = [
    [-0.213, -0.715, 0.928],
    [0.143, 0.14, -0.283],
    [-0.787, 0.715, 0.072],
  ];
  const exact = (row: 0 | 1 | 2, column: 0 | 1 | 2): number =>
    luma[column] + cos * (Number(row === column) - luma[column]) + sin * sineTerms[row][column];
  // Rounded, because the last bit of a sine differs between runtimes and would change the cache key.
  return matrix((row, column) => Math.round(exact(row, column) * 1e9) / 1e9);
}

export const colour: ActionDefinition[] = [
  defineAction({
    name: 'brightness',
    summary:
      'Makes the image lighter or darker, by adding `value` to the red, green and blue channels. A negative value darkens.',
    example: 'brightness=60',
    params: [shift('value')],
    steps: (canvas, [value]) => apply(canvas, linear(1, value)),
  }),
  defineAction({
    name: 'contrast',
    summary:
      'Changes the contrast. A negative value increases it, and a positive value reduces it. (The sign is the same as in the Grav CMS.)',
    example: 'contrast=-35',
    params: [param.number('value', -100, 100)],
    steps(canvas, [value]) {
      const scale = ((100 - value) / 100) ** 2;
      apply(canvas, linear(scale, 127.5 * (1 - scale)));
    },
  }),
  defineAction({
    name: 'colorize',
    summary: 'Shifts the colours by adding a separate value to the red, green and blue channels.',
    example: 'colorize=-40,20,80',
    params: [shift('red'), shift('green'), shift('blue')],
    steps: (canvas, offsets) => apply(canvas, add(...offsets)),
  }),
  defineAction({
    name: 'negate',
    summary: 'Inverts the colours.',
    example: 'negate',
    params: [],
    steps: (canvas) => apply(canvas, linear(-1, 255)),
  }),
  defineAction({
    name: 'grayscale',
    summary: 'Converts the image to shades of grey, with the formula 0.299 R + 0.587 G + 0.114 B.',
    example: 'grayscale',
    params: [],
    steps: (canvas) => apply(canvas, GREY),
  }),
  defineAction({
    name: 'sepia',
    summary: 'Makes the image brown, like an old photo. It is the same as `grayscale` followed by `colorize=100,50,0`.',
    example: 'sepia',
    params: [],
    steps: (canvas) => apply(canvas, GREY, add(100, 50, 0)),
  }),
  defineAction({
    name: 'saturation',
    summary:
      'Multiplies the colour saturation by `factor`. 0 makes the image grey, 1 changes nothing, and higher values make the colours stronger.',
    example: 'saturation=1.8',
    params: [param.number('factor', 0, 10)],
    steps: (canvas, [factor]) =>
      apply(
        canvas,
        matrix((row, column) => LUMA[column] * (1 - factor) + (row === column ? factor : 0)),
      ),
  }),
  defineAction({
    name: 'hue',
    summary: 'Rotates every hue around the colour wheel, like `hue-rotate()` in CSS.',
    example: 'hue=140',
    params: [param.number('degrees', -360, 360)],
    steps: (canvas, [degrees]) => apply(canvas, hueRotation(degrees)),
  }),
  defineAction({
    name: 'gamma',
    summary: 'Applies gamma correction. A value above 1 lightens the mid-tones, and a value below 1 darkens them.',
    example: 'gamma=1.8',
    params: [param.number('value', 0.1, 10)],
    steps: (canvas, [value]) => apply(canvas, { kind: 'gamma', value }),
  }),
  defineAction({
    name: 'normalize',
    aliases: ['normalise'],
    summary: 'Improves the contrast automatically, by stretching the tones to the full range from black to white.',
    example: 'contrast=40&normalize',
    params: [],
    steps: (canvas) => canvas.add({ op: 'normalize' }),
  }),
  defineAction({
    name: 'tint',
    summary: 'Recolours the whole image with the hue of one colour. Light areas stay light, and dark areas stay dark.',
    example: 'tint=teal',
    params: [param.colour('colour')],
    steps(canvas, [value]) {
      const [red, green, blue] = param.rgba(value);
      const luma = LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue;
      apply(canvas, GREY, { kind: 'ramp', at: clamp(Math.round(luma), 1, 254), colour: [red, green, blue] });
    },
  }),
  defineAction({
    name: 'threshold',
    summary:
      'Converts the image to pure black and white. Pixels with a brightness of `level` or more become white, and all others become black.',
    example: 'threshold=110',
    params: [param.optional(param.integer('level', 0, 255), 128)],
    steps: (canvas, [level]) => apply(canvas, GREY, { kind: 'threshold', level }),
  }),
];
