// Serves the outlines of the detected faces and of the crop, which the playground draws over the source image.
import type { Step } from '../../actions/steps.js';
import { actionsOf, type Chain, chainOf, isImage } from '../../engine/chain.js';
import type { Axis, Point, Size } from '../../geometry.js';
import { CORNERS } from '../../geometry.js';
import { pointAfterAll } from '../../plan/step-geometry.js';
import type { Face } from '../../plan/types.js';
import type { Service } from '../../service.js';
import { apiCaller, type Exchange } from '../exchange.js';
import { jsonResponse } from '../json.js';
import { withChain } from './chain.js';

function cornersOfFace({ centre, top, side }: Face): Point[] {
  const along = (axis: Axis, { x, y }: Point): number =>
    centre[axis] + (2 * x - 1) * (side[axis] - centre[axis]) - (2 * y - 1) * (top[axis] - centre[axis]);
  return CORNERS.map((corner) => ({ x: along('x', corner), y: along('y', corner) }));
}

/** The source points that become the corners of the result. The steps are affine, so three points define the mapping. */
function cornersOfResult(source: Size, steps: readonly Step[]): Point[] {
  const after = (x: number, y: number): Point => pointAfterAll({ x, y }, source, steps);
  const [origin, right, down] = [after(0, 0), after(1, 0), after(0, 1)];
  const cross = (a: Point, b: Point): number =>
    (a.x - origin.x) * (b.y - origin.y) - (a.y - origin.y) * (b.x - origin.x);
  const scale = cross(right, down);
  return CORNERS.map((corner) => ({ x: cross(corner, down) / scale, y: cross(right, corner) / scale }));
}

/** Each outline is a polygon, in fractions of the source image after its default filters. */
export function serveOutlines(service: Service, exchange: Exchange, path: string): Promise<Response> {
  const { deriver, storage } = service;
  return withChain(service, exchange, path, async (chain, options) => {
    const { site, source } = chain;
    if (!isImage(source) || !source.members[0].file.isImage) return jsonResponse({ faces: [], crop: null });
    const planOf = async (each: Chain): Promise<{ size: Size; steps: Step[]; faces: Face[] }> => {
      const { variant, task, faces = [] } = await deriver.exactPlan(each, options);
      return { size: (source.members[variant] ?? source.members[0]).file.metadata, steps: task?.steps ?? [], faces };
    };
    const after = await planOf(chain);
    const shown = actionsOf('format=webp');
    const before = await planOf(await storage.pending.serve(() => chainOf(site, source, shown, apiCaller(exchange))));
    const drawn = (points: Point[]): Point[] => points.map((point) => pointAfterAll(point, before.size, before.steps));
    const cropping = after.steps.slice(0, after.steps.findLastIndex(({ op }) => op === 'extract') + 1);
    return jsonResponse({
      faces: after.faces.map((face) => drawn(cornersOfFace(face))),
      crop: cropping.length > 0 ? drawn(cornersOfResult(after.size, cropping)) : null,
    });
  });
}
