// The actions that lay something over or under the image.
import { type ActionDefinition, defineAction } from './definition.js';
import * as param from './params.js';

/** Grav's editor writes `watermark=1` for the configured mark. */
const named = (file: string | undefined): string | undefined => (file === '1' ? undefined : file);

export const layers: ActionDefinition[] = [
  defineAction({
    name: 'watermark',
    summary:
      'Lays an image over this one, fitted in a box of that share of the current size. The defaults are `images.watermark`.',
    example: 'watermark=image://mark.png,bottom-right,35',
    params: [
      param.optional(param.text('file', 'a path or a stream address')),
      param.optional(param.position('position')),
      param.optional(param.number('percent', 1, 100)),
    ],
    overlays: ([file]) => [{ file: named(file) }],
    steps: (canvas, [file, position, percent]) => canvas.overlay(named(file), position, percent),
  }),
  defineAction({
    name: 'text',
    summary: 'Writes a line of text on the image. Its size is a percentage of the height; it shrinks to fit the width.',
    example: 'text=Dusk, by the lake,bottom-center,9',
    params: [
      param.greedy(param.text('text', 'text of up to 200 characters', /^(?=.*\S)\P{Cc}{1,200}$/u)),
      param.optional(param.position('position'), 'bottom-right'),
      param.optional(param.number('size', 1, 100), 5),
      param.optional(param.colour('colour'), 'ffffff'),
    ],
    steps: (canvas, [text, position, size, colour]) =>
      canvas.add({ op: 'text', text, anchor: param.anchorOf(position), share: size / 100, colour: param.rgba(colour) }),
  }),
  defineAction({
    name: 'background',
    summary: 'Puts a colour behind whatever is transparent so far, margins from `pad` and `resize` included.',
    example: 'round=60&background=tomato',
    params: [param.colour('colour')],
    steps(canvas, [colour]) {
      if (colour !== 'transparent') canvas.add({ op: 'flatten', background: param.rgba(colour) });
    },
  }),
  defineAction({
    name: 'opacity',
    summary: 'Makes the image see-through: 0 is invisible and 1 changes nothing. In a JPEG it fades to white.',
    example: 'opacity=0.5',
    params: [param.number('factor', 0, 1)],
    steps: (canvas, [factor]) => canvas.add({ op: 'opacity', factor }),
  }),
  defineAction({
    name: 'round',
    summary: 'Rounds the corners by a radius in pixels. `max` makes a circle of a square.',
    example: 'cropZoom=180,180&round=max&format=png',
    params: [param.orWord(param.integer('radius', 0, 10_000), 'max')],
    steps(canvas, [radius]) {
      const half = Math.min(canvas.width, canvas.height) / 2;
      canvas.add({ op: 'round', radius: typeof radius === 'number' ? Math.min(radius, half) : half });
    },
  }),
];
