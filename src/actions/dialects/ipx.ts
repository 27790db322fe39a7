// IPX's paths, `/_ipx/<modifiers>/<path>`. The steps are in the fixed order of sharp, on which it runs.
import { badArgument, quote } from '../../errors.js';
import { type Size, scaled } from '../../geometry.js';
import { MAX_LENGTH } from '../params.js';
import { colourOf, enlarging, numberIn, oneOf, type Parameters, type Translation, unhonoured } from './dialect.js';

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
const READ =
  /^(w|h|s|q|f|b|a|pos|fit|enlarge|kernel|extract|extend|trim|rotate|flip|flop|flatten|blur|sharpen|median|gamma|grayscale|negate|normalize|threshold|tint|autoorient)$/;
const FORMATS = { jpg: 'jpg', jpeg: 'jpg', png: 'png', webp: 'webp', avif: 'avif', gif: 'gif', auto: 'auto' };
const DEFAULT_GAMMA = '2.2';

const IPX_PATH = /^\/_ipx\/([^/]+)(\/.+)$/s;

/** The path of the image, whatever its modifiers are. */
export const withoutIpx = (path: string): string => IPX_PATH.exec(path)?.[2] ?? path;

/** Nothing for a path that is not IPX's. `path` is decoded. */
export function readIpx(path: string): { translation: Translation; path: string } | undefined {
  const [, modifiers, rest] = IPX_PATH.exec(path) ?? [];
  if (!modifiers || !rest) return undefined;
  const pairs = (modifiers === '_' ? [] : modifiers.split(/[&,]/).filter(Boolean))
    .map((modifier) => modifier.split(/[:=_]/))
    // IPX gives them to sharp in the order of the alphabet.
    .sort(([a = ''], [b = '']) => (a < b ? -1 : 1))
    .map(([name = '', ...values]): [string, string] => {
      if (!READ.test(ALIASES.get(name) ?? name)) throw unhonoured(name);
      return [ALIASES.get(name) ?? name, values.join('_')];
    });
  return { path: rest, translation: ({ size }) => translate(new Map(pairs), size) };
}

function numbersOf(name: string, text: string, count: number): number[] {
  const parts = text.split('_');
  if (parts.length > count) throw unhonoured(name, text);
  return Array.from({ length: count }, (_, at) => numberIn(name, parts[at] || '0', 0, MAX_LENGTH));
}

function sidesOf(position = 'center'): [x: string, y: string] | 'auto' {
  if (position === 'entropy' || position === 'attention') return 'auto';
  if (!/^(cent(er|re)|(left|right)([ -](top|bottom))?|top|bottom|(north|south)?(east|west)?)$/.test(position))
    throw unhonoured('pos', position);
  const side = (near: RegExp, far: RegExp, names: [string, string]): string =>
    near.test(position) ? names[0] : far.test(position) ? names[1] : 'center';
  return [side(/left|west/, /right|east/, ['left', 'right']), side(/top|north/, /bottom|south/, ['top', 'bottom'])];
}

function resized(given: Parameters, size: Size, background: string | undefined): string[] {
  const grows = given.has('enlarge') && !/^(false|0)$/.test(given.get('enlarge') ?? '');
  const last = [...given.keys()].findLast((name) => name === 'w' || name === 'h' || name === 's');
  if (!last) return [];
  if (last !== 's') {
    // As in IPX, `w` wins over `h`.
    const length = numberIn(last, given.get(last) ?? '', 1, MAX_LENGTH);
    return enlarging(
      grows && length > (last === 'w' ? size.width : size.height),
      `cropResize=${last === 'h' ? ',' : ''}${length}`,
    );
  }
  const [, across, down = across] = /^([1-9]\d*)(?:x([1-9]\d*))?$/.exec(given.get('s') ?? '') ?? [];
  if (!across) throw badArgument('s', 's', 'a size such as 300x200', quote(given.get('s') ?? ''));
  const asked = { width: Number(across), height: Number(down) };
  const fit = oneOf('fit', given.get('fit') ?? 'cover', {
    cover: 'cover',
    contain: 'contain',
    fill: 'fill',
    inside: 'inside',
    outside: 'outside',
  });
  const factors = [asked.width / size.width, asked.height / size.height];
  const factor = fit === 'contain' || fit === 'inside' ? Math.min(...factors) : Math.max(...factors);
  const enlarges = grows && factor > 1;
  if (fit === 'inside') return enlarging(enlarges, `cropResize=${across},${down}`);
  if (fit === 'outside')
    return enlarging(enlarges, factor === factors[0] ? `cropResize=${across}` : `cropResize=,${down}`);
  const { width, height } = scaled(asked, grows ? 1 : 1 / Math.max(1, factor));
  const sides = sidesOf(given.get('pos'));
  const isAtSide = sides !== 'auto' && String(sides) !== 'center,center';
  if (fit === 'fill') return [`forceResize=${width},${height}`];
  if (fit === 'contain')
    return enlarging(enlarges, `resize=${width},${height},${background ?? 'black'}${isAtSide ? `,${sides}` : ''}`);
  return sides === 'auto'
    ? ['focus=auto', `cropZoom=${width},${height}`]
    : [`cropZoom=${width},${height}${isAtSide ? `,,${sides}` : ''}`];
}

