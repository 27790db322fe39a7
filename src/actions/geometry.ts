// The actions that change size and shape.
import { badArgument } from '../errors.js';
import { type Axis, area, pixels, type Size, scaled } from '../geometry.js';
import { type ActionDefinition, type Canvas, defineAction } from './definition.js';
import * as param from './params.js';
import type { Rgba } from './steps.js';

export const MAX_FACE_PADDING = 10;

const width = param.length('width');
const height = param.length('height');
const background = param.optional(param.colour('background'));
const column = param.optional(param.choice('x', param.COLUMNS));
const row = param.optional(param.choice('y', param.ROWS));
const offset = (name: string): param.Param<number> =>
  param.inPixels(param.rounded(name, -param.MAX_LENGTH, param.MAX_LENGTH));
const margin = (name: string): param.Param<number> => param.inPixels(param.rounded(name, 0, 10_000));

const widthOrPercent: param.Param<number | string> = {
  ...width,
  accepts: `${width.accepts}, or a percentage such as 50%`,
  // biome-ignore lint/suspicious/noTemplateCurlyInString: the text of a template literal type
  type: 'number | `${number}%`',
  parse(text) {
    if (!text.trim().endsWith('%')) return width.parse(text);
    const percent = param.number('percent', 0.01, 1000).parse(text.trim().slice(0, -1));
    return percent === undefined ? undefined : `${percent}%`;
  },
};

const ratioOf = (text: string): number =>
  text
    .split(/[:/]/)
    .map(Number)
    .reduce((w, h) => w / h);

const shape: param.Param<string> = {
  ...param.text('shape', 'an aspect ratio such as 16:9 or 1.5'),
  type: 'string | number',
  parse: (text) =>
    /^\d+(\.\d+)?([:/]\d+(\.\d+)?)?$/.test(text.trim()) && ratioOf(text) >= 0.001 && ratioOf(text) <= 1000
      ? text.trim()
      : undefined,
};

function requireSide(action: string, sides: param.Value[]): void {
  if (sides.every((side) => side === undefined)) throw badArgument(action, 'width', width.accepts, 'nothing');
}

function fillOf(canvas: Canvas, colour: string | undefined): Rgba {
  return colour === undefined || colour === 'transparent' ? canvas.backdrop : param.rgba(colour);
}

function fitInside(canvas: Canvas, maxWidth = Infinity, maxHeight = Infinity): void {
  const { exact } = canvas;
  const factor = Math.min(maxWidth / exact.width, maxHeight / exact.height, canvas.enlarge ? Infinity : 1);
  canvas.add({ op: 'resize', ...scaled(exact, factor) });
}

/** Where to place a crop. If `x` or `y` is not set, that axis follows `focus`, or else the chain's focus. */
interface Gravity {
  x?: string;
  y?: string;
  focus?: 'faces';
}

function cropTo(canvas: Canvas, size: Size, gravity: Gravity = {}): void {
  const start = (axis: Axis, whole: number, length: number): number => {
    const side = gravity[axis];
    return side
      ? Math.round(param.anchorOf(side)[axis] * (whole - length))
      : canvas.cropStart(axis, length, gravity.focus);
  };
  const [left, top] = [start('x', canvas.width, size.width), start('y', canvas.height, size.height)];
  canvas.add({ op: 'extract', left, top, ...size });
}

/** Scales the image to cover the box, and crops it to exactly that size. */
function cover(canvas: Canvas, box: Size, gravity: Gravity): void {
  const factor = Math.max(box.width / canvas.exact.width, box.height / canvas.exact.height);
  const covering = scaled(canvas.exact, factor);
  // Resizing first allows shrink-on-load. But a long, thin source would become huge before the crop, so crop it first.
  if (area(covering) > 4 * area(box) && Math.max(covering.width, covering.height) > 4096) {
    cropTo(canvas, scaled(box, 1 / factor), gravity);
    canvas.add({ op: 'resize', ...box });
  } else {
    canvas.add({ op: 'resize', ...covering });
    cropTo(canvas, box, gravity);
  }
  canvas.fixSize();
}

