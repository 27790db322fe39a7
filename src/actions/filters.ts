// The actions that blur, sharpen and convolve.
import { type ActionDefinition, type Canvas, defineAction } from './definition.js';
import * as param from './params.js';

function convolve(canvas: Canvas, kernel: number[], divisor = 1, offset = 0): void {
  canvas.add({ op: 'convolve', kernel, divisor, offset });
}

export const filters: ActionDefinition[] = [
  defineAction({
    name: 'sharp',
    summary: 'Sharpens the image strongly, with a 3×3 kernel. For a gentler effect, use `unsharp`.',
    example: 'sharp',
    params: [],
    steps: (canvas) => convolve(canvas, [-1, -1, -1, -1, 9, -1, -1, -1, -1]),
  }),
  defineAction({
    name: 'smooth',
    summary:
      'Softens the image by averaging each pixel with its eight neighbours. The pixel itself counts `weight` times, and each neighbour counts once.',
    example: 'smooth=1',
    params: [param.number('weight', -10, 10)],
    steps: (canvas, [weight]) => convolve(canvas, [1, 1, 1, 1, weight, 1, 1, 1, 1], weight + 8 || 1),
  }),
  defineAction({
    name: 'edge',
    summary: 'Detects edges, and draws them on a grey background.',
    example: 'edge',
    params: [],
    steps: (canvas) => convolve(canvas, [-1, 0, -1, 0, 4, 0, -1, 0, -1], 1, 127),
  }),
  defineAction({
    name: 'emboss',
    summary: 'Makes the image look like a raised pattern on a grey surface.',
    example: 'emboss',
    params: [],
    steps: (canvas) => convolve(canvas, [1.5, 0, 0, 0, 0, 0, 0, 0, -1.5], 1, 127),
  }),
  defineAction({
    name: 'gaussianBlur',
    summary:
      'Blurs the image. Adding 1 to `factor` doubles the blur radius, and 0 changes nothing. (This is the scale of the Grav CMS. To set the radius in pixels, use `blur`.)',
    example: 'gaussianBlur=2',
    params: [param.optional(param.inPixels(param.number('factor', 0, 8)), 1)],
    steps(canvas, [factor]) {
      if (factor > 0) canvas.add({ op: 'blur', sigma: 2 ** factor });
    },
  }),
  defineAction({
    name: 'blur',
    summary: 'Applies a Gaussian blur. `sigma` is the standard deviation in pixels, as in `blur()` in CSS.',
    example: 'blur=1.5',
    params: [param.inPixels(param.number('sigma', 0.3, 256))],
    steps: (canvas, [sigma]) => canvas.add({ op: 'blur', sigma }),
  }),
  defineAction({
    name: 'unsharp',
    summary:
      'Sharpens the image gently, with an unsharp mask on the lightness only. A larger `sigma` (in pixels) sharpens larger details.',
    example: 'unsharp=2',
    params: [param.optional(param.inPixels(param.number('sigma', 0.3, 10)), 1)],
    steps: (canvas, [sigma]) => canvas.add({ op: 'unsharp', sigma }),
  }),
  defineAction({
    name: 'median',
    summary: 'Removes noise and small spots. Each pixel becomes the median of the `size` × `size` square around it.',
    example: 'median=7',
    params: [param.optional(param.integer('size', 1, 15), 3)],
    steps: (canvas, [size]) => canvas.add({ op: 'median', size }),
  }),
  defineAction({
    name: 'pixelate',
    summary: 'Pixelates the image. Each square of `size` × `size` pixels is filled with its average colour.',
    example: 'pixelate=12',
    params: [param.inPixels(param.integer('size', 1, 1000))],
    steps: (canvas, [size]) => canvas.add({ op: 'pixelate', size }),
  }),
];
