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

function browserHint(name: string, values: readonly [string, string], purpose: string): ActionDefinition {
  return defineAction({
    name,
    summary: `Sets the \`${name}\` attribute, which tells the browser ${purpose}. \`auto\` omits the attribute. Without this action, the \`images.defaults.${name}\` setting applies.`,
    example: `${name}=${values[0]}`,
    params: [param.optional(param.choice('value', [...values, 'auto']), values[0])],
    present: (current, [value]) => withAttributes(current, { [name]: value !== 'auto' && value }),
  });
}

const pixels = param.orWord(param.length('pixels'), 'auto');

const dimension: param.Param<number | string> = {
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

function sizeAttribute(name: 'width' | 'height'): ActionDefinition {
  return defineAction({
    name,
    summary: `Sets the \`${name}\` attribute. It does not resize the image. Without a value, it uses the image's real ${name}.`,
    example: `${name}=200`,
    params: [param.optional(dimension, 'auto')],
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
    summary: 'Adds CSS classes to the element.',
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
    summary: 'Sets an HTML attribute. Attributes that can run code or load a URL are not allowed.',
    example: 'attribute=data-group,holiday',
    params: [
      {
        ...param.text('name', 'an attribute name (not an event handler, a URL attribute or style)'),
        parse: (name) => (isSafeAttributeName(name.trim().toLowerCase()) ? name.trim().toLowerCase() : undefined),
      } satisfies param.Param<string>,
      { ...param.optional(param.greedy(param.text('value')), ''), type: 'string | number' },
    ],
    check([, value]) {
      if (isScriptUrl(value)) throw badArgument('attribute', 'value', 'text that is not a script URL', quote(value));
    },
    present: (current, [name, value]) => withAttributes(current, { [name]: value }),
  }),
  defineAction({
    name: 'style',
    summary:
      'Adds inline CSS. Only properties for float, display, size, margin, padding, border, colour, opacity, filter and object fit are allowed.',
    example: 'style=float:left',
    params: [
      { ...param.greedy(param.text('css', 'CSS that does not position the element or load a URL')), parse: safeStyle },
    ],
    present: (current, [css]) => append(current, 'style', String(css)),
  }),
  sizeAttribute('width'),
  sizeAttribute('height'),
  browserHint('loading', ['lazy', 'eager'], 'when to load the image'),
  browserHint('decoding', ['async', 'sync'], 'how to decode the image'),
  browserHint('fetchpriority', ['high', 'low'], 'how urgent the image is'),
  defineAction({
    name: 'autoSizes',
    summary:
      "Adds the image's real `width` and `height` attributes to the `<img>`, so that the page does not shift while it loads. This is on by default (see the `images.cls.auto_sizes` setting).",
    example: 'autoSizes=0',
    params: [param.on],
    present: (current, [on]) => ({ ...current, autoSizes: on === 1 }),
  }),
  defineAction({
    name: 'aspectRatio',
    summary: 'Adds the CSS variable `--aspect-ratio` (width / height) to the `style` attribute.',
    example: 'aspectRatio',
    params: [param.on],
    present: (current, [on]) => ({ ...current, aspectRatio: on === 1 }),
  }),
  defineAction({
    name: 'retinaScale',
    summary:
      'Divides the `width` and `height` attributes by `scale`. The browser then shows the same pixels in a smaller area, which looks sharp on high-density screens.',
    example: 'retinaScale=2',
    params: [param.number('scale', 1, 4)],
    present: (current, [retinaScale]) => ({ ...current, retinaScale }),
  }),
];

export const players: ActionDefinition[] = [
  playerFlag('controls', 'Shows the controls of a video or audio player. This is on by default.'),
  playerFlag('autoplay', 'Starts playing automatically. Browsers allow this only together with `muted`.'),
  playerFlag('loop', 'Plays the video or audio again when it ends.'),
  playerFlag('muted', 'Turns the sound off.'),
  playerFlag('playsinline', 'Plays a video inside the page on phones, instead of in full screen.'),
  defineAction({
    name: 'preload',
    summary: 'Sets the `preload` attribute, which tells the browser how much to load before playback starts.',
    example: 'preload=metadata',
    params: [param.optional(param.choice('value', ['auto', 'metadata', 'none']), 'auto')],
    present: (current, [preload]) => withAttributes(current, { preload }),
  }),
  defineAction({
    name: 'controlsList',
    summary: "Hides some of the player's controls: download, full screen or remote playback.",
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
    summary: 'Sets the image that a video shows before it plays. `0` turns off the automatic poster.',
    example: 'poster=lake.jpg',
    params: [param.greedy(param.text('file', 'a path, a stream address or an http(s) URL'))],
    check([file]) {
      if (isScriptUrl(file)) throw badArgument('poster', 'file', 'the address of an image', quote(file));
    },
    present: (current, [poster]) => ({ ...current, poster }),
  }),
];