export const geometry: ActionDefinition[] = [
  defineAction({
    name: 'resize',
    summary:
      'Scales the image to fit inside `width` × `height`, then pads it with `background` to exactly that size. `x` and `y` align the image, and the default is the centre. With only a width or only a height in pixels, it keeps the aspect ratio and adds no padding. It enlarges the image only if `enlarge` comes before it.',
    example: 'resize=240,240,0x223355',
    params: [param.optional(widthOrPercent), param.optional(height), background, column, row],
    check([w, h]) {
      requireSide('resize', [w, h]);
      if (typeof w === 'string' && h) throw badArgument('resize', 'height', 'nothing after a percentage', String(h));
    },
    steps(canvas, [w, h, colour, x = 'center', y = 'center']) {
      if (typeof w !== 'string' && (w === undefined || h === undefined)) return fitInside(canvas, w, h);
      const box =
        typeof w === 'string' ? scaled(canvas.exact, Number.parseFloat(w) / 100) : { width: w ?? 1, height: h ?? 1 };
      if (typeof w === 'string' && box.width <= canvas.width) return canvas.add({ op: 'resize', ...box });
      fitInside(canvas, box.width, box.height);
      const left = Math.floor((box.width - canvas.width) * param.anchorOf(x).x);
      const top = Math.floor((box.height - canvas.height) * param.anchorOf(y).y);
      canvas.add({ op: 'pad', left, top, ...box, background: fillOf(canvas, colour) });
      if (typeof w !== 'string') canvas.fixSize();
    },
  }),
  defineAction({
    name: 'cropResize',
    summary:
      'Scales the image to fit inside `width` × `height`, keeping the aspect ratio. Despite its name, it does not crop, and it adds no padding. It enlarges the image only if `enlarge` comes before it.',
    example: 'cropResize=160,160',
    params: [param.optional(width), param.optional(height)],
    check: (sides) => requireSide('cropResize', sides),
    steps: (canvas, [w, h]) => fitInside(canvas, w, h),
  }),
  defineAction({
    name: 'forceResize',
    summary: 'Stretches the image to exactly `width` × `height`, ignoring the aspect ratio.',
    example: 'forceResize=140,200',
    params: [width, height],
    steps(canvas, [w, h]) {
      canvas.add({ op: 'resize', width: w, height: h });
      canvas.fixSize();
    },
  }),
  defineAction({
    name: 'cropZoom',
    aliases: ['zoomCrop'],
    summary:
      'Scales and crops the image to fill exactly `width` × `height`, like `object-fit: cover` in CSS. It enlarges the image if necessary. `x` and `y` choose the side to keep. Without them, it keeps the `focus`, or else the centre. `background` has no effect.',
    example: 'cropZoom=180,180',
    params: [width, height, background, column, row],
    steps: (canvas, [w, h, , x, y]) => cover(canvas, { width: w, height: h }, { x, y }),
  }),
  defineAction({
    name: 'cropFace',
    summary:
      "Crops around the largest face, and scales the crop to exactly `width` × `height`. `padding` is the space on each side of the face, as a multiple of the face's width. If no face is found, it works like `cropZoom` around the focal point, or with `focus=auto` if there is no focal point.",
    example: 'cropFace=160,160',
    params: [width, height, param.optional(param.number('padding', 0, MAX_FACE_PADDING), 0.75)],
    steps(canvas, [w, h, padding]) {
      const box = { width: w, height: h };
      const face = canvas.faceBox(box, padding);
      // Without a face, the `faces` focus falls back to the focal point, or else to saliency.
      if (!face) return cover(canvas, box, { focus: 'faces' });
      canvas.add({ op: 'extract', ...face });
      canvas.add({ op: 'resize', ...box });
      canvas.fixSize();
    },
  }),
  defineAction({
    name: 'crop',
    summary:
      'Crops to a rectangle of `width` × `height` whose top left corner is at `x`, `y`. Any part of the rectangle outside the image is ignored.',
    example: 'crop=150,30,130,110',
    params: [offset('x'), offset('y'), width, height],
    steps(canvas, [x, y, w, h]) {
      const [left, top] = [Math.max(0, x), Math.max(0, y)];
      const size = { width: Math.min(canvas.width, x + w) - left, height: Math.min(canvas.height, y + h) - top };
      if (size.width < 1 || size.height < 1) {
        const accepted = `a rectangle that overlaps the ${canvas.width}×${canvas.height} image`;
        throw badArgument('crop', size.width < 1 ? 'x' : 'y', accepted, `${x},${y},${w},${h}`);
      }
      canvas.add({ op: 'extract', left, top, ...size });
    },
  }),
  defineAction({
    name: 'ratio',
    summary:
      'Crops to an aspect ratio, keeping as much of the image as possible. It keeps the `focus` in view, or else the centre.',
    example: 'ratio=1:1',
    params: [shape],
    steps(canvas, [text]) {
      const ratio = ratioOf(text);
      cropTo(canvas, {
        width: Math.min(canvas.width, pixels(canvas.height * ratio)),
        height: Math.min(canvas.height, pixels(canvas.width / ratio)),
      });
    },
  }),
  defineAction({
    name: 'rotate',
    summary:
      'Rotates the image counter-clockwise. The result grows to hold the whole image, and `background` fills the empty corners.',
    example: 'rotate=15',
    params: [param.number('degrees', -3600, 3600), param.optional(param.colour('background'), 'ffffff')],
    steps(canvas, [angle, colour]) {
      const degrees = ((angle % 360) + 360) % 360;
      if (degrees % 90 === 0) canvas.add({ op: 'orient', mirror: false, turns: (4 - degrees / 90) % 4 });
      else canvas.add({ op: 'rotate', degrees, background: fillOf(canvas, colour) });
    },
  }),
  defineAction({
    name: 'flip',
    summary: 'Flips the image vertically (top to bottom), horizontally (left to right), or both.',
    example: 'flip=0,1',
    params: [param.flag('vertical'), param.flag('horizontal')],
    steps: (canvas, [vertical, horizontal]) =>
      canvas.add({ op: 'orient', mirror: vertical !== horizontal, turns: vertical * 2 }),
  }),
  defineAction({
    name: 'enlarge',
    summary:
      'Allows the image to become larger than its source. It applies to `dpr`, and to every `resize` and `cropResize` that comes after it.',
    example: 'crop=180,50,70,50&enlarge&cropResize=280',
    params: [param.on],
    steps(canvas, [on]) {
      canvas.enlarge = on === 1;
    },
  }),
  defineAction({
    name: 'trim',
    summary:
      'Removes a border that has the colour of the top left pixel. `tolerance` is how much the border may differ from that colour. The new size is not known when HTML is generated.',
    example: 'pad=40&trim',
    params: [param.optional(param.integer('tolerance', 0, 255), 10)],
    steps: (canvas, [tolerance]) => canvas.add({ op: 'extract', ...canvas.contentBox(tolerance) }),
  }),
  defineAction({
    name: 'pad',
    summary:
      'Adds a margin around the image. It takes one to four lengths in pixels, in the same order as `padding` in CSS. To colour the margin, add `background` after it.',
    example: 'pad=12,36&background=gold',
    params: [
      margin('top'),
      param.optional(margin('right')),
      param.optional(margin('bottom')),
      param.optional(margin('left')),
    ],
    steps(canvas, [top, right = top, bottom = top, left = right]) {
      const size = { width: pixels(left + canvas.width + right), height: pixels(top + canvas.height + bottom) };
      canvas.add({ op: 'pad', left, top, ...size, background: canvas.backdrop });
    },
  }),
];
