// Compares two images region by region, because a mean over the whole image would hide a ruined line on a white page.
import type { Raster } from './raster.js';

/**
 * Returns the root mean square error of the worst channel in each square of `side` pixels, in levels from 0 to 255.
 * Alpha counts as a channel, and colours are premultiplied by it.
 */
export function regionErrors(a: Raster, b: Raster, side: number): Float32Array {
  const { width, height } = a;
  const across = Math.ceil(width / side);
  const squares = new Float32Array(4 * across * Math.ceil(height / side));
  for (let y = 0, inA = 0, inB = 0; y < height; y++) {
    const row = Math.floor(y / side) * across;
    for (let x = 0; x < width; x++, inA += a.channels, inB += b.channels) {
      const region = 4 * (row + Math.floor(x / side));
      const alphaA = a.channels === 4 ? (a.data[inA + 3] as number) / 255 : 1;
      const alphaB = b.channels === 4 ? (b.data[inB + 3] as number) / 255 : 1;
      for (let channel = 0; channel < 3; channel++) {
        const error = (a.data[inA + channel] as number) * alphaA - (b.data[inB + channel] as number) * alphaB;
        squares[region + channel] = (squares[region + channel] as number) + error * error;
      }
      squares[region + 3] = (squares[region + 3] as number) + (255 * (alphaA - alphaB)) ** 2;
    }
  }
  const worstOf = (at: number): number =>
    Math.max(squares[at] as number, squares[at + 1] as number, squares[at + 2] as number, squares[at + 3] as number);
  return new Float32Array(squares.length / 4).map((_, region) => Math.sqrt(worstOf(4 * region)) / side);
}
