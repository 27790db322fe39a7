// Translates imgix's query parameters. They apply in a fixed order, whatever their order in the URL.
import { badArgument, quote } from '../../errors.js';
import { clamp, pixels, type Rect, type Size, scaled } from '../../geometry.js';
import type { Catalogue } from '../catalogue.js';
import { MAX_FACE_PADDING } from '../geometry.js';
import { MAX_LENGTH } from '../params.js';
import { parseAction } from '../parse.js';
import {
  colourOf,
  numberIn,
  oneOf,
  type Parameters,
  type Translation,
  type TranslationContext,
  unsupported,
  withEnlarge,
} from './dialect.js';
import { canonicalName, changesNothing } from './imgix-parameters.js';

const SUPPORTED =
  /^(w|h|fit|crop|ar|rect|fp-[xy]|facepad|dpr|q|fm|auto|bg|blur|flip|rot|dl|page|fill|fill-color|cs|ch|s|ixlib)$/;
/** Not translated. Gravure's own parser handles `expires` and `lossless`, and the others do not affect pixels. */
const PASSED_THROUGH = /^(expires|lossless|prefix|rasterize-bypass|svg-sanitize)$/;
const FORMATS = {
  jpg: ['format=jpg'],
  jpeg: ['format=jpg'],
  pjpg: ['format=jpg', 'enableProgressive'],
  png: ['format=png'],
  png32: ['format=png'],
  png8: ['format=png', 'palette'],
  webp: ['format=webp'],
  avif: ['format=avif'],
  gif: ['format=gif'],
  mp4: ['format=mp4'],
};
/** The quality for `auto=compress`. */
const COMPRESSED_QUALITY = 45;
/** imgix does not document the unit of `blur`. Dividing by this number produces a similar look. */
const BLUR_PER_SIGMA = 5;

/** One query parameter, interpreted both as imgix's and as Gravure's ("ours"). */
interface ParsedParameter {
  written: [name: string, value: string];
  /** The canonical name and the decoded value, if imgix has this parameter. */
  imgix?: [name: string, value: string];
  /** Set if Gravure can parse the parameter. An attribute, such as `width`, only affects markup, not a request. */
  ours?: 'action' | 'attribute';
}

function asOurs(name: string, text: string, catalogue: Catalogue): ParsedParameter['ours'] {
  const definition = catalogue.get(name.toLowerCase());
  if (!definition) return undefined;
  try {
    parseAction({ definition, text });
    return definition.present ? 'attribute' : 'action';
  } catch {
    return undefined;
  }
}

function asImgix(written: string, text: string): ParsedParameter['imgix'] {
  // `t` is an alias of `txt`, but with a numeric value it is a cache-buster.
  if (written === 't' && /^\d*$/.test(text)) return undefined;
  // In imgix, a name that ends in `64` has a Base64 value.
  const plain = written.replace(/64$/, '');
  const name = canonicalName(plain);
  if (!name || PASSED_THROUGH.test(name)) return undefined;
  return [name, plain === written ? text : Buffer.from(text, 'base64url').toString()];
}

function parseParameter(written: ParsedParameter['written'], catalogue: Catalogue): ParsedParameter {
  const ours = asOurs(...written, catalogue);
  // `sepia` without a value is Gravure's action, because imgix's `sepia` needs a value.
  return { written, ours, imgix: ours && written[1] === '' ? undefined : asImgix(...written) };
}

const isOnlyOurs = ({ ours, imgix }: ParsedParameter): boolean => ours === 'action' && !imgix;

/** True if Gravure's markup wrote this URL: actions, then a `v` of 12 hex digits. Later parameters do not matter. */
function isFromMarkup(parsed: ParsedParameter[]): boolean {
  const at = parsed.findIndex(({ written: [name, value] }) => name === 'v' && /^[\da-f]{12}$/.test(value));
  if (at < 1) return false;
  const before = parsed.slice(0, at);
  // In `dpr=2&v=202612191200&w=640`, `v` is the site's own timestamp and not Gravure's version.
  const isTimestamp = /^\d+$/.test(parsed[at]?.written[1] ?? '') && !before.some(isOnlyOurs);
  return before.every(({ ours }) => ours === 'action') && !isTimestamp;
}

/** Some names exist in both imgix and Gravure. A query is imgix's if it has a parameter that can only be imgix's. */
function isImgix(parsed: ParsedParameter[]): boolean {
  if (parsed.some(({ written: [name] }) => name === 'sig') || isFromMarkup(parsed)) return false;
  // If the query also has a Gravure action, `width` is Gravure's attribute and not imgix's alias of `w`.
  const hasOurAction = parsed.some(isOnlyOurs);
  return parsed.some(({ imgix, ours }) => imgix && (!ours || (ours === 'attribute' && !hasOurAction)));
}

