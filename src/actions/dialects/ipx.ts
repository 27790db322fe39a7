// Translates IPX's paths, `/_ipx/<modifiers>/<path>`. IPX runs on sharp, so the actions follow sharp's fixed order.
import { badArgument, quote } from '../../errors.js';
import { type Size, scaled } from '../../geometry.js';
import { MAX_LENGTH } from '../params.js';
import { colourOf, numberIn, oneOf, type Parameters, type Translation, unsupported, withEnlarge } from './dialect.js';

const ALIASES = new Map(
  Object.entries({
    width: 'w',
    height: 'h',
    resize: 's',
    quality: 'q',
    format: 'f',
    background: 'b',
    position: 'pos',
    crop: 'extract',
    animated: 'a',
  }),
);
const SUPPORTED =
  /^(w|h|s|q|f|b|a|pos|fit|enlarge|kernel|extract|extend|trim|rotate|flip|flop|flatten|blur|sharpen|median|gamma|grayscale|negate|normalize|threshold|tint|autoorient)$/;
const FORMATS = { jpg: 'jpg', jpeg: 'jpg', png: 'png', webp: 'webp', avif: 'avif', gif: 'gif', auto: 'auto' };
const DEFAULT_GAMMA = '2.2';

const IPX_PATH = /^\/_ipx\/([^/]+)(\/.+)$/s;

/** Returns the image's path without the IPX prefix and modifiers. */
export const withoutIpx = (path: string): string => IPX_PATH.exec(path)?.[2] ?? path;

/** Returns undefined if the path is not an IPX path. `path` must already be percent-decoded. */
export function readIpx(path: string): { translation: Translation; path: string } | undefined {
  const [, modifiers, rest] = IPX_PATH.exec(path) ?? [];
  if (!modifiers || !rest) return undefined;
  const pairs = (modifiers === '_' ? [] : modifiers.split(/[&,]/).filter(Boolean))
    .map((modifier) => modifier.split(/[:=_]/))
    // IPX passes the modifiers to sharp in alphabetical order.
    .sort(([a = ''], [b = '']) => (a < b ? -1 : 1))
    .map(([name = '', ...values]): [string, string] => {
      if (!SUPPORTED.test(ALIASES.get(name) ?? name)) throw unsupported(name);
      return [ALIASES.get(name) ?? name, values.join('_')];
    });
  return { path: rest, translation: ({ size }) => translate(new Map(pairs), size) };
}

function numbersOf(name: string, text: string, count: number): number[] {
  const parts = text.split('_');
  if (parts.length > count) throw unsupported(name, text);
  return Array.from({ length: count }, (_, at) => numberIn(name, parts[at] || '0', 0, MAX_LENGTH));
}

function sidesOf(position = 'center'): [x: string, y: string] | 'auto' {
  if (position === 'entropy' || position === 'attention') return 'auto';
  if (!/^(cent(er|re)|(left|right)([ -](top|bottom))?|top|bottom|(north|south)?(east|west)?)$/.test(position))
    throw unsupported('pos', position);
  const side = (near: RegExp, far: RegExp, names: [string, string]): string =>
    near.test(position) ? names[0] : far.test(position) ? names[1] : 'center';
  return [side(/left|west/, /right|east/, ['left', 'right']), side(/top|north/, /bottom|south/, ['top', 'bottom'])];
}

function resizeActions(params: Parameters, size: Size, background: string | undefined): string[] {
  const mayEnlarge = params.has('enlarge') && !/^(false|0)$/.test(params.get('enlarge') ?? '');
  const last = [...params.keys()].findLast((name) => name === 'w' || name === 'h' || name === 's');
  if (!last) return [];
  if (last !== 's') {
    // As in IPX, `w` wins over `h`.
    const length = numberIn(last, params.get(last) ?? '', 1, MAX_LENGTH);
    return withEnlarge(
      mayEnlarge && length > (last === 'w' ? size.width : size.height),
      `cropResize=${last === 'h' ? ',' : ''}${length}`,
    );
  }
  const [, boxWidth, boxHeight = boxWidth] = /^([1-9]\d*)(?:x([1-9]\d*))?$/.exec(params.get('s') ?? '') ?? [];
  if (!boxWidth) throw badArgument('s', 's', 'a size such as 300x200', quote(params.get('s') ?? ''));
  const requested = { width: Number(boxWidth), height: Number(boxHeight) };
  const fit = oneOf('fit', params.get('fit') ?? 'cover', {
    cover: 'cover',
    contain: 'contain',
    fill: 'fill',
    inside: 'inside',
    outside: 'outside',
  });
  const factors = [requested.width / size.width, requested.height / size.height];
  const factor = fit === 'contain' || fit === 'inside' ? Math.min(...factors) : Math.max(...factors);
  const enlarges = mayEnlarge && factor > 1;
  if (fit === 'inside') return withEnlarge(enlarges, `cropResize=${boxWidth},${boxHeight}`);
  if (fit === 'outside')
    return withEnlarge(enlarges, factor === factors[0] ? `cropResize=${boxWidth}` : `cropResize=,${boxHeight}`);
  const { width, height } = scaled(requested, mayEnlarge ? 1 : 1 / Math.max(1, factor));
  const sides = sidesOf(params.get('pos'));
  const isAtSide = sides !== 'auto' && String(sides) !== 'center,center';
  if (fit === 'fill') return [`forceResize=${width},${height}`];
  if (fit === 'contain')
    return withEnlarge(enlarges, `resize=${width},${height},${background ?? 'black'}${isAtSide ? `,${sides}` : ''}`);
  return sides === 'auto'
    ? ['focus=auto', `cropZoom=${width},${height}`]
    : [`cropZoom=${width},${height}${isAtSide ? `,,${sides}` : ''}`];
}

