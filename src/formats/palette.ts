// Builds a palette for GIF and PNG by adding colours until every pixel has one that is close enough.
//
// libimagequant minimises the mean error, so it merges the colours of thin lines and small marks. This code limits the
// error of each pixel instead.
import type { Raster } from './raster.js';

/**
 * The fraction of the tolerance that a pixel gets grows with local contrast: none in a flat area, and all of it at an
 * edge, where the error is not visible.
 */
const TOLERANCE_SHARE = { min: 1 / 8, perContrast: 1 / 50 };
/** Hue weighs more: along a letter or a line, brightness errors cancel out, but hue errors add up to a new colour. */
const HUE_WEIGHT = 5;
/** Markers in the lookup grid: a cell that is not looked up yet, and a cell that contains several palette colours. */
const [UNKNOWN, CROWDED] = [-1, -2];

/** Returns a pixel as 0xaarrggbb. Every fully transparent pixel is 0. */
export function colourAt({ data, channels }: Raster, pixel: number): number {
  const at = pixel * channels;
  const alpha = channels === 4 ? (data[at + 3] as number) : 255;
  if (alpha === 0) return 0;
  return (alpha << 24) | ((data[at] as number) << 16) | ((data[at + 1] as number) << 8) | (data[at + 2] as number);
}

/** The squared distance between two colours, composited on black or on white, whichever shows more difference. */
export function distance(a: number, b: number): number {
  const alphaA = a >>> 24;
  const alphaB = b >>> 24;
  const red = ((a >> 16) & 255) * alphaA - ((b >> 16) & 255) * alphaB;
  const green = ((a >> 8) & 255) * alphaA - ((b >> 8) & 255) * alphaB;
  const blue = (a & 255) * alphaA - (b & 255) * alphaB;
  const onBlack = red + green + blue;
  const onWhite = onBlack - 3 * 255 * (alphaA - alphaB);
  const hue = 3 * (red * red + green * green + blue * blue) - onBlack * onBlack;
  return (HUE_WEIGHT * hue + Math.max(onBlack * onBlack, onWhite * onWhite)) * (1 / (3 * 255 * 255));
}

/** The squared error allowed for a pixel, based on its contrast with its four neighbours. */
function allowedErrorAt(raster: Raster, pixel: number, tolerance: number): number {
  const { width, height } = raster;
  const own = colourAt(raster, pixel);
  const x = pixel % width;
  const contrast = Math.max(
    x > 0 ? distance(own, colourAt(raster, pixel - 1)) : 0,
    x + 1 < width ? distance(own, colourAt(raster, pixel + 1)) : 0,
    pixel >= width ? distance(own, colourAt(raster, pixel - width)) : 0,
    pixel + width < width * height ? distance(own, colourAt(raster, pixel + width)) : 0,
  );
  if (contrast === 0) return 0;
  return (tolerance * Math.min(1, TOLERANCE_SHARE.min + TOLERANCE_SHARE.perContrast * Math.sqrt(contrast))) ** 2;
}

/** A colour's cell in the lookup grid: the top 6 bits of red, green and blue. */
const cellOf = (colour: number): number => ((colour >> 6) & 0x3f000) | ((colour >> 4) & 0xfc0) | ((colour >> 2) & 0x3f);

export class Palette {
  /** The colours as 0xaarrggbb. They are only ever appended, so indices stay valid. */
  readonly colours: number[];
  /** The lookup grid: caches the nearest palette index for each cell of 4×4×4 opaque colours. */
  #cells?: Int16Array;
  /** Caches the nearest index for colours that the grid cannot serve: translucent ones, and those in a crowded cell. */
  readonly #nearestByColour = new Map<number, number>();

  constructor(colours: number[] = []) {
    this.colours = colours;
  }

  /**
   * Adds the colours that these pixels need. Returns false, and adds nothing, if that would exceed `maxColours`.
   * `tolerance` is the error allowed at an edge. For scale, a grey that is one level off has an error of √3.
   */
  growFor(raster: Raster, pixels: Iterable<number>, maxColours: number, tolerance: number): boolean {
    const { colours } = this;
    const before = colours.length;
    if (before > maxColours) return false;
    /** For each colour seen so far, its distance to a palette colour. */
    const errors = new Map(colours.map((colour) => [colour, 0]));
    let last: number | undefined;
    for (const pixel of pixels) {
      const colour = colourAt(raster, pixel);
      if (colour === last) continue;
      const known = errors.get(colour) ?? Infinity;
      last = known === 0 ? colour : undefined;
      const allowed = known === 0 || tolerance === 0 ? 0 : allowedErrorAt(raster, pixel, tolerance);
      if (known <= allowed) continue;
      const error =
        allowed === 0 || colours.length === 0 ? Infinity : distance(colour, colours[this.#search(colour)] as number);
      errors.set(colour, error <= allowed ? error : 0);
      if (error > allowed && colours.push(colour) > maxColours) break;
    }
    const fits = colours.length <= maxColours;
    if (!fits) colours.length = before;
    if (colours.length > before) this.#cells = undefined;
    return fits;
  }

  /** Returns the index of the nearest colour: exact for palette colours, and accurate to a grid cell for others. */
  nearest(colour: number): number {
    this.#cells ??= this.#markCells();
    const known = colour >>> 24 === 255 ? (this.#cells[cellOf(colour)] as number) : CROWDED;
    if (known >= 0) return known;
    if (known === CROWDED) {
      const index = this.#nearestByColour.get(colour) ?? this.#search(colour);
      this.#nearestByColour.set(colour, index);
      return index;
    }
    this.#cells[cellOf(colour)] = this.#search((colour & ~0x030303) | 0x020202);
    return this.#cells[cellOf(colour)] as number;
  }

  #markCells(): Int16Array {
    this.#nearestByColour.clear();
    const cells = new Int16Array(1 << 18).fill(UNKNOWN);
    for (const [index, colour] of this.colours.entries()) {
      if (colour >>> 24 === 255) cells[cellOf(colour)] = cells[cellOf(colour)] === UNKNOWN ? index : CROWDED;
    }
    return cells;
  }

  #search(colour: number): number {
    let [best, bestError] = [0, Infinity];
    for (let index = 0; index < this.colours.length && bestError > 0; index++) {
      const error = distance(colour, this.colours[index] as number);
      if (error >= bestError) continue;
      best = index;
      bestError = error;
    }
    return best;
  }
}

/**
 * Maps the image to a palette within `tolerance`, and returns it with the number of colours. Returns undefined if it
 * needs more than 256.
 */
export function withFewColours(raster: Raster, tolerance: number): { raster: Raster; colours: number } | undefined {
  const { width, height, channels } = raster;
  const palette = new Palette();
  if (!palette.growFor(raster, new Uint8Array(width * height).keys(), 256, tolerance)) return undefined;
  const data = Buffer.allocUnsafe(raster.data.length);
  for (let pixel = 0, at = 0; at < data.length; pixel++, at += channels) {
    const colour = palette.colours[palette.nearest(colourAt(raster, pixel))] as number;
    data[at] = colour >> 16;
    data[at + 1] = colour >> 8;
    data[at + 2] = colour;
    if (channels === 4) data[at + 3] = colour >> 24;
  }
  return { raster: { ...raster, data }, colours: palette.colours.length };
}
