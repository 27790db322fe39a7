import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BUILT_IN } from '../../src/actions/catalogue.js';
import { parseActions } from '../../src/actions/parse.js';
import { plan } from '../../src/plan/plan.js';
import { createService } from '../../src/service.js';
import { chains, colouring, editing, moving, queryOf, SEED, sizing } from '../support/chains.js';
import { decode, jpeg, meanError, png, textured, waves } from '../support/images.js';
import { folder, site } from '../support/site.js';
import { stepwise } from '../support/stepwise.js';

const files = {
  'smooth.png': await png(waves(640, 430)),
  'grain.png': await png(textured(97, 71)),
  'odd.jpg': await jpeg(waves(1003, 751)),
  'set@2x.png': await png(waves(401, 303)),
};
const { gravure, image, status, tier } = site(files);

async function compare(name, chain) {
  const url = `/${name}?${queryOf(chain)}&format=png`;
  const wanted = await stepwise(await decode(files[name]), chain).catch((error) => {
    if (!(error instanceof RangeError)) throw error;
  });
  if (!wanted) {
    expect(await status(url)).toBe(400);
    return 0;
  }
  const made = await image(url);
  expect(made.size).toEqual([wanted.width, wanted.height]);
  return meanError(made, wanted);
}

describe('a fused plan', () => {
  test('exactly equals running the actions one by one, if nothing is resampled', () =>
    fc.assert(
      fc.asyncProperty(chains(moving, colouring), async (chain) => {
        expect(await compare('grain.png', chain)).toBe(0);
      }),
      { seed: SEED, numRuns: 150 },
    ));

  test.each(['smooth.png', 'odd.jpg'])('matches running the actions one by one on %s', (name) =>
    fc.assert(
      fc.asyncProperty(chains(sizing, sizing, moving, colouring, fc.constant(['smooth', 2])), async (chain) => {
        expect(await compare(name, chain)).toBeLessThan(2.5);
      }),
      { seed: SEED, numRuns: name === 'odd.jpg' ? 30 : 60 },
    ),
  );

  test('has the size that is rendered', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.keys(files).map((name) => name.replace('@2x', ''))),
        chains(sizing, moving, editing, editing),
        async (name, chain) => {
          const query = queryOf(chain);
          fc.pre((await status(`/${name}?${query}`)) !== 400);
          const medium = gravure.media[name].with(query);
          expect((await image(medium.url())).size).toEqual([medium.width, medium.height]);
        },
      ),
      { seed: SEED, numRuns: 80 },
    ));

  test('downscales a photo before it changes its colours, in one pass through the decoder', async () => {
    const service = createService({ root: folder(), cache: folder() });
    const metadata = { format: 'jpeg', width: 3264, height: 2448, frames: 1, alpha: false };
    const steps = (query) =>
      plan(parseActions(query, BUILT_IN), { variants: [{ density: 1, metadata }] }, service.sites.main.settings).task
        .steps;
    const operations = (query) => steps(query).map(({ op }) => op);
    expect(operations('cropZoom=300,200&sepia&quality=25')).toEqual(['resize', 'extract', 'colour']);
    expect(operations('cropZoom=300,200')).toEqual(['resize', 'extract']);
    expect(operations('grayscale&negate&rotate=90&cropResize=300')).toEqual(['resize', 'orient', 'colour']);
    expect(operations('flip=1,0&flip=1,0&negate')).toEqual(['colour']);
    await service.close();
  });
});

describe('the cache key', () => {
  test.each([
    'zoomCrop=50,40&quality=60',
    'CROPZOOM=50%2C40&Quality=60',
    'quality=60&cropZoom=50,40',
    'cropZoom=50,40&quality=60&utm_source=news&fbclid=1',
    'quality=10&cropZoom=50.0,40&format=jpeg&quality=60',
  ])('of %s is the same as for cropZoom=50,40&quality=60', async (query) => {
    await tier('/odd.jpg?cropZoom=50,40&quality=60');
    expect(await tier(`/odd.jpg?${query}`)).toBe('memory');
  });

  test('differs if the order changes the image', async () => {
    const [a, b] = [await image('/grain.png?sepia&negate'), await image('/grain.png?negate&sepia')];
    expect(meanError(a, b)).toBeGreaterThan(30);
  });
});