/** sharp darkens by the first value before it resizes, and lightens by the second afterwards. */
function gammaOf(text: string | undefined): { darken: string[]; lighten: string[] } {
  if (text === undefined) return { darken: [], lighten: [] };
  const [first, second, ...more] = text.split('_');
  if (more.length > 0) throw unhonoured('gamma', text);
  const before = numberIn('gamma', first || DEFAULT_GAMMA, 1, 3);
  const after = second ? numberIn('gamma', second, 1, 3) : before;
  const curve = (value: number): string[] => (value === 1 ? [] : [`gamma=${value.toFixed(4)}`]);
  return { darken: curve(1 / before), lighten: curve(after) };
}

function translate(given: Parameters, source: Size): string[] {
  const names = [...given.keys()];
  const when = (name: string, action: (text: string) => string): string[] =>
    given.has(name) ? [action(given.get(name) ?? '')] : [];
  const plain = (name: string, action: string, fallback = ''): string[] =>
    when(name, (text) => {
      if (text.includes('_')) throw unhonoured(name, text);
      return `${action}=${text === '' || text === 'true' ? fallback : text}`;
    });
  const background = given.has('b') ? colourOf('b', given.get('b') ?? '', false) : undefined;
  const sizing = names.findIndex((name) => name === 'w' || name === 'h' || name === 's');
  const isFirst = (name: string): boolean => sizing < 0 || names.indexOf(name) < sizing;

  const degrees = numberIn('rotate', given.get('rotate') || '0', -3600, 3600);
  const turn = degrees % 360 ? [`rotate=${-degrees},${background ?? 'black'}`] : [];
  const flip =
    given.has('flip') || given.has('flop') ? [`flip=${Number(given.has('flip'))},${Number(given.has('flop'))}`] : [];
  const cut = when('extract', (text) => `crop=${numbersOf('extract', text, 4)}`);
  // sharp turns before it resizes or cuts only where it was told to in that order.
  const turnsFirst =
    turn.length > 0 &&
    (given.has('extract') && isFirst('extract')
      ? names.indexOf('rotate') < names.indexOf('extract')
      : isFirst('rotate'));
  const [, , width = 0, height = 0] =
    given.has('extract') && isFirst('extract') ? numbersOf('extract', given.get('extract') ?? '', 4) : [];
  const upright =
    turnsFirst && Math.abs(degrees % 180) === 90 ? { width: source.height, height: source.width } : source;
  // A turn by right angles after a resize keeps the size that was asked for.
  const swaps = !turnsFirst && Math.abs(degrees % 180) === 90;
  const early = turnsFirst || (swaps && !(given.has('extract') && isFirst('extract')));
  const size =
    width && height ? { width, height } : swaps && early ? { width: source.height, height: source.width } : upright;
  const { darken, lighten } = gammaOf(given.get('gamma'));
  const flatten = `background=${background ?? 'black'}`;
  return [
    ...plain('trim', 'trim'),
    ...(early ? [...flip, ...turn] : []),
    ...(isFirst('extract') ? cut : []),
    // The colour behind a flattened image is darkened with it.
    ...(given.has('flatten') && darken.length > 0 ? [flatten] : []),
    ...darken,
    ...resized(given, size, background),
    ...(early ? [] : [...flip, ...turn]),
    ...(isFirst('extract') ? [] : cut),
    ...when('extend', (text) => `pad=${numbersOf('extend', text, 4)}`),
    ...(given.has('flatten') || given.has('extend') ? [flatten] : []),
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
