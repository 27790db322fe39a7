// The code points of ITU-T H.273 (CICP), which images and videos use to declare their colour space.
import type { ColourSpace } from './format.js';

/** The codes of the two HDR transfer functions. */
export const [PQ, HLG] = [16, 18];

const D65 = [0.3127, 0.329];
const SMPTE_170M = [...D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07];
const P3 = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06];
export const SRGB_PRIMARIES = [...D65, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06];
export const DISPLAY_P3 = 12;

/** The x, y chromaticities of white, red, green and blue, by code. Any other code is treated as sRGB. */
export const PRIMARIES: Record<number, number[] | undefined> = {
  4: [0.31, 0.316, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08],
  5: [...D65, 0.64, 0.33, 0.29, 0.6, 0.15, 0.06],
  6: SMPTE_170M,
  7: SMPTE_170M,
  8: [0.31, 0.316, 0.681, 0.319, 0.243, 0.692, 0.145, 0.049],
  9: [...D65, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046],
  11: [0.314, 0.351, ...P3],
  [DISPLAY_P3]: [...D65, ...P3],
  22: [...D65, 0.63, 0.34, 0.295, 0.605, 0.155, 0.077],
};

/** The transfer codes that are a pure gamma. BT.709 and similar curves are not listed: browsers treat them as sRGB. */
export const GAMMAS: Record<number, number | undefined> = { 4: 2.2, 5: 2.8, 8: 1, 17: 2.6 };

export const isSrgbCurve = (transfer: ColourSpace['transfer']): boolean =>
  typeof transfer === 'number' && transfer !== PQ && transfer !== HLG && !GAMMAS[transfer];

/** Returns the colour space for these codes, or undefined if they are equivalent to sRGB. */
export function colourOfCodes(primaries: number, transfer: number, peak?: number): ColourSpace | undefined {
  return PRIMARIES[primaries] || !isSrgbCurve(transfer) ? { primaries, transfer, peak: peak || undefined } : undefined;
}
