// `quality=auto` by the SSIM of the luma, used if `images.quality_target` is set.
import type { Sharp } from 'sharp';
import type { Encoding } from '../../../formats/format.js';
import { sharp } from '../../../formats/sharp.js';
import { binarySearch, type Encoded, type Write } from '../encode.js';

/** With 63 values, the search takes six encodes. */
const QUALITY = { min: 32, max: 94 };
const WINDOW = 8;
/** Half a window, so that windows also straddle the encoder's block edges, where artefacts appear. */
const STRIDE = 4;
const [C1, C2] = [(0.01 * 255) ** 2, (0.03 * 255) ** 2];

export interface Luma {
  data: Uint8Array;
  width: number;
  height: number;
}

export async function lumaOf(pipeline: Sharp): Promise<Luma> {
  const { data, info } = await pipeline
    .flatten({ background: 'white' })
    .greyscale()
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}

/** The mean structural similarity (SSIM) of two images of one size: 1 if they are equal. */
export function similarity(a: Luma, b: Luma): number {
  const [wide, high] = [Math.min(WINDOW, a.width), Math.min(WINDOW, a.height)];
  const count = wide * high;
  let [total, windows] = [0, 0];
  for (let top = 0; top + high <= a.height; top += STRIDE) {
    for (let left = 0; left + wide <= a.width; left += STRIDE, windows++) {
      let [sumA, sumB, squares, products] = [0, 0, 0, 0];
      for (let y = top; y < top + high; y++) {
        for (let at = y * a.width + left, end = at + wide; at < end; at++) {
          const p = a.data[at] as number;
          const q = b.data[at] as number;
          sumA += p;
          sumB += q;
          squares += p * p + q * q;
          products += p * q;
        }
      }
      const means = (sumA * sumB) / count ** 2;
      const meanSquares = (sumA ** 2 + sumB ** 2) / count ** 2;
      total +=
        ((2 * means + C1) * (2 * (products / count - means) + C2)) /
        ((meanSquares + C1) * (squares / count - meanSquares + C2));
    }
  }
  return total / windows;
}

/** Encodes at the lowest quality whose SSIM reaches `target`. */
export async function reachingSsim(
  pipeline: Sharp,
  write: Write,
  encoding: Encoding,
  target: number,
): Promise<Encoded> {
  const exact = await lumaOf(pipeline);
  const tried = new Map<number, Buffer>();
  const quality = await binarySearch(QUALITY.min, QUALITY.max, async (candidate) => {
    const body = await write({ ...encoding, quality: candidate });
    tried.set(candidate, body);
    return similarity(exact, await lumaOf(sharp(body, { limitInputPixels: false }))) >= target;
  });
  const found = { ...encoding, quality };
  return { encoding: found, body: tried.get(quality) ?? (await write(found)) };
}