/** Throws for an unsupported parameter, because ignoring it would return the wrong image. */
function parametersOf(parsed: ParsedParameter[]): Parameters {
  const params = new Map<string, string>();
  for (const { written, imgix } of parsed) {
    if (!imgix) continue;
    const [name, value] = imgix;
    if (value === '' && name !== 'dl') continue;
    if (name === 'auto' && params.has(name)) params.set(name, `${params.get(name)},${value}`);
    else if (SUPPORTED.test(name)) params.set(name, value);
    else if (!changesNothing(name, value)) throw unsupported(name, value, written[0]);
  }
  return params;
}

/** Returns undefined if the query is not imgix's. `rest` has the parameters that are left for Gravure's parser. */
export function readImgix(query: string, catalogue: Catalogue): { translation: Translation; rest: string } | undefined {
  const parsed = [...new URLSearchParams(query)].map((written) => parseParameter(written, catalogue));
  if (!isImgix(parsed)) return undefined;
  const params = parametersOf(parsed);
  const rest = new URLSearchParams(parsed.filter(({ imgix }) => !imgix).map(({ written }) => written));
  return { translation: (context) => translate(params, context), rest: String(rest) };
}

/** Parses a length. A value up to 1 is a fraction of `whole`, and a larger value is in pixels. */
function lengthOf(name: string, text: string, whole: number): number {
  const value = numberIn(name, text, 0, MAX_LENGTH);
  return value <= 1 ? value * whole : value;
}

function rectOf(text: string, size: Size): Rect {
  const parts = text.split(',');
  if (parts.length !== 4) throw badArgument('rect', 'rect', 'x,y,w,h', quote(text));
  const [x = '', y = '', w = '', h = ''] = parts;
  const inPixels = (part: string, whole: number): number =>
    part === 'full'
      ? whole
      : Math.round(part.includes('.') ? lengthOf('rect', part, whole) : numberIn('rect', part, 0, MAX_LENGTH));
  const span = (start: string, length: string, whole: number, words: string[]): [number, number] => {
    const extent = inPixels(length, whole);
    const from = words.includes(start)
      ? Math.max(0, Math.round(((whole - extent) * words.indexOf(start)) / 2))
      : inPixels(start, whole);
    if (extent < 1 || from >= whole)
      throw badArgument('rect', 'rect', 'a rectangle that overlaps the image', quote(text));
    return [from, Math.min(extent, whole - from)];
  };
  const [left, width] = span(x, w, size.width, ['left', 'center', 'right']);
  const [top, height] = span(y, h, size.height, ['top', 'middle', 'bottom']);
  return { left, top, width, height };
}

/** Translates `rot`, which rotates the image inside its frame and zooms in until the image covers the frame. */
function rotateActions(degrees: number, frame: Size): string[] {
  if (degrees % 180 === 0) return degrees % 360 ? ['rotate=180'] : [];
  const [cos, sin] = [Math.cos, Math.sin].map((part) => Math.abs(part((degrees * Math.PI) / 180))) as [number, number];
  const { width, height } = frame;
  const [across, down] = [width * cos + height * sin, width * sin + height * cos];
  // Unless the angle is a right angle, the outermost pixels are blended with the background, so crop them off.
  const inner = scaled(
    frame,
    Math.min(width / across, height / down) - (degrees % 90 ? 3 / Math.min(width, height) : 0),
  );
  const corner = [(across - inner.width) / 2, (down - inner.height) / 2].map(Math.round);
  return [`rotate=${degrees}`, `crop=${corner},${inner.width},${inner.height}`, `forceResize=${width},${height}`];
}

function cropGravity(params: Parameters, whole: Size, frame: Rect): { focus: string[]; sides: string } {
  const modes =
    params
      .get('crop')
      ?.split(',')
      .map((mode) => mode.trim()) ?? [];
  const unknown = modes.find((mode) => !/^(top|bottom|left|right|center|faces|focalpoint|entropy|edges)$/.test(mode));
  if (unknown !== undefined) throw unsupported('crop', unknown);
  const fraction = (name: string, start: number, length: number, of: number): string =>
    ((start + numberIn(name, params.get(name) ?? '0.5', 0, 1) * length) / of).toFixed(4);
  if (modes.includes('faces')) return { focus: ['focus=faces'], sides: '' };
  if (modes.includes('focalpoint')) {
    const point = [
      fraction('fp-x', frame.left, frame.width, whole.width),
      fraction('fp-y', frame.top, frame.height, whole.height),
    ];
    return { focus: [`focus=${point}`], sides: '' };
  }
  const [x, y] = [/left|right/, /top|bottom/].map((side) => modes.find((mode) => side.test(mode)));
  if (x || y) return { focus: [], sides: `,,${x ?? 'center'},${y ?? 'center'}` };
  return { focus: modes.includes('entropy') || modes.includes('edges') ? ['focus=auto'] : [], sides: '' };
}

