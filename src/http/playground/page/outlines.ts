// Draws the detected faces and the crop over the source image.
import { getJson } from './api.js';
import { byId } from './dom.js';

type Polygon = { x: number; y: number }[];

const WHOLE_IMAGE = 'M0 0H1V1H0Z';

let current: string | undefined;

const pathOf = (polygon: Polygon): string => `M${polygon.map(({ x, y }) => `${x} ${y}`).join('L')}Z`;

/** `target` is the file's path with the query. Without a target, the outlines are cleared. */
export async function showOutlines(target?: string): Promise<void> {
  current = target;
  const { faces = [], crop } = target
    ? await getJson<{ faces: Polygon[]; crop: Polygon | null }>(`playground/outlines/${target}`)
    : {};
  if (target !== current) return;
  byId('faces').setAttribute('d', faces.map(pathOf).join(''));
  byId('crop').setAttribute('d', crop ? pathOf(crop) : '');
  byId('outside-crop').setAttribute('d', crop ? WHOLE_IMAGE + pathOf(crop) : '');
  byId('face-count').textContent = faces.length > 0 ? `· ${faces.length} ${faces.length > 1 ? 'faces' : 'face'}` : '';
}
