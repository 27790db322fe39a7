import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { chains, colouring, moving, queryOf, SEED, sizing } from '../support/chains.js';
import {
  animation,
  BLUE,
  decode,
  expectColour,
  GREEN,
  jpeg,
  meanError,
  png,
  RED,
  solid,
  waves,
} from '../support/images.js';
import { candidates, elements, find, site } from '../support/site.js';

const NAMES = ['plain.png', 'with space.png', 'a,b,.png', 'no#1.png', '50% off.png', '%2C.png', 'crème 2x.png'];
const source = await png(waves(900, 600));
const { gravure, image, status } = site({
  ...Object.fromEntries(NAMES.map((name) => [name, source])),
  'dense@2x.png': source,
  'all.jpg': await jpeg(solid(RED, 100, 50)),
  'all@2x.jpg': await jpeg(solid(GREEN, 200, 100)),
  'all@3x.jpg': await jpeg(solid(BLUE, 300, 150)),
  'top@3x.jpg': await jpeg(solid(BLUE, 300, 150)),
  'move.gif': await animation('gif', [RED, BLUE]),
});
const { media } = gravure;
const widths = (medium) => candidates(medium.srcset()).map(({ width }) => width);

test('every candidate is the same image at its stated width, wherever derivatives is in the chain', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...NAMES, 'dense.png'),
      chains(sizing, moving, colouring, fc.constantFrom(['format', 'webp'], ['quality', 95], ['pad', 9], ['blur', 3])),
      fc.array(fc.integer({ min: 30, max: 500 }), { minLength: 1, maxLength: 3 }),
      fc.nat(6),
      async (name, chain, asked, place) => {
        fc.pre((await status(`/${encodeURIComponent(name)}?${queryOf(chain)}`)) === 200);
        const derivatives = ['derivatives', `[${asked}]`];
        const html = media[name].with(queryOf(chain.toSpliced(place, 0, derivatives))).html();
        expect(html).toBe(media[name].with(queryOf([...chain, derivatives])).html());

        const { src, srcset } = find(html);
        const main = await image(src);
        const small = async ({ bytes }) => decode(await png(sharp(bytes).resize(12, 12, { fit: 'fill' })));
        for (const { url, width } of candidates(srcset)) {
          const made = await image(url);
          expect([made.width, made.format]).toEqual([width, main.format]);
          expect(Math.abs(made.height - (main.height * width) / main.width)).toBeLessThanOrEqual(1);
          expect(meanError(await small(made), await small(main))).toBeLessThan(5);
        }
        for (const width of asked.filter((each) => each < main.width))
          expect(candidates(srcset).map((each) => each.width)).toContain(width);
      },
    ),
    { seed: SEED, numRuns: 50 },
  ));

describe('widths', () => {
  test.each([
    ['derivatives=100,700,200', [100, 300, 500, 900]],
    ['derivatives=[2000,450,450]', [450, 900]],
    ['cropZoom=300,300&derivatives=[150,600,601]', [150, 300, 600]],
    ['responsive', [320, 480, 640, 768, 900]],
    ['sepia', []],
  ])('of %s are %j, and never enlarge', (query, wanted) =>
    expect(widths(media['plain.png'].with(query))).toEqual(wanted),
  );

  test('come with sizes, commas included', () => {
    const sizes = '(max-width: 26em) 100vw, min(50vw, 600px)';
    expect(find(media['plain.png'].with(`responsive&sizes=${sizes}`).html()).sizes).toBe(sizes);
  });
});

describe('a set of densities', () => {
  const seen = (medium) => Promise.all(candidates(medium.srcset()).map(async ({ url }) => image(url)));

  test('uses each file for its own density, with geometry in 1x pixels', async () => {
    const made = await seen(media['all.jpg'].crop(10, 10, 40, 20));
    expect(made.map(({ size }) => size)).toEqual([
      [40, 20],
      [80, 40],
      [120, 60],
    ]);
    for (const [index, colour] of [RED, GREEN, BLUE].entries()) expectColour(made[index].at(5, 5), colour);
  });

  test('makes the missing ones, and is served under the 1x name', async () => {
    expect((await seen(media['top.jpg'])).map(({ width }) => width)).toEqual([100, 200, 300]);
    expect([(await image('/top.jpg')).width, (await image('/top@3x.jpg')).width]).toEqual([100, 300]);
    expect(await status('/top@2x.jpg')).toBe(404);
  });
});

describe('picture', () => {
  test('offers AVIF, then WebP, then the img, each with all widths', async () => {
    const parts = elements(media['plain.png'].cropZoom(80, 40).derivatives([40]).picture().html());
    expect(parts.map(({ tag, type }) => type ?? tag)).toEqual(['picture', 'image/avif', 'image/webp', 'img']);
    const made = await Promise.all(parts.flatMap(({ srcset }) => candidates(srcset)).map(({ url }) => image(url)));
    expect(made.map(({ format, width }) => format + width).join()).toBe('avif40,avif80,webp40,webp80,png40,png80');
  });

  test('offers no AVIF for an animation, which would lose its frames', () => {
    expect(elements(media['move.gif'].picture().html()).flatMap(({ type }) => type ?? [])).toEqual(['image/webp']);
  });
});
