// The actions that set attributes of images and players.
import { badArgument, quote } from '../errors.js';
import type { Presentation } from './definition.js';
import { type ActionDefinition, defineAction } from './definition.js';
import * as param from './params.js';
import { withAttributes } from './presentation.js';
import { isSafeAttributeName, isScriptUrl, safeStyle } from './safe-markup.js';

const CONTROLS = ['nodownload', 'nofullscreen', 'noremoteplayback'];

function append(current: Presentation, name: string, value: string): Presentation {
  const before = current.attributes[name];
  return withAttributes(current, { [name]: typeof before === 'string' ? `${before} ${value}` : value });
}

function hint(name: string, values: readonly [string, string], summary: string): ActionDefinition {
  return defineAction({
    name,
    summary: `${summary} \`auto\` leaves the attribute out. The default is \`images.defaults.${name}\`.`,
    example: `${name}=${values[0]}`,
    params: [param.optional(param.choice('value', [...values, 'auto']), values[0])],
    present: (current, [value]) => withAttributes(current, { [name]: value !== 'auto' && value }),
  });
}

const pixels = param.orWord(param.length('pixels'), 'auto');

const extent: param.Param<number | string> = {
  ...pixels,
  accepts: 'a number of pixels, a length with a unit such as 100%, or auto',
  type: 'number | string',
  parse(written) {
    const text = written.trim().toLowerCase();
    return /^\d{1,6}(\.\d{1,4})?(%|r?em|v[wh]|pt|[cm]m|in)$/.test(text)
      ? text
      : pixels.parse(text.replace(/(?<=\d)px$/, ''));
  },
};

function side(name: 'width' | 'height'): ActionDefinition {
  return defineAction({
    name,
    summary: `Sets the \`${name}\` attribute, not the pixels. Alone, it states the true ${name}.`,
    example: `${name}=200`,
    params: [param.optional(extent, 'auto')],
    present: (current, [value]) => withAttributes(current, { [name]: value === 'auto' || String(value) }),
  });
}

function playerFlag(name: string, summary: string): ActionDefinition {
  return defineAction({
    name,
    summary,
    example: name === 'controls' ? 'controls=0' : name,
    params: [param.on],
    present: (current, [on]) => withAttributes(current, { [name]: on === 1 }),
  });
}

export const attributes: ActionDefinition[] = [
  defineAction({
    name: 'classes',
    summary: 'Adds CSS classes.',
    example: 'classes=wide,framed',
    params: [{ ...param.greedy(param.text('names', 'class names')), type: 'string | readonly string[]' }],
    present: (current, [names]) => append(current, 'class', (names.match(/[^\s,]+/g) ?? []).join(' ')),
  }),
  defineAction({
    name: 'id',
    summary: 'Sets the `id` attribute.',
    example: 'id=hero',
    params: [param.greedy(param.text('id'))],
    present: (current, [id]) => withAttributes(current, { id }),
  }),
  defineAction({
    name: 'attribute',
    summary: 'Sets any attribute that neither runs nor loads anything.',
    example: 'attribute=data-group,holiday',
    params: [
      {
        ...param.text('name', 'an attribute that is no event handler and holds no URL or style'),
        parse: (name) => (isSafeAttributeName(name.trim().toLowerCase()) ? name.trim().toLowerCase() : undefined),
      } satisfies param.Param<string>,
      { ...param.optional(param.greedy(param.text('value')), ''), type: 'string | number' },
    ],
    check([, value]) {
      if (isScriptUrl(value)) throw badArgument('attribute', 'value', 'text that is no script URL', quote(value));
    },
    present: (current, [name, value]) => withAttributes(current, { [name]: value }),
  }),
  defineAction({
    name: 'style',
    summary:
      'Adds inline CSS for float, display, size, margin, padding, border, colour, opacity, filter and object fit.',
    example: 'style=float:left',
    params: [{ ...param.greedy(param.text('css', 'CSS that neither positions nor loads anything')), parse: safeStyle }],
    present: (current, [css]) => append(current, 'style', String(css)),
  }),
  side('width'),
  side('height'),
  hint('loading', ['lazy', 'eager'], 'Says when the browser loads the image.'),
  hint('decoding', ['async', 'sync'], 'Says how the browser decodes the image.'),
  hint('fetchpriority', ['high', 'low'], 'Says how urgent the image is.'),
  defineAction({
    name: 'autoSizes',
    summary: 'Gives an `<img>` its true `width` and `height`. On by default (`images.cls.auto_sizes`).',
    example: 'autoSizes=0',
    params: [param.on],
    present: (current, [on]) => ({ ...current, autoSizes: on === 1 }),
  }),
  defineAction({
    name: 'aspectRatio',
    summary: 'Writes the ratio of width to height into the style, as the CSS variable `--aspect-ratio`.',
    example: 'aspectRatio',
    params: [param.on],
    present: (current, [on]) => ({ ...current, aspectRatio: on === 1 }),
  }),
  defineAction({
    name: 'retinaScale',
    summary: 'Divides the stated `width` and `height`, so that the image is shown at a higher density.',
    example: 'retinaScale=2',
    params: [param.number('scale', 1, 4)],
    present: (current, [retinaScale]) => ({ ...current, retinaScale }),
  }),
];

export const players: ActionDefinition[] = [
  playerFlag('controls', "Shows the player's controls. On by default."),
  playerFlag('autoplay', 'Starts playing at once. Browsers allow that only with `muted`.'),
  playerFlag('loop', 'Starts again at the end.'),
  playerFlag('muted', 'Turns the sound off.'),
  playerFlag('playsinline', 'Keeps a video inside the page on a phone.'),
  defineAction({
    name: 'preload',
    summary: 'Says how much the browser loads before playing.',
    example: 'preload=metadata',
    params: [param.optional(param.choice('value', ['auto', 'metadata', 'none']), 'auto')],
    present: (current, [preload]) => withAttributes(current, { preload }),
  }),
  defineAction({
    name: 'controlsList',
    summary: 'Hides some of the controls.',
    example: 'controlsList=nodownload-nofullscreen',
    params: [
      {
        ...param.greedy(param.text('list', `one or more of ${CONTROLS.join(', ')}, joined by dashes`)),
        parse(list: string): string | undefined {
          const words = list.toLowerCase().split(/[-,\s]+/);
          return words.every((word) => CONTROLS.includes(word)) ? words.join(' ') : undefined;
        },
      },
    ],
    present: (current, [list]) => withAttributes(current, { controlslist: String(list) }),
  }),
  defineAction({
    name: 'poster',
    summary: 'Names the image that a video shows before it plays. `0` turns the automatic one off.',
    example: 'poster=lake.jpg',
    params: [param.greedy(param.text('file', 'a path, a stream address or an http(s) URL'))],
    check([file]) {
      if (isScriptUrl(file)) throw badArgument('poster', 'file', 'the address of an image', quote(file));
    },
    present: (current, [poster]) => ({ ...current, poster }),
  }),
];
