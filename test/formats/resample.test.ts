import fc from 'fast-check';
import { expect, test } from 'vitest';
import { open, toRaster } from '../../src/formats/raster.js';
import { resample } from '../../src/formats/resample.js';
import { solid, waves } from '../support/images.js';

const side = fc.integer({ min: 1, max: 300 });
const whole = ({ width, height }) => ({ left: 0, top: 0, width, height });

test('a flat colour is unchanged at any size', async () => {
  await fc.assert(
    fc.asyncProperty(side, side, side, side, async (a, b, width, height) => {
      const raster = await toRaster(solid([255, 7, 130], a, b));
      const { data } = resample(raster, whole(raster), { width, height });
      expect(data.equals(Buffer.alloc(3 * width * height, Buffer.from([255, 7, 130])))).toBe(true);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("a window matches sharp's crop and resize", async () => {
  const raster = await toRaster(waves(500, 400));
  const [offset, size] = [fc.nat(100), fc.integer({ min: 60, max: 280 })];
  await fc.assert(
    fc.asyncProperty(offset, offset, size, size, async (left, top, width, height) => {
      const window = { left, top, width: 400, height: 300 };
      const wanted = await open(raster).extract(window).resize(width, height, { fit: 'fill' }).raw().toBuffer();
      const { data } = resample(raster, window, { width, height });
      expect(data.reduce((sum, value, at) => sum + Math.abs(value - wanted[at]), 0) / data.length).toBeLessThan(1);
    }),
    { seed: 2, numRuns: 25 },
  );
});