/** sharp darkens by the first value before it resizes, and lightens by the second afterwards. */
function gammaOf(text: string | undefined): { darken: string[]; lighten: string[] } {
  if (text === undefined) return { darken: [], lighten: [] };
  const [first, second, ...more] = text.split('_');
  if (more.length > 0) throw unsupported('gamma', text);
  const before = numberIn('gamma', first || DEFAULT_GAMMA, 1, 3);
  const after = second ? numberIn('gamma', second, 1, 3) : before;
  const curve = (value: number): string[] => (value === 1 ? [] : [`gamma=${value.toFixed(4)}`]);
  return { darken: curve(1 / before), lighten: curve(after) };
}

function translate(params: Parameters, source: Size): string[] {
  const names = [...params.keys()];
  const when = (name: string, action: (text: string) => string): string[] =>
    params.has(name) ? [action(params.get(name) ?? '')] : [];
  const plain = (name: string, action: string, fallback = ''): string[] =>
    when(name, (text) => {
      if (text.includes('_')) throw unsupported(name, text);
      return `${action}=${text === '' || text === 'true' ? fallback : text}`;
    });
  const background = params.has('b') ? colourOf('b', params.get('b') ?? '', false) : undefined;
  const resizeIndex = names.findIndex((name) => name === 'w' || name === 'h' || name === 's');
  const isBeforeResize = (name: string): boolean => resizeIndex < 0 || names.indexOf(name) < resizeIndex;

  const degrees = numberIn('rotate', params.get('rotate') || '0', -3600, 3600);
  const rotation = degrees % 360 ? [`rotate=${-degrees},${background ?? 'black'}`] : [];
  const flip =
    params.has('flip') || params.has('flop')
      ? [`flip=${Number(params.has('flip'))},${Number(params.has('flop'))}`]
      : [];
  const crop = when('extract', (text) => `crop=${numbersOf('extract', text, 4)}`);
  // sharp rotates before it resizes or crops only if `rotate` was called first.
  const rotatesFirst =
    rotation.length > 0 &&
    (params.has('extract') && isBeforeResize('extract')
      ? names.indexOf('rotate') < names.indexOf('extract')
      : isBeforeResize('rotate'));
  const [, , width = 0, height = 0] =
    params.has('extract') && isBeforeResize('extract') ? numbersOf('extract', params.get('extract') ?? '', 4) : [];
  const upright =
    rotatesFirst && Math.abs(degrees % 180) === 90 ? { width: source.height, height: source.width } : source;
  // After a resize, a 90° rotation still returns the requested size, so it has to run before the resize here.
  const swapsSides = !rotatesFirst && Math.abs(degrees % 180) === 90;
  const rotatesEarly = rotatesFirst || (swapsSides && !(params.has('extract') && isBeforeResize('extract')));
  const size =
    width && height
      ? { width, height }
      : swapsSides && rotatesEarly
        ? { width: source.height, height: source.width }
        : upright;
  const { darken, lighten } = gammaOf(params.get('gamma'));
  const flatten = `background=${background ?? 'black'}`;
  return [
    ...plain('trim', 'trim'),
    ...(rotatesEarly ? [...flip, ...rotation] : []),
    ...(isBeforeResize('extract') ? crop : []),
    // Flatten first, because sharp also darkens the background of a flattened image.
    ...(params.has('flatten') && darken.length > 0 ? [flatten] : []),
    ...darken,
    ...resizeActions(params, size, background),
    ...(rotatesEarly ? [] : [...flip, ...rotation]),
    ...(isBeforeResize('extract') ? [] : crop),
    ...when('extend', (text) => `pad=${numbersOf('extend', text, 4)}`),
    ...(params.has('flatten') || params.has('extend') ? [flatten] : []),
    ...when('grayscale', () => 'grayscale'),
    ...plain('median', 'median'),
    ...plain('threshold', 'threshold'),
    ...plain('blur', 'blur', '1'),
    ...plain('sharpen', 'unsharp'),
    ...lighten,
    ...when('normalize', (text) => (/^(true)?$/.test(text) ? 'normalize' : oneOf<string>('normalize', text, {}))),
    ...when('tint', (text) => `tint=${colourOf('tint', text, false)}`),
    ...when('negate', () => 'negate'),
    ...plain('kernel', 'kernel'),
    ...when('f', (text) => `format=${oneOf('f', text, FORMATS)}`),
    ...when('q', (text) => `quality=${numberIn('q', text, 1, 100)}`),
  ];
}
