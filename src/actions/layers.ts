// The actions that draw on top of the image or behind it, or that change its transparency.
import { type ActionDefinition, defineAction } from './definition.js';
import * as param from './params.js';

/** Grav's editor writes `watermark=1` to mean the configured watermark. */
const explicitFile = (file: string | undefined): string | undefined => (file === '1' ? undefined : file);

export const layers: ActionDefinition[] = [
  defineAction({
    name: 'watermark',
    summary:
      'Draws another image on top of this one. The watermark is scaled to fit inside `percent` of the current width and height. Omitted arguments come from the `images.watermark` settings.',
    example: 'watermark=image://mark.png,bottom-right,35',
    params: [
      param.optional(param.text('file', 'a path, or a stream address such as image://mark.png')),
      param.optional(param.position('position')),
      param.optional(param.number('percent', 1, 100)),
    ],
    overlays: ([file]) => [{ file: explicitFile(file) }],
    steps: (canvas, [file, position, percent]) => canvas.overlay(explicitFile(file), position, percent),
  }),
  defineAction({
    name: 'text',
    summary:
      "Draws one line of text on the image. `size` is the font size, as a percentage of the image's height. Text that is too wide is made smaller to fit.",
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
    summary:
      'Fills all areas that are transparent at this point with a colour. That includes the margins added by `pad` and `resize`.',
    example: 'round=60&background=tomato',
    params: [param.colour('colour')],
    steps(canvas, [colour]) {
      if (colour !== 'transparent') canvas.add({ op: 'flatten', background: param.rgba(colour) });
    },
  }),
  defineAction({
    name: 'opacity',
    summary:
      'Makes the image partly transparent. 0 is invisible, and 1 changes nothing. JPEG has no transparency, so a JPEG fades to white instead.',
    example: 'opacity=0.5',
    params: [param.number('factor', 0, 1)],
    steps: (canvas, [factor]) => canvas.add({ op: 'opacity', factor }),
  }),
  defineAction({
    name: 'round',
    summary:
      'Rounds the corners. `radius` is in pixels. `max` uses the largest possible radius, which turns a square image into a circle.',
    example: 'cropZoom=180,180&round=max&format=png',
    params: [param.orWord(param.inPixels(param.integer('radius', 0, 10_000)), 'max')],
    steps(canvas, [radius]) {
      const half = Math.min(canvas.width, canvas.height) / 2;
      canvas.add({ op: 'round', radius: typeof radius === 'number' ? Math.min(radius, half) : half });
    },
  }),
];
