// The inner loops of SSIMULACRA 2 in plain JavaScript. `wasm/ssimulacra2.ts` has the same loops, several times faster.

/** The blur radius in pixels. */
export const RADIUS = 4;
/** The number of rows needed to blur one row. They are kept in a ring buffer. */
export const ROWS = 2 * RADIUS + 1;
/**
 * The planes per row of the ring buffer: the reference and the distorted image, then the horizontal blurs of those two,
 * of the sum of their squares, and of their squared difference.
 */
export const PLANES = 6;

/** Offsets and lengths are in floats. Planes are `pitch` apart, and padded with `RADIUS` zeros on both sides. */
export interface Loops {
  /** Converts three planes of linear RGB to X, Y and B, each scaled to about 0 to 1. */
  toXyb(linear: number, pitch: number, width: number, out: number, channelPitch: number): void;
  /** Fills a row's four blurred planes from its first two. `scratch` must have space for two planes. */
  blurAcross(row: number, pitch: number, width: number, scratch: number): void;
  /**
   * Sums the errors of the ring buffer's middle row: structure, ringing and blur, then their fourth powers.
   * `top` is the index of the oldest row, and `scratch` must have space for four planes.
   */
  sumErrors(ring: number, pitch: number, width: number, top: number, scratch: number, sums: number): void;
}

/** The exact response of the reference implementation's recursive Gaussian (σ = 1.5), by distance from the centre. */
const GAUSSIAN = [
  0.2646211054881986, 0.21292859201042227, 0.10933537277746035, 0.03601111465836439, 0.00941436780965374,
];
/** The bias that JPEG XL's XYB colour space adds to each cone response. */
const BIAS = 0.0037930732552754493;
/** SSIM's constant C2, which keeps the division stable in flat areas. */
const SSIM_C2 = 0.0009;

const cone = (red: number, green: number, blue: number, ofRed: number, ofBlue: number): number =>
  Math.cbrt(ofRed * red + (1 - ofRed - ofBlue) * green + ofBlue * blue + BIAS) - Math.cbrt(BIAS);

export function plainLoops(floats: Float32Array): Loops {
  const get = (at: number): number => floats[at] as number;

  /** Blurs one row. `offsetOf` returns the offset of the input values at a given distance from the centre. */
  function blur(offsetOf: (distance: number) => number, width: number, out: number): void {
    floats.fill(0, out, out + width);
    for (let distance = -RADIUS; distance <= RADIUS; distance++) {
      const [from, weight] = [offsetOf(distance), GAUSSIAN[Math.abs(distance)] as number];
      for (let x = 0; x < width; x++) floats[out + x] = get(out + x) + weight * get(from + x);
    }
  }

  return {
    toXyb(linear, pitch, width, out, channelPitch) {
      for (let x = 0; x < width; x++) {
        const red = get(linear + x);
        const green = get(linear + pitch + x);
        const blue = get(linear + 2 * pitch + x);
        const long = cone(red, green, blue, 0.3, 0.078);
        const medium = cone(red, green, blue, 0.23, 0.078);
        const short = cone(red, green, blue, 0.24342269, 0.55180987);
        const y = (long + medium) / 2;
        floats[out + x] = 7 * (long - medium) + 0.42;
        floats[out + channelPitch + x] = y + 0.01;
        floats[out + 2 * channelPitch + x] = short - y + 0.55;
      }
    },

    blurAcross(row, pitch, width, scratch) {
      for (let x = 0; x < width; x++) {
        floats[scratch + x] = get(row + x) ** 2 + get(row + pitch + x) ** 2;
        floats[scratch + pitch + x] = (get(row + x) - get(row + pitch + x)) ** 2;
      }
      for (const [plane, from] of [row, row + pitch, scratch, scratch + pitch].entries())
        blur((distance) => from + distance, width, row + (2 + plane) * pitch);
    },

    sumErrors(ring, pitch, width, top, scratch, sums) {
      const rowAt = (distance: number): number => ring + ((top + RADIUS + distance) % ROWS) * PLANES * pitch;
      for (let plane = 0; plane < 4; plane++)
        blur((distance) => rowAt(distance) + (2 + plane) * pitch, width, scratch + plane * pitch);
      const add = (kind: number, error: number): void => {
        floats[sums + kind] = get(sums + kind) + error;
        floats[sums + 3 + kind] = get(sums + 3 + kind) + error * error * error * error;
      };
      floats.fill(0, sums, sums + 6);
      for (let x = 0, centre = rowAt(0); x < width; x++) {
        const referenceMean = get(scratch + x);
        const distortedMean = get(scratch + pitch + x);
        const shift = (referenceMean - distortedMean) ** 2;
        const variances = get(scratch + 2 * pitch + x) - referenceMean ** 2 - distortedMean ** 2;
        // SSIM's second factor is 1 minus this. Using the difference avoids rounding noise where the images agree.
        const dissimilarity = (get(scratch + 3 * pitch + x) - shift) / (variances + SSIM_C2);
        const referenceEdge = Math.abs(get(centre + x) - referenceMean);
        const edge = (Math.abs(get(centre + pitch + x) - distortedMean) - referenceEdge) / (1 + referenceEdge);
        add(0, Math.max(0, 1 - (1 - shift) * (1 - dissimilarity)));
        add(edge > 0 ? 1 : 2, Math.abs(edge));
      }
    },
  };
}
