// Chooses the palette for each frame of a GIF.
import { colourAt, distance, Palette } from '../palette.js';
import { dataOf } from '../png/chunks.js';
import { open, type Raster } from '../raster.js';

/** The error allowed in the blended colours that a resize leaves at edges: about eight grey levels. */
const TOLERANCE = 13;
/**
 * A quantised palette is reused while a frame's worst error is at most `factor` times its original error, plus
 * `margin`.
 */
const REUSE_ERROR = { factor: 1.1, margin: 1 };
/**
 * A colour is flat if at least `pixels` pixels have it, in runs of length `run`. Only the `colours` most common count.
 */
const FLAT = { pixels: 256, run: 16, colours: 16 };

/**
 * Finds the colours of backgrounds and panels. They must stay exact: one level off, and moving objects leave a trail.
 */
function flatColours(raster: Raster, pixels: Uint32Array): number[] {
  const areas = new Map<number, number>();
  let [last, run] = [0, 0];
  for (const pixel of pixels) {
    const colour = colourAt(raster, pixel);
    run = colour === last ? run + 1 : 1;
    last = colour;
    if (run % FLAT.run === 0) areas.set(colour, (areas.get(colour) ?? 0) + FLAT.run);
  }
  const large = [...areas].filter(([, area]) => area >= FLAT.pixels).sort((a, b) => b[1] - a[1]);
  return large.slice(0, FLAT.colours).map(([colour]) => colour);
}

/** Returns the root mean square distance from the palette in the worst 8×8 block, counting only `pixels`. */
function worstError(palette: Palette, raster: Raster, pixels: Uint32Array): number {
  const across = Math.ceil(raster.width / 8);
  const sums = new Float32Array(across * Math.ceil(raster.height / 8));
  for (const pixel of pixels) {
    const colour = colourAt(raster, pixel);
    const y = Math.floor(pixel / raster.width);
    const square = (y >> 3) * across + ((pixel - y * raster.width) >> 3);
    sums[square] = (sums[square] as number) + distance(colour, palette.colours[palette.nearest(colour)] as number);
  }
  return Math.sqrt(sums.reduce((worst, sum) => Math.max(worst, sum)) / 64);
}

/**
 * Samples √n of every n pixels of similar colour, so that a large area does not crowd out the colours of a small mark.
 */
function sampleOf(raster: Raster, pixels: Uint32Array): Raster {
  const [seen, taken] = [new Uint32Array(1 << 15), new Uint32Array(1 << 15)];
  const data = Buffer.allocUnsafe(3 * pixels.length);
  let width = 0;
  for (const pixel of pixels) {
    const colour = colourAt(raster, pixel) & 0xffffff;
    const cell = ((colour >> 9) & 0x7c00) | ((colour >> 6) & 0x3e0) | ((colour >> 3) & 0x1f);
    seen[cell] = (seen[cell] as number) + 1;
    if ((seen[cell] as number) <= (taken[cell] as number) ** 2) continue;
    taken[cell] = (taken[cell] as number) + 1;
    data.writeUIntBE(colour, 3 * width++, 3);
  }
  return { data: data.subarray(0, 3 * width), width, height: 1, channels: 3 };
}

/** Quantises these pixels with libimagequant. Each flat colour then replaces the nearest of the chosen colours. */
async function quantised(raster: Raster, pixels: Uint32Array, maxColours: number, flat: number[]): Promise<Palette> {
  const png = await open(sampleOf(raster, pixels))
    .png({ colours: Math.max(2, maxColours), effort: 4, dither: 0, compressionLevel: 0 })
    .toBuffer();
  const table = dataOf(png, 'PLTE') ?? Buffer.alloc(3);
  const length = Math.min(maxColours, table.length / 3);
  const chosen = Array.from({ length }, (_, index) => table.readUIntBE(3 * index, 3) | (255 << 24));
  for (const colour of flat) chosen.sort((a, b) => distance(a, colour) - distance(b, colour)).shift();
  return new Palette([...flat, ...chosen]);
}

/** A quantised palette, for a frame with too many colours to keep them all, and its worst error on that frame. */
interface QuantisedPalette {
  palette: Palette;
  error: number;
}

export class FramePalettes {
  /** The global palette. It starts as the first frame's, and later frames add colours while they fit. */
  global = new Palette();
  readonly #tolerance: number;
  #lastQuantised?: QuantisedPalette;

  /** Unless the frames were resampled, colours are merged only if they do not fit in a palette. */
  constructor(resampled: boolean) {
    this.#tolerance = resampled ? TOLERANCE : 0;
  }

  /** Returns a palette of at most `maxColours` colours for these pixels of a frame. The pixels must be opaque. */
  async choose(raster: Raster, pixels: Uint32Array, maxColours: number): Promise<Palette> {
    const holdsAll = [this.global, new Palette()].find((each) =>
      each.growFor(raster, pixels, maxColours, this.#tolerance),
    );
    if (holdsAll) return holdsAll;
    const flat = flatColours(raster, pixels).slice(0, maxColours >> 1);
    const canReuse = ({ palette, error }: QuantisedPalette): boolean =>
      palette.colours.length <= maxColours &&
      flat.every((colour) => palette.colours.includes(colour)) &&
      worstError(palette, raster, pixels) <= error * REUSE_ERROR.factor + REUSE_ERROR.margin;
    if (this.#lastQuantised && canReuse(this.#lastQuantised)) return this.#lastQuantised.palette;
    const palette = await quantised(raster, pixels, maxColours, flat);
    this.#lastQuantised = { palette, error: worstError(palette, raster, pixels) };
    if (this.global.colours.length === 0) this.global = palette;
    return palette;
  }
}
