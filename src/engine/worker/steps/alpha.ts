// The steps that change transparency.
import type { StepOf } from '../../../actions/steps.js';
import { colourOf, open, type Raster, toRaster, withAlpha } from '../../../formats/raster.js';
import { clamp } from '../../../geometry.js';

export async function flatten(raster: Raster, { background }: StepOf<'flatten'>): Promise<Raster> {
  return raster.channels === 3 ? raster : toRaster(open(raster).flatten({ background: colourOf(background) }));
}

export async function opacity(raster: Raster, { factor }: StepOf<'opacity'>): Promise<Raster> {
  const result = await withAlpha(raster);
  const { data } = result;
  for (let at = 3; at < data.length; at += 4) data[at] = Math.round((data[at] as number) * factor);
  return result;
}

export async function round(raster: Raster, step: StepOf<'round'>): Promise<Raster> {
  const result = await withAlpha(raster);
  const { data, width, height } = result;
  const radius = Math.min(step.radius, width / 2, height / 2);
  const beyond = (at: number, length: number): number => Math.max(radius - at - 0.5, at + 0.5 - length + radius, 0);
  for (let y = 0; y < height; y++) {
    const dy = beyond(y, height);
    for (let x = 0; x < width && dy > 0; x++) {
      const dx = beyond(x, width);
      const at = (y * width + x) * 4 + 3;
      if (dx > 0) data[at] = Math.round((data[at] as number) * clamp(radius - Math.hypot(dx, dy) + 0.5, 0, 1));
    }
  }
  return result;
}