function boxOf(params: Parameters, fit: string, frame: Size): Partial<Size> {
  const dpr = numberIn('dpr', params.get('dpr') ?? '1', 0.01, 8);
  const side = (name: string, whole: number): number | undefined =>
    lengthOf(name, params.get(name) ?? '0', whole) * dpr || undefined;
  let [width, height] = [side('w', frame.width), side('h', frame.height)];
  const shape = /^(crop|fill|facearea)$/.test(fit) ? params.get('ar') : undefined;
  if (shape && !(width && height)) {
    const [across = 1, down = 1] = shape.split(':').map((part) => numberIn('ar', part, 0.001, MAX_LENGTH));
    const ratio = across / down;
    width ??= height ? height * ratio : Math.min(frame.width, frame.height * ratio);
    height ??= width / ratio;
  }
  return { width: width && pixels(width), height: height && pixels(height) };
}

/**
 * Translates `fit=facearea`. `facepad` is the size of the crop in faces, but `cropFace` takes the margin on each side.
 * A missing width or height follows the aspect ratio.
 */
function faceArea(params: Parameters, frame: Size): string {
  const { width, height } = boxOf(params, 'facearea', frame);
  const proportional = scaled(frame, width ? width / frame.width : (height ?? frame.height) / frame.height);
  const padding = (numberIn('facepad', params.get('facepad') ?? '1', 0, MAX_LENGTH) - 1) / 2;
  return `cropFace=${width ?? proportional.width},${height ?? proportional.height},${clamp(padding, 0, MAX_FACE_PADDING).toFixed(4)}`;
}

function fitActions(params: Parameters, whole: Size, frame: Rect): string[] {
  const fit = params.get('fit') ?? 'clip';
  if (fit === 'facearea') return [faceArea(params, frame)];
  const mayEnlarge = oneOf('fit', fit, {
    clip: true,
    crop: true,
    fill: true,
    scale: true,
    max: false,
    min: false,
    fillmax: false,
  });
  const { width, height } = boxOf(params, fit, frame);
  const { focus, sides } =
    fit === 'crop' || fit === 'min' ? cropGravity(params, whole, frame) : { focus: [], sides: '' };
  if (!width && !height) return [];
  const factors = [(width ?? Infinity) / frame.width, (height ?? Infinity) / frame.height];
  const enlarges = mayEnlarge && Math.min(...factors) > 1;
  if (!width || !height || fit === 'clip' || fit === 'max')
    return withEnlarge(enlarges, `cropResize=${width ?? ''}${height ? `,${height}` : ''}`);
  if (fit === 'scale') return [`forceResize=${width},${height}`];
  if (fit === 'crop' || fit === 'min') {
    const box = scaled({ width, height }, mayEnlarge ? 1 : 1 / Math.max(1, ...factors));
    return [...focus, `cropZoom=${box.width},${box.height}${sides}`];
  }
  oneOf('fill', params.get('fill') ?? 'solid', { solid: true });
  const fill = params.get('fill-color');
  return withEnlarge(enlarges, `resize=${width},${height}${fill ? `,${colourOf('fill-color', fill, true)}` : ''}`);
}

function outputActions(params: Parameters, { negotiates }: TranslationContext): string[] {
  const auto = (params.get('auto')?.match(/[^,\s]+/g) ?? []).map((mode) =>
    oneOf('auto', mode, { format: 'format', compress: 'compress' }),
  );
  oneOf('cs', params.get('cs') ?? 'srgb', { srgb: true, tinysrgb: true, strip: true });
  const [format, quality] = [
    params.get('fm'),
    params.get('q') ?? (auto.includes('compress') && `${COMPRESSED_QUALITY}`),
  ];
  const named = format ? oneOf('fm', format, FORMATS) : undefined;
  const isAuto = auto.includes('format') && (!named || negotiates());
  const name = params.get('dl');
  return [
    ...(isAuto ? ['format=auto'] : (named ?? [])),
    ...(quality ? [`quality=${Math.round(numberIn('q', quality, 0, 100))}`] : []),
    ...(name === undefined ? [] : [`download=${name}`]),
  ];
}

function translate(params: Parameters, context: TranslationContext): string[] {
  const { size, isPdf } = context;
  const [page, rect, flip, background] = ['page', 'rect', 'flip', 'bg'].map((name) => params.get(name));
  const frame = rect ? rectOf(rect, size) : { left: 0, top: 0, ...size };
  const blur = numberIn('blur', params.get('blur') ?? '0', 0, 2000);
  const fill = background && colourOf('bg', background, true);
  return [
    ...(page && (isPdf || !changesNothing('page', page)) ? [`page=${page}`] : []),
    ...(rect ? [`crop=${frame.left},${frame.top},${frame.width},${frame.height}`] : []),
    ...(flip ? [`flip=${oneOf('flip', flip, { h: '0,1', v: '1,0', hv: '1,1', vh: '1,1' })}`] : []),
    ...rotateActions(numberIn('rot', params.get('rot') ?? '0', -360, 360), frame),
    ...fitActions(params, size, frame),
    ...(fill && fill !== 'transparent' ? [`background=${fill}`] : []),
    ...(blur ? [`blur=${clamp(blur / BLUR_PER_SIGMA, 0.3, 256)}`] : []),
    ...outputActions(params, context),
  ];
}
