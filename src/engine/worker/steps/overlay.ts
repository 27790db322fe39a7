// The steps that draw a watermark or text.

import type { StepOf } from '../../../actions/steps.js';
import { open, type Raster, toRaster } from '../../../formats/raster.js';
import { sharp } from '../../../formats/sharp.js';
import { scaled } from '../../../geometry.js';
import { packageRequire } from '../../../runtime/package-files.js';
import { resized } from '../scale-on-load.js';

/** The font is a dependency, so that text looks the same on every machine, with or without system fonts. */
const FONT = packageRequire.resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');
const MAX_FONT_SIZE = 1500;

export function compositeLayer(raster: Raster, layer: Raster, left: number, top: number): Promise<Raster> {
  const { data, ...raw } = layer;
  const composed = open(raster).composite([{ input: data, raw, left, top, limitInputPixels: false }]);
  return toRaster(raster.channels === 3 ? composed.removeAlpha() : composed);
}

function renderText({ text, colour }: StepOf<'text'>, size: number): Promise<Raster> {
  // Pango parses markup, so special characters are escaped as numeric references.
  const escaped = text.replace(/[<>&'"]/g, (character) => `&#${character.charCodeAt(0)};`);
  const markup = `<span foreground="#${Buffer.from(colour.slice(0, 3)).toString('hex')}">${escaped}</span>`;
  return toRaster(
    sharp({ text: { text: markup, font: `DejaVu Sans ${size.toFixed(2)}`, fontfile: FONT, dpi: 72, rgba: true } }),
  );
}

export async function text(raster: Raster, step: StepOf<'text'>): Promise<Raster> {
  if (step.colour[3] === 0) return raster;
  const margin = Math.floor(Math.min(raster.width, raster.height) * 0.03);
  const available = { width: raster.width - 2 * margin, height: raster.height - 2 * margin };
  // Measure the text at a small size first, to find the largest size that fits without drawing a huge image.
  const trial = await renderText(step, 24);
  const fitting = 24 * Math.min(available.width / trial.width, available.height / trial.height);
  let line = await renderText(step, Math.max(2, Math.min(step.share * raster.height, fitting, MAX_FONT_SIZE)));
  const excess = Math.min(available.width / line.width, available.height / line.height);
  if (excess < 1) line = await toRaster(resized(open(line), scaled(line, excess)));
  const [left, top] = [
    (available.width - line.width) * step.anchor.x,
    (available.height - line.height) * step.anchor.y,
  ];
  return compositeLayer(raster, line, margin + Math.floor(left), margin + Math.floor(top));
}
