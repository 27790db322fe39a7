// imgix's query parameters. They apply in a fixed order, however they are written.
import { badArgument, quote } from '../../errors.js';
import { clamp, pixels, type Rect, type Size, scaled } from '../../geometry.js';
import type { Catalogue } from '../catalogue.js';
import { MAX_FACE_PADDING } from '../geometry.js';
import { MAX_LENGTH } from '../params.js';
import { parseAction } from '../parse.js';
import {
  colourOf,
  enlarging,
  numberIn,
  oneOf,
  type Parameters,
  type Setting,
  type Translation,
  unhonoured,
} from './dialect.js';
import { changesNothing, mainNameOf } from './imgix-parameters.js';

const READ =
  /^(w|h|fit|crop|ar|rect|fp-[xy]|facepad|dpr|q|fm|auto|bg|blur|flip|rot|dl|page|fill|fill-color|cs|ch|s|ixlib)$/;
/** Our own parser gives the first two their meaning. The others have no bearing on the pixels. */
const LEFT_TO_US = /^(expires|lossless|prefix|rasterize-bypass|svg-sanitize)$/;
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
const COMPRESSED_QUALITY = 45;
/** imgix does not say what its blur's number is. This looks alike. */
const BLUR_PER_SIGMA = 5;

/** One parameter of a query, as each of the two languages reads it. */
interface Reading {
  written: [name: string, value: string];
  /** Its main name and its plain value. */
  imgix?: [name: string, value: string];
  /** An attribute, such as `width`, is for markup, and means nothing in a request. */
  ours?: 'action' | 'attribute';
}

function asOurs(name: string, text: string, catalogue: Catalogue): Reading['ours'] {
  const definition = catalogue.get(name.toLowerCase());
  if (!definition) return undefined;
  try {
    parseAction({ definition, text });
    return definition.present ? 'attribute' : 'action';
  } catch {
    return undefined;
  }
}

function asImgix(written: string, text: string): Reading['imgix'] {
  // `t` is short for `txt`, but a number there is a cache-buster.
  if (written === 't' && /^\d*$/.test(text)) return undefined;
  const plain = written.replace(/64$/, '');
  const name = mainNameOf(plain);
  if (!name || LEFT_TO_US.test(name)) return undefined;
  return [name, plain === written ? text : Buffer.from(text, 'base64url').toString()];
}

function readingOf(written: Reading['written'], catalogue: Catalogue): Reading {
  const ours = asOurs(...written, catalogue);
  // A bare `sepia` is ours, since imgix's has a value.
  return { written, ours, imgix: ours && written[1] === '' ? undefined : asImgix(...written) };
}

const isOnlyOurs = ({ ours, imgix }: Reading): boolean => ours === 'action' && !imgix;

/** Our markup writes actions and then a version of 12 hex digits. Such a URL is ours, whatever has been added to it. */
function isFromMarkup(readings: Reading[]): boolean {
  const at = readings.findIndex(({ written: [name, value] }) => name === 'v' && /^[\da-f]{12}$/.test(value));
  if (at < 1) return false;
  const before = readings.slice(0, at);
  // In `dpr=2&v=202612191200&w=640`, the version is a site's own timestamp.
  const isTimestamp = /^\d+$/.test(readings[at]?.written[1] ?? '') && !before.some(isOnlyOurs);
  return before.every(({ ours }) => ours === 'action') && !isTimestamp;
}

/** Some names are in both languages. A query is imgix's if it has a parameter that can only be that. */
function isImgix(readings: Reading[]): boolean {
  if (readings.some(({ written: [name] }) => name === 'sig') || isFromMarkup(readings)) return false;
  // Beside one of our actions, `width` is the attribute that an author wrote.
  const hasOurAction = readings.some(isOnlyOurs);
  return readings.some(({ imgix, ours }) => imgix && (!ours || (ours === 'attribute' && !hasOurAction)));
}

