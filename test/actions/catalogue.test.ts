import { describe, expect, test } from 'vitest';
import { BUILT_IN } from '../../src/actions/catalogue.js';
import { parseActions } from '../../src/actions/parse.js';
import { printQuery, writtenForm } from '../../src/actions/print.js';
import {
  BLACK,
  BLUE,
  expectColour,
  expectCorners,
  GREEN,
  jpeg,
  meanError,
  paint,
  png,
  quadrants,
  RED,
  solid,
  textured,
  WHITE,
  YELLOW,
} from '../support/images.js';
import { site } from '../support/site.js';

const { image, json, status } = site({
  'q.png': await png(quadrants(120, 80)),
  'q.jpg': await jpeg(quadrants(120, 80)),
  'flat.png': await png(solid([100, 150, 200], 300, 100)),
  'glass.png': await png(paint(8, 8, () => [100, 150, 200, 128])),
  'dot.png': await png(paint(9, 9, (x, y) => (x === 4 && y === 4 ? [120, 120, 120] : [100, 100, 100]))),
  'grain.png': await png(textured(90, 60)),
  'images/mark.png': await png(solid(BLACK, 40, 20)),
});

describe('geometry', () => {
  test.each([
    ['resize=60', [60, 40]],
    ['resize=,20', [30, 20]],
    ['resize=50%', [60, 40]],
    ['resize=60,60', [60, 60]],
    ['resize=60,60,,left,top', [60, 60]],
    ['resize=600', [120, 80]],
    ['cropResize=60,60', [60, 40]],
    ['cropResize=600,600', [120, 80]],
    ['enlarge&cropResize=600,600', [600, 400]],
    ['forceResize=30,90', [30, 90]],
    ['cropZoom=400,100', [400, 100]],
    ['crop=100,60,500,500', [20, 20]],
    ['crop=-10,-10,30,30', [20, 20]],
    ['rotate=90', [80, 120]],
    ['rotate=45', [142, 142]],
    ['ratio=1:2', [40, 80]],
    ['download', [120, 80]],
    ['chroma=444', [120, 80]],
    ['pad=1,2,3,4', [126, 84]],
    ['pad=30&trim', [120, 80]],
    ['dpr=2&cropZoom=30,20', [60, 40]],
    ['resize=100&dpr=3', [120, 80]],
    ['resize=50%&resize=50%', [30, 20]],
  ])('%s changes 120×80 to %j', async (query, size) => {
    expect((await image(`/q.png?${query}`)).size).toEqual(size);
  });

  test.each([
    ['rotate=90', [GREEN, YELLOW, RED, BLUE]],
    ['rotate=-90', [BLUE, RED, YELLOW, GREEN]],
    ['flip=1,0', [BLUE, YELLOW, RED, GREEN]],
    ['flip=0,1', [GREEN, RED, YELLOW, BLUE]],
    ['cropZoom=30,80,,left', [RED, RED, BLUE, BLUE]],
    ['cropZoom=120,20,,center,bottom', [BLUE, YELLOW, BLUE, YELLOW]],
    ['crop=60,0,60,80&rotate=180', [YELLOW, YELLOW, GREEN, GREEN]],
  ])('%s moves the corners', async (query, corners) => expectCorners(await image(`/q.png?${query}`), corners));

  test.each([
    ['/q.png?resize=120,200', 0, undefined],
    ['/q.jpg?resize=120,200', 255, WHITE],
    ['/q.jpg?resize=120,200,0x102030', 255, [16, 32, 48]],
    ['/q.png?resize=120,200,f00', 255, [255, 0, 0]],
    ['/q.png?rotate=30', 255, WHITE],
    ['/q.png?rotate=30,transparent', 0, undefined],
    ['/q.jpg?pad=20&background=navy', 255, [0, 0, 128]],
    ['/q.png?round=30', 0, undefined],
  ])('%s fills the empty corner', async (url, alpha, colour) => {
    const corner = (await image(url)).at(1, 1);
    expect(corner[3]).toBe(alpha);
    if (colour) expectColour(corner, colour);
  });

  test('ratio crops the largest area around the focal point', async () => {
    expect((await image('/q.png?ratio=16:9')).size).toEqual([120, 68]);
    expectCorners(await image('/q.png?focus=1,0.5&ratio=0.5'), [GREEN, GREEN, YELLOW, YELLOW]);
    for (const shape of ['0:1', '1:0', 'wide', '']) expect(await status(`/q.png?ratio=${shape}`)).toBe(400);
  });

  test('kernel=nearest mixes no colours', async () => {
    const made = await image('/q.png?forceResize=480,320&kernel=nearest');
    expect(new Set(Array.from({ length: 480 }, (_, x) => made.at(x, 9).join())).size).toBe(2);
  });
});

