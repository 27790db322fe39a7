// Estimates which parts of an image attract attention, from colour, detail and skin tones.
import { open, type Raster, toRaster } from '../../../formats/raster.js';
import { resized } from '../scale-on-load.js';

/** The saliency map is a grid of `CELLS` × `CELLS`. Each cell is computed from `CELL_SIDE` × `CELL_SIDE` pixels. */
const CELLS = 24;
const CELL_SIDE = 4;
const SIDE = CELLS * CELL_SIDE;
/** The weight of a chroma difference, relative to a luma difference. */
const CHROMA_WEIGHT = 2.5;
/** A colour counts as background if this many border cells have it. */
const BACKGROUND_CELLS = 8;
const SKIN_WEIGHT = 4;
/** An exponent on each cell's value. Above 1, one strong subject outweighs a large, weak texture. */
const CONTRAST = 1.5;
/** How fast a row's weight decays with the share of the saliency above it, and with its distance from the middle. */
const ROW_DECAY = { belowTop: 1.5, fromMiddle: 4 };

/** The means of a cell's pixels. */
interface Cell {
  luma: number;
  blue: number;
  red: number;
  detail: number;
  skin: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Detects skin by hue and saturation, which are similar for dark and light skin. */
function isSkin(r: number, g: number, b: number): boolean {
  const [saturation, hue] = [(r - b) / r, (g - b) / (r - b)];
  return r > 30 && saturation > 0.18 && saturation < 0.68 && hue > 0 && hue < 0.6;
}

function cellsOf({ data }: Raster): Cell[] {
  const rgbAt = (at: number): number[] => [data[3 * at] ?? 0, data[3 * at + 1] ?? 0, data[3 * at + 2] ?? 0];
  const lumaAt = (at: number): number => {
    const [r = 0, g = 0, b = 0] = rgbAt(at);
    return 0.299 * r + 0.587 * g + 0.114 * b;
  };
  const cells = Array.from({ length: CELLS ** 2 }, (): Cell => ({ luma: 0, blue: 0, red: 0, detail: 0, skin: 0 }));
  const share = 1 / CELL_SIDE ** 2;
  for (let y = 0, at = 0; y < SIDE; y++) {
    for (let x = 0; x < SIDE; x++, at++) {
      const cell = cells[Math.floor(y / CELL_SIDE) * CELLS + Math.floor(x / CELL_SIDE)] as Cell;
      const [r = 0, g = 0, b = 0] = rgbAt(at);
      const luma = lumaAt(at);
      cell.luma += share * luma;
      cell.blue += share * 0.564 * (b - luma);
      cell.red += share * 0.713 * (r - luma);
      cell.detail += share * (Math.abs(luma - lumaAt(x ? at - 1 : at)) + Math.abs(luma - lumaAt(y ? at - SIDE : at)));
      cell.skin += share * Number(isSkin(r, g, b));
    }
  }
  return cells;
}

function distanceFromBackground(cell: Cell, border: readonly Cell[]): number {
  const distances = border.map(({ luma, blue, red }) =>
    Math.hypot(cell.luma - luma, CHROMA_WEIGHT * (cell.blue - blue), CHROMA_WEIGHT * (cell.red - red)),
  );
  return sum(distances.sort((a, b) => a - b).slice(0, BACKGROUND_CELLS)) / BACKGROUND_CELLS;
}

/** The top of a subject counts most, because that is where people and animals have their heads. */
function withRowWeights(rows: number[][]): number[][] {
  const totals = rows.map(sum);
  const whole = sum(totals) || 1;
  return rows.map((row, y) => {
    const above = (sum(totals.slice(0, y)) + sum(row) / 2) / whole;
    const weight = Math.exp(-ROW_DECAY.belowTop * above - ROW_DECAY.fromMiddle * ((y + 0.5) / CELLS - 0.5) ** 2);
    return row.map((value) => value * weight);
  });
}

/** Returns the saliency map of an RGB image, as rows of integers from 0 to 255. */
export async function saliencyOf(image: Raster): Promise<number[][]> {
  const cells = cellsOf(await toRaster(resized(open(image), { width: SIDE, height: SIDE })));
  // The bottom edge is not treated as background, because most subjects touch it.
  const border = cells.filter((_, at) => at < CELLS || at % CELLS === 0 || at % CELLS === CELLS - 1);
  const values = cells.map(
    (cell) => (distanceFromBackground(cell, border) * (1 + cell.detail) * (1 + SKIN_WEIGHT * cell.skin)) ** CONTRAST,
  );
  const rows = withRowWeights(Array.from({ length: CELLS }, (_, y) => values.slice(y * CELLS, (y + 1) * CELLS)));
  const most = Math.max(1, ...rows.flat());
  return rows.map((row) => row.map((value) => Math.round((255 * value) / most)));
}
