// The actions that blur, sharpen and convolve.
import { type ActionDefinition, type Canvas, defineAction } from './definition.js';
import * as param from './params.js';

function convolve(canvas: Canvas, kernel: number[], divisor = 1, offset = 0): void {
  canvas.add({ op: 'convolve', kernel, divisor, offset });
}

export const filters: ActionDefinition[] = [
  defineAction({
    name: 'sharp',
    summary: 'Sharpens strongly, with a 3×3 kernel.',
    example: 'sharp',
    params: [],
    steps: (canvas) => convolve(canvas, [-1, -1, -1, -1, 9, -1, -1, -1, -1]),
  }),
  defineAction({
    name: 'smooth',
    summary: 'Averages each pixel, at this weight, with its eight neighbours.',
    example: 'smooth=1',
    params: [param.number('weight', -10, 10)],
    steps: (canvas, [weight]) => convolve(canvas, [1, 1, 1, 1, weight, 1, 1, 1, 1], weight + 8 || 1),
  }),
  defineAction({
    name: 'edge',
    summary: 'Draws the edges on grey.',
    example: 'edge',
    params: [],
    steps: (canvas) => convolve(canvas, [-1, 0, -1, 0, 4, 0, -1, 0, -1], 1, 127),
  }),
  defineAction({
    name: 'emboss',
    summary: 'Turns the image into a grey relief.',
    example: 'emboss',
    params: [],
    steps: (canvas) => convolve(canvas, [1.5, 0, 0, 0, 0, 0, 0, 0, -1.5], 1, 127),
  }),
  defineAction({
    name: 'gaussianBlur',
    summary: "Blurs by Grav's factor: each step up doubles the radius, and 0 changes nothing.",
    example: 'gaussianBlur=2',
    params: [param.optional(param.number('factor', 0, 8), 1)],
    steps(canvas, [factor]) {
      if (factor > 0) canvas.add({ op: 'blur', sigma: 2 ** factor });
    },
  }),
  defineAction({
    name: 'blur',
    summary: 'Blurs by the standard deviation of the Gaussian, in pixels.',
    example: 'blur=1.5',
    params: [param.number('sigma', 0.3, 256)],
    steps: (canvas, [sigma]) => canvas.add({ op: 'blur', sigma }),
  }),
  defineAction({
    name: 'unsharp',
    summary: 'Sharpens gently, with an unsharp mask on the lightness.',
    example: 'unsharp=2',
    params: [param.optional(param.number('sigma', 0.3, 10), 1)],
    steps: (canvas, [sigma]) => canvas.add({ op: 'unsharp', sigma }),
  }),
  defineAction({
    name: 'median',
    summary: 'Removes specks by taking the median of a square of pixels.',
    example: 'median=7',
    params: [param.optional(param.integer('size', 1, 15), 3)],
    steps: (canvas, [size]) => canvas.add({ op: 'median', size }),
  }),
  defineAction({
    name: 'pixelate',
    summary: 'Replaces each square of this size by its mean colour.',
    example: 'pixelate=12',
    params: [param.integer('size', 1, 1000)],
    steps: (canvas, [size]) => canvas.add({ op: 'pixelate', size }),
  }),
];