/** Throws for a parameter that we lack, since to pass over it would be to send a wrong image. */
function parametersOf(readings: Reading[]): Parameters {
  const given = new Map<string, string>();
  for (const { written, imgix } of readings) {
    if (!imgix) continue;
    const [name, value] = imgix;
    if (value === '' && name !== 'dl') continue;
    if (name === 'auto' && given.has(name)) given.set(name, `${given.get(name)},${value}`);
    else if (READ.test(name)) given.set(name, value);
    else if (!changesNothing(name, value)) throw unhonoured(name, value, written[0]);
  }
  return given;
}

/** Nothing for a query that is not imgix's. `rest` is what stays for our own parser. */
export function readImgix(query: string, catalogue: Catalogue): { translation: Translation; rest: string } | undefined {
  const readings = [...new URLSearchParams(query)].map((written) => readingOf(written, catalogue));
  if (!isImgix(readings)) return undefined;
  const given = parametersOf(readings);
  const rest = new URLSearchParams(readings.filter(({ imgix }) => !imgix).map(({ written }) => written));
  return { translation: (setting) => translate(given, setting), rest: String(rest) };
}

/** A number up to 1 is a share of the whole. */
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

/** The image turns inside its frame, and is zoomed until it covers that. */
function straightened(degrees: number, frame: Size): string[] {
  if (degrees % 180 === 0) return degrees % 360 ? ['rotate=180'] : [];
  const [cos, sin] = [Math.cos, Math.sin].map((part) => Math.abs(part((degrees * Math.PI) / 180))) as [number, number];
  const { width, height } = frame;
  const [across, down] = [width * cos + height * sin, width * sin + height * cos];
  // At a slant, the outermost pixels are mixed with the background.
  const inner = scaled(
    frame,
    Math.min(width / across, height / down) - (degrees % 90 ? 3 / Math.min(width, height) : 0),
  );
  const corner = [(across - inner.width) / 2, (down - inner.height) / 2].map(Math.round);
  return [`rotate=${degrees}`, `crop=${corner},${inner.width},${inner.height}`, `forceResize=${width},${height}`];
}

function aimOf(given: Parameters, whole: Size, frame: Rect): { focus: string[]; sides: string } {
  const modes =
    given
      .get('crop')
      ?.split(',')
      .map((mode) => mode.trim()) ?? [];
  const unknown = modes.find((mode) => !/^(top|bottom|left|right|center|faces|focalpoint|entropy|edges)$/.test(mode));
  if (unknown !== undefined) throw unhonoured('crop', unknown);
  const share = (name: string, start: number, length: number, of: number): string =>
    ((start + numberIn(name, given.get(name) ?? '0.5', 0, 1) * length) / of).toFixed(4);
  if (modes.includes('faces')) return { focus: ['focus=faces'], sides: '' };
  if (modes.includes('focalpoint')) {
    const point = [
      share('fp-x', frame.left, frame.width, whole.width),
      share('fp-y', frame.top, frame.height, whole.height),
    ];
    return { focus: [`focus=${point}`], sides: '' };
  }
  const [x, y] = [/left|right/, /top|bottom/].map((side) => modes.find((mode) => side.test(mode)));
  if (x || y) return { focus: [], sides: `,,${x ?? 'center'},${y ?? 'center'}` };
  return { focus: modes.includes('entropy') || modes.includes('edges') ? ['focus=auto'] : [], sides: '' };
}

function boxOf(given: Parameters, fit: string, frame: Size): Partial<Size> {
  const dpr = numberIn('dpr', given.get('dpr') ?? '1', 0.01, 8);
  const side = (name: string, whole: number): number | undefined =>
    lengthOf(name, given.get(name) ?? '0', whole) * dpr || undefined;
  let [width, height] = [side('w', frame.width), side('h', frame.height)];
  const shape = /^(crop|fill|facearea)$/.test(fit) ? given.get('ar') : undefined;
  if (shape && !(width && height)) {
    const [across = 1, down = 1] = shape.split(':').map((part) => numberIn('ar', part, 0.001, MAX_LENGTH));
    const ratio = across / down;
    width ??= height ? height * ratio : Math.min(frame.width, frame.height * ratio);
    height ??= width / ratio;
  }
  return { width: width && pixels(width), height: height && pixels(height) };
}