describe('colour', () => {
  test.each([
    ['brightness=100', [200, 250, 255]],
    ['brightness=100&brightness=-100', [100, 150, 155]],
    ['colorize=-120,5,60', [0, 155, 255]],
    ['contrast=50', [120, 133, 145]],
    ['contrast=-100', [17, 217, 255]],
    ['negate', [155, 105, 55]],
    ['grayscale', [140, 140, 140]],
    ['sepia', [240, 190, 140]],
    ['saturation=0', [140, 140, 140]],
    ['gamma=2', [160, 196, 226]],
    ['threshold=141', [0, 0, 0]],
    ['threshold=140', [255, 255, 255]],
    ['tint=808080', [140, 140, 140]],
    ['tint=ff0000', [255, 91, 91]],
    ['edge', [127, 127, 127]],
    ['emboss', [127, 127, 127]],
    ['sharp', [100, 150, 200]],
    ['smooth=-8', [0, 0, 0]],
  ])('%s returns %j and does not change alpha', async (query, colour) => {
    expect((await image(`/glass.png?${query}`)).at(0, 0)).toEqual([...colour, 128]);
  });

  test.each(['ff0000', 'navy', 'ffff00', 'black', 'white'])(
    'tint=%s keeps every grey as light as it was',
    async (hue) => {
      const greys = await png(paint(256, 1, (x) => [x, x, x]));
      const { at } = await site({ 'greys.png': greys }).image(`/greys.png?tint=${hue}`);
      for (let x = 0; x < 256; x++) {
        const [r, g, b] = at(x, 0);
        expect(Math.abs(0.299 * r + 0.587 * g + 0.114 * b - x)).toBeLessThan(1.5);
      }
    },
  );

  test('hue rotates red toward green', async () => {
    const [r, g, b] = (await image('/q.png?hue=120')).at(5, 5);
    expect(g).toBeGreaterThan(Math.max(r, b) + 60);
  });

  test('normalize restores a reduced tonal range', async () => {
    const spread = ({ data }) => Math.max(...data.filter((_, at) => at % 4 === 1)) - Math.min(...data);
    expect(spread(await image('/grain.png?contrast=50'))).toBeLessThan(70);
    expect(spread(await image('/grain.png?contrast=50&normalize'))).toBeGreaterThan(220);
  });
});

describe('filters', () => {
  test.each([
    ['sharp', [4, 4], 255],
    ['sharp', [3, 4], 80],
    ['smooth=2', [4, 4], 104],
    ['edge', [4, 4], 207],
    ['edge', [3, 3], 107],
    ['emboss', [5, 5], 157],
    ['emboss', [3, 3], 97],
    ['median', [4, 4], 100],
    ['pixelate=3', [3, 5], 102],
  ])('%s sets the pixel at %j near a dot to %i', async (query, place, value) => {
    expectColour((await image(`/dot.png?${query}`)).at(...place), [value, value, value], 1);
  });

  test('a filter whose window has grown with the result is still rendered', async () => {
    expect(await status('/q.png?forceResize=12,12&median=11&atWidth=1300')).toBe(200);
  });

  test('gaussianBlur=n is a blur of sigma 2ⁿ, and unsharp raises local contrast', async () => {
    expect(meanError(await image('/q.png?gaussianBlur=2'), await image('/q.png?blur=4'))).toBe(0);
    const step = ({ at }) => Math.abs(at(60, 9)[1] - at(59, 9)[1]);
    const [crisp, soft] = [await image('/q.png'), await image('/q.png?blur=2')];
    expect(step(soft)).toBeLessThan(step(crisp) / 3);
    expect(step(await image('/q.png?blur=2&unsharp=3'))).toBeGreaterThan(step(soft));
  });
});

describe('layers', () => {
  test('a watermark is scaled to its percentage of the current size, and positioned', async () => {
    const made = await image('/q.png?watermark=image://mark.png,bottom-right,50');
    expect([made.at(60, 50), made.at(59, 50), made.at(60, 49)]).toEqual([BLACK, BLUE, YELLOW].map((c) => [...c, 255]));
  });

  test('opacity scales alpha', async () => expect((await image('/glass.png?opacity=0.5')).at(0, 0)[3]).toBe(64));

  test('text that looks like markup is drawn letter by letter', async () => {
    const inked = async (text) => {
      const { data } = await image(`/flat.png?text=${encodeURIComponent(text)},center,15,black`);
      return data.filter((value, at) => at % 4 === 2 && value < 100).length;
    };
    expect(await inked('<b>x</b> & y')).toBeGreaterThan(2 * (await inked('x y')));
  });
});

describe('a bad action is a 400 that says what is accepted', () => {
  test.each([
    ['cropZoom=abc', { action: 'cropZoom', argument: 'width', accepted: expect.stringContaining('pixels') }],
    ['cropZoom=10', { action: 'cropZoom', argument: 'height' }],
    ['quality=101', { action: 'quality', accepted: expect.stringContaining('0 to 100') }],
    ['cropzom=10,10', { suggestion: 'cropZoom' }],
    ['greyscal', { suggestion: expect.stringMatching(/gr[ae]yscale/) }],
    ['format=exe', { action: 'format', accepted: expect.stringContaining('webp') }],
    ['crop=500,0,10,10', { action: 'crop', accepted: expect.stringContaining('120×80') }],
    ['resize=10,10,blurple', { argument: 'background' }],
    ['sepia=3', { action: 'sepia' }],
    ['resize=1e3', { action: 'resize' }],
    ['watermark=absent.png', { action: 'watermark', argument: 'file' }],
    ['preset=none', { action: 'preset' }],
    ['frame=1', { action: 'frame', accepted: 'a video' }],
    ['format=mp4', { accepted: 'an animated source' }],
  ])('%s', async (query, details) => {
    expect(await json(`/q.png?${query}`)).toMatchObject({ status: 400, error: 'bad_action', ...details });
  });

  test.each(['foo=1', 'utm_campaign=x', 'ref=home', 't=123', 'size=large', 'w=10'])(
    'but %s is ignored',
    async (query) => expect(await status(`/q.png?${query}`)).toBe(200),
  );
});

test.each([...new Set(BUILT_IN.values())])(
  'the example of $name parses, and survives printing and parsing again',
  (definition) => {
    const actions = parseActions(definition.example, BUILT_IN);
    expect(actions.map((action) => action.definition)).toContain(definition);
    expect(parseActions(printQuery(actions.map(writtenForm)), BUILT_IN)).toEqual(actions);
  },
);
