// The actions that choose the format, quality and scale of the result.
import { badArgument } from '../errors.js';
import { type ActionDefinition, defineAction } from './definition.js';
import * as param from './params.js';
import { KERNELS } from './steps.js';

const FORMATS = ['jpg', 'png', 'webp', 'avif', 'gif', 'mp4', 'auto'] as const;
const CHROMA = { '420': '4:2:0', '444': '4:4:4', auto: 'auto' } as const;

/** Stands for the actions of a preset, which replace it before planning. */
export const preset: ActionDefinition = defineAction({
  name: 'preset',
  summary: 'Applies the actions that the configuration lists under this name in `presets`.',
  example: 'preset=card',
  params: [param.text('name', 'the name of a preset', /^[\w.-]{1,64}$/)],
});

export const download: ActionDefinition = defineAction({
  name: 'download',
  summary: "Has the browser save the result, under this name or the source's, with the result's extension.",
  example: 'download=holiday',
  params: [param.optional(param.greedy(param.text('name', 'a file name', /^\P{Cc}{1,200}$/u)))],
  options: ([name = '']) => ({ download: /^(1|true)$/.test(name) ? '' : name }),
});

export const output: ActionDefinition[] = [
  defineAction({
    name: 'quality',
    summary: 'Sets the quality of JPEG, WebP and AVIF. `auto` takes the lowest that reaches `images.quality_score`.',
    example: 'quality=10',
    params: [param.orWord(param.integer('quality', 0, 100), 'auto')],
    options: ([quality]) => ({ quality }),
  }),
  defineAction({
    name: 'format',
    summary:
      "Sets the file format. `auto` takes AVIF, else WebP, else the source's kind, by `Accept`. `mp4` is for animations and needs ffmpeg.",
    example: 'format=webp',
    params: [param.choice('format', FORMATS, { jpeg: 'jpg' })],
    options: ([format]) => ({ format: format === 'jpg' ? 'jpeg' : format }),
  }),
  defineAction({
    name: 'maxBytes',
    summary:
      'Lowers the quality just enough for the file to fit in this many bytes. A PNG or GIF gets 256, 16, 4 or 2 colours instead, and an MP4 is only checked.',
    example: 'maxBytes=2500',
    params: [param.integer('bytes', 1, 1_000_000_000)],
    options: ([maxBytes]) => ({ maxBytes }),
  }),
  defineAction({
    name: 'lossless',
    summary: 'Encodes WebP or AVIF without loss. Where no format is named, a JPEG becomes a PNG.',
    example: 'format=webp&lossless',
    params: [param.on],
    options: ([on]) => ({ lossless: on === 1 }),
  }),
  defineAction({
    name: 'chroma',
    summary:
      'Keeps the colours of a JPEG or AVIF at full resolution (`444`) or at half (`420`). `auto` is `444`, except for a JPEG below quality 90.',
    example: 'quality=60&chroma=444',
    params: [{ ...param.choice('subsampling', ['420', '444', 'auto']), type: "420 | 444 | 'auto'" }],
    options: ([subsampling]) => ({ chroma: CHROMA[subsampling] }),
  }),
  defineAction({
    name: 'palette',
    summary: 'Limits a PNG or GIF to a palette of 2, 4, 16 or 256 colours: the next of these at or above the number.',
    example: 'format=png&palette=16',
    params: [param.optional(param.integer('colours', 2, 256), 256)],
    options: ([colours]) => ({ colours }),
  }),
  defineAction({
    name: 'effort',
    summary:
      'Trades time for bytes in WebP (up to 6), AVIF (up to 9) and JPEG (up to 1). The defaults are `images.effort`.',
    example: 'format=avif&effort=4',
    params: [param.integer('effort', 0, 9)],
    options: ([effort]) => ({ effort }),
  }),
  defineAction({
    name: 'enableProgressive',
    summary: 'Makes a JPEG progressive or a PNG interlaced, if it is encoded at all.',
    example: 'quality=80&enableProgressive',
    params: [param.on],
    options: ([on]) => ({ progressive: on === 1 }),
  }),
  defineAction({
    name: 'fixOrientation',
    summary: 'Encodes the image upright. Every other pixel action does that too.',
    example: 'fixOrientation',
    params: [param.on],
    options: ([on]) => ({ upright: on === 1 }),
  }),
  defineAction({
    name: 'cache',
    summary: 'Serves the original bytes through the cache.',
    example: 'cache',
    params: [param.on],
    options: ([on]) => ({ cache: on === 1 }),
  }),
  defineAction({
    name: 'dpr',
    summary:
      'Makes the result this many times as large. Without an exact box or `enlarge`, it stops at the detail that the source has.',
    example: 'cropZoom=120,80&dpr=2',
    params: [param.number('ratio', 1, 4)],
    options: ([dpr]) => ({ dpr }),
  }),
  defineAction({
    name: 'atWidth',
    summary: 'Makes the same result at exactly this width. Srcset candidates are written with it.',
    example: 'cropZoom=300,100&atWidth=150',
    params: [param.length('width')],
    options: ([atWidth]) => ({ atWidth }),
  }),
  defineAction({
    name: 'focus',
    summary:
      'Sets what `cropZoom` and `ratio` keep in view: a point, in fractions of the upright image. `faces` keeps as many whole faces as fit. `auto` keeps faces where it can find some, and else what stands out.',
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
    summary: 'Chooses how every resize resamples.',
    example: 'crop=190,55,40,30&forceResize=280,210&kernel=nearest',
    params: [param.choice('kernel', KERNELS)],
    options: ([kernel]) => ({ kernel }),
  }),
  defineAction({
    name: 'frame',
    summary: 'Takes the image at this second of a video. Needs ffmpeg.',
    example: 'frame=0.5',
    params: [param.optional(param.number('seconds', 0, 360_000), 0)],
    options: ([frame]) => ({ frame }),
  }),
  defineAction({
    name: 'page',
    summary: 'Takes a page of a PDF as an image, 2000 pixels on its longer side. Needs pdftoppm.',
    example: 'page=2',
    params: [param.optional(param.integer('number', 1, 100_000), 1)],
    options: ([page]) => ({ page }),
  }),
  download,
  preset,
];
