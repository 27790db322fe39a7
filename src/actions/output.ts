// The actions that choose the format, quality and scale of the result.
import { badArgument } from '../errors.js';
import { type ActionDefinition, defineAction } from './definition.js';
import * as param from './params.js';
import { KERNELS } from './steps.js';

const FORMATS = ['jpg', 'png', 'webp', 'avif', 'gif', 'mp4', 'auto'] as const;
const CHROMA = { '420': '4:2:0', '444': '4:4:4', auto: 'auto' } as const;

/** Has no steps of its own: it is replaced by the preset's actions before planning. */
export const preset: ActionDefinition = defineAction({
  name: 'preset',
  summary: 'Applies a named list of actions from the `presets` setting.',
  example: 'preset=card',
  params: [param.text('name', 'the name of a preset', /^[\w.-]{1,64}$/)],
});

export const download: ActionDefinition = defineAction({
  name: 'download',
  summary:
    "Makes the browser download the result instead of showing it. The file is called `name`, or else has the source's name. It gets the extension of the output format.",
  example: 'download=holiday',
  params: [param.optional(param.greedy(param.text('name', 'a file name', /^\P{Cc}{1,200}$/u)))],
  options: ([name = '']) => ({ download: /^(1|true)$/.test(name) ? '' : name }),
});

export const output: ActionDefinition[] = [
  defineAction({
    name: 'quality',
    summary:
      'Sets the quality of a JPEG, WebP or AVIF. A lower value makes a smaller file. `auto` picks the lowest quality that reaches the score in the `images.quality_score` setting.',
    example: 'quality=10',
    params: [param.orWord(param.integer('quality', 0, 100), 'auto')],
    options: ([quality]) => ({ quality }),
  }),
  defineAction({
    name: 'format',
    summary:
      "Sets the output format. `auto` checks the browser's `Accept` header, and picks AVIF, or else WebP, or else the source's own format (or the closest one that browsers show). `mp4` is only for animations, and needs ffmpeg.",
    example: 'format=webp',
    params: [param.choice('format', FORMATS, { jpeg: 'jpg' })],
    options: ([format]) => ({ format: format === 'jpg' ? 'jpeg' : format }),
  }),
  defineAction({
    name: 'maxBytes',
    summary:
      'Limits the file size, by lowering the quality just enough to fit. A PNG or GIF is reduced to 256, 16, 4 or 2 colours instead. An MP4 is not made smaller: its size is only checked.',
    example: 'maxBytes=2500',
    params: [param.integer('bytes', 1, 1_000_000_000)],
    options: ([maxBytes]) => ({ maxBytes }),
  }),
  defineAction({
    name: 'lossless',
    summary: 'Uses lossless compression for WebP or AVIF. If no `format` is set, a JPEG is converted to PNG.',
    example: 'format=webp&lossless',
    params: [param.on],
    options: ([on]) => ({ lossless: on === 1 }),
  }),
  defineAction({
    name: 'chroma',
    summary:
      'Sets the chroma subsampling of a JPEG or AVIF. `444` stores colour at full resolution, which keeps coloured text sharp. `420` stores it at half resolution. `auto` uses `444`, except for a JPEG below quality 90.',
    example: 'quality=60&chroma=444',
    params: [{ ...param.choice('subsampling', ['420', '444', 'auto']), type: "420 | 444 | 'auto'" }],
    options: ([subsampling]) => ({ chroma: CHROMA[subsampling] }),
  }),
  defineAction({
    name: 'palette',
    summary: 'Reduces a PNG or GIF to a palette of colours. The number is rounded up to 2, 4, 16 or 256.',
    example: 'format=png&palette=16',
    params: [param.optional(param.integer('colours', 2, 256), 256)],
    options: ([colours]) => ({ colours }),
  }),
  defineAction({
    name: 'effort',
    summary:
      'Sets how hard the encoder works. A higher effort is slower, and makes a smaller file. The maximum is 6 for WebP, 9 for AVIF and 1 for JPEG. The defaults are in the `images.effort` settings.',
    example: 'format=avif&effort=4',
    params: [param.integer('effort', 0, 9)],
    options: ([effort]) => ({ effort }),
  }),
  defineAction({
    name: 'enableProgressive',
    summary:
      'Makes a JPEG progressive or a PNG interlaced, so that browsers can show a rough version while it loads. It has no effect if no other action causes the image to be encoded.',
    example: 'quality=80&enableProgressive',
    params: [param.on],
    options: ([on]) => ({ progressive: on === 1 }),
  }),
  defineAction({
    name: 'fixOrientation',
    summary:
      'Rotates the image upright, as its orientation metadata says, and encodes it again. Every other action that changes pixels does this too.',
    example: 'fixOrientation',
    params: [param.on],
    options: ([on]) => ({ upright: on === 1 }),
  }),
  defineAction({
    name: 'cache',
    summary: "Serves the original file, unchanged, through Gravure's cache.",
    example: 'cache',
    params: [param.on],
    options: ([on]) => ({ cache: on === 1 }),
  }),
  defineAction({
    name: 'dpr',
    summary:
      "Multiplies the output size by a device pixel ratio, for high-density screens. It does not enlarge beyond the source's resolution, unless you add `enlarge` or an action that sets an exact size, such as `cropZoom`.",
    example: 'cropZoom=120,80&dpr=2',
    params: [param.number('ratio', 1, 4)],
    options: ([dpr]) => ({ dpr }),
  }),
  defineAction({
    name: 'atWidth',
    summary: 'Renders the same result, scaled to exactly this width. Gravure uses it for the URLs in a `srcset`.',
    example: 'cropZoom=300,100&atWidth=150',
    params: [param.length('width')],
    options: ([atWidth]) => ({ atWidth }),
  }),
  defineAction({
    name: 'focus',
    summary:
      'Chooses what `cropZoom` and `ratio` keep in view. `x` and `y` set a focal point in the upright image, from `0,0` (top left) to `1,1` (bottom right). `faces` keeps as many whole faces as fit. `auto` keeps faces if it can detect any, or else the most noticeable area.',
    example: 'focus=0.9,0.5&cropZoom=120,200',
    params: [param.orWord(param.number('x', 0, 1), 'auto', 'faces'), param.optional(param.number('y', 0, 1))],
    check([x, y]) {
      if (typeof x === 'string' && y !== undefined) throw badArgument('focus', 'y', `nothing after ${x}`, String(y));
      if (typeof x === 'number' && y === undefined) throw badArgument('focus', 'y', 'a number from 0 to 1', 'nothing');
    },
    options: ([x, y = 0.5]) => ({ focus: typeof x === 'number' ? { x, y } : x }),
  }),
  defineAction({
    name: 'kernel',
    summary:
      'Chooses the resampling algorithm for every resize. The default is `lanczos3`. `nearest` keeps hard pixel edges.',
    example: 'crop=190,55,40,30&forceResize=280,210&kernel=nearest',
    params: [param.choice('kernel', KERNELS)],
    options: ([kernel]) => ({ kernel }),
  }),
  defineAction({
    name: 'frame',
    summary: 'Extracts a still image from a video, at this time in seconds. It needs ffmpeg.',
    example: 'frame=0.5',
    params: [param.optional(param.number('seconds', 0, 360_000), 0)],
    options: ([frame]) => ({ frame }),
  }),
  defineAction({
    name: 'page',
    summary: 'Renders one page of a PDF as an image, 2000 pixels on its longer side. It needs pdftoppm.',
    example: 'page=2',
    params: [param.optional(param.integer('number', 1, 100_000), 1)],
    options: ([page]) => ({ page }),
  }),
  download,
  preset,
];