/** `facepad` is the crop's size in faces, and ours is the margin on each side. A side that is missing keeps the ratio. */
function faceArea(given: Parameters, frame: Size): string {
  const { width, height } = boxOf(given, 'facearea', frame);
  const own = scaled(frame, width ? width / frame.width : (height ?? frame.height) / frame.height);
  const padding = (numberIn('facepad', given.get('facepad') ?? '1', 0, MAX_LENGTH) - 1) / 2;
  return `cropFace=${width ?? own.width},${height ?? own.height},${clamp(padding, 0, MAX_FACE_PADDING).toFixed(4)}`;
}

function fitted(given: Parameters, whole: Size, frame: Rect): string[] {
  const fit = given.get('fit') ?? 'clip';
  if (fit === 'facearea') return [faceArea(given, frame)];
  const grows = oneOf('fit', fit, {
    clip: true,
    crop: true,
    fill: true,
    scale: true,
    max: false,
    min: false,
    fillmax: false,
  });
  const { width, height } = boxOf(given, fit, frame);
  const { focus, sides } = fit === 'crop' || fit === 'min' ? aimOf(given, whole, frame) : { focus: [], sides: '' };
  if (!width && !height) return [];
  const factors = [(width ?? Infinity) / frame.width, (height ?? Infinity) / frame.height];
  const enlarges = grows && Math.min(...factors) > 1;
  if (!width || !height || fit === 'clip' || fit === 'max')
    return enlarging(enlarges, `cropResize=${width ?? ''}${height ? `,${height}` : ''}`);
  if (fit === 'scale') return [`forceResize=${width},${height}`];
  if (fit === 'crop' || fit === 'min') {
    const box = scaled({ width, height }, grows ? 1 : 1 / Math.max(1, ...factors));
    return [...focus, `cropZoom=${box.width},${box.height}${sides}`];
  }
  oneOf('fill', given.get('fill') ?? 'solid', { solid: true });
  const fill = given.get('fill-color');
  return enlarging(enlarges, `resize=${width},${height}${fill ? `,${colourOf('fill-color', fill, true)}` : ''}`);
}

function encoded(given: Parameters, { negotiates }: Setting): string[] {
  const auto = (given.get('auto')?.match(/[^,\s]+/g) ?? []).map((mode) =>
    oneOf('auto', mode, { format: 'format', compress: 'compress' }),
  );
  oneOf('cs', given.get('cs') ?? 'srgb', { srgb: true, tinysrgb: true, strip: true });
  const [format, quality] = [given.get('fm'), given.get('q') ?? (auto.includes('compress') && `${COMPRESSED_QUALITY}`)];
  const named = format ? oneOf('fm', format, FORMATS) : undefined;
  const isAuto = auto.includes('format') && (!named || negotiates());
  const name = given.get('dl');
  return [
    ...(isAuto ? ['format=auto'] : (named ?? [])),
    ...(quality ? [`quality=${Math.round(numberIn('q', quality, 0, 100))}`] : []),
    ...(name === undefined ? [] : [`download=${name}`]),
  ];
}

function translate(given: Parameters, setting: Setting): string[] {
  const { size, isPdf } = setting;
  const [page, rect, flip, background] = ['page', 'rect', 'flip', 'bg'].map((name) => given.get(name));
  const frame = rect ? rectOf(rect, size) : { left: 0, top: 0, ...size };
  const blur = numberIn('blur', given.get('blur') ?? '0', 0, 2000);
  const fill = background && colourOf('bg', background, true);
  return [
    ...(page && (isPdf || !changesNothing('page', page)) ? [`page=${page}`] : []),
    ...(rect ? [`crop=${frame.left},${frame.top},${frame.width},${frame.height}`] : []),
    ...(flip ? [`flip=${oneOf('flip', flip, { h: '0,1', v: '1,0', hv: '1,1', vh: '1,1' })}`] : []),
    ...straightened(numberIn('rot', given.get('rot') ?? '0', -360, 360), frame),
    ...fitted(given, size, frame),
    ...(fill && fill !== 'transparent' ? [`background=${fill}`] : []),
    ...(blur ? [`blur=${clamp(blur / BLUR_PER_SIGMA, 0.3, 256)}`] : []),
    ...encoded(given, setting),
  ];
}
