// Renders an animation one frame at a time, so that its length does not count towards memory.
import type { Sharp } from 'sharp';
import { area, type Step, WHITE } from '../../actions/steps.js';
import type { Animation, Encoding, Frame } from '../../formats/format.js';
import { toMp4 } from '../../formats/mp4/codec.js';
import { open, type Raster, toRaster } from '../../formats/raster.js';
import { codecOf } from '../../formats/table.js';
import { sizeAfterAll } from '../../plan/geometry.js';
import { splitOnLoad } from '../../plan/on-load.js';
import type { Job } from '../pool/protocol.js';
import { encode, fitBytes, withinBytes } from './encode.js';
import { applyOnLoad } from './scale-on-load.js';
import type { SourceImage } from './source-image.js';
import { runSteps, type StepContext } from './steps/index.js';

/** Up to this many pixels, a WebP's frames go to libwebp together, which packs them better. */
const HELD_PIXELS = 8e6;
/** While one frame is written, the next ones are resized. */
const FRAMES_AHEAD = 2;
/** What `quality=auto` is where the frames are not held to compare with. */
const STREAMED_QUALITY = 80;

/** Each frame takes the steps alone, so that none bleeds into the next. */
async function* rendered(frames: Animation['frames'], steps: Step[], context: StepContext): AsyncGenerator<Frame> {
  const { rest, ...onLoad } = splitOnLoad(steps);
  const render = async (raster: Raster): Promise<Raster> => {
    const loaded = rest.length === steps.length ? raster : await toRaster(applyOnLoad(open(raster), onLoad, raster));
    return runSteps(loaded, rest, context);
  };
  const ahead: Promise<Frame>[] = [];
  let last: { source: Raster; result: Promise<Raster> } | undefined;
  for await (const frame of frames) {
    if (frame.raster !== last?.source) last = { source: frame.raster, result: render(frame.raster) };
    const next = last.result.then((raster) => ({ ...frame, raster }));
    // Its fault is thrown when its turn comes.
    next.catch(() => undefined);
    if (ahead.push(next) > FRAMES_AHEAD) yield await (ahead.shift() as Promise<Frame>);
  }
  for (const frame of ahead) yield await frame;
}

async function encodeHeld({ loop, delays, frames }: Animation, encoding: Encoding): Promise<Buffer> {
  const all: Raster[] = [];
  for await (const { raster } of frames) all.push(raster);
  const [first] = all as [Raster];
  const strip = { ...first, data: Buffer.concat(all.map(({ data }) => data)), height: first.height * all.length };
  const timing = { delay: delays.map((delay) => Math.min(delay, 65_535)), loop: Math.min(loop, 65_535) };
  return encode(async (): Promise<Sharp> => open(strip, first.height), encoding, timing);
}

async function encodeStreamed({ loop, frames }: Animation, encoding: Encoding): Promise<Buffer> {
  const writer = (await codecOf(encoding.format)).frameWriter?.(encoding, loop);
  if (!writer) throw new TypeError(`${encoding.format} holds no animation`);
  for await (const frame of frames) await writer.add(frame);
  return writer.finish();
}

export async function renderAnimation(
  { task }: Job,
  encoding: Encoding,
  image: SourceImage,
  context: StepContext,
): Promise<Buffer> {
  const { format, target, maxBytes } = encoding;
  const steps: Step[] = format === 'mp4' ? [...task.steps, { op: 'flatten', background: WHITE }] : task.steps;
  const size = sizeAfterAll(image.facts, steps);
  const play = async (): Promise<Animation> => {
    const source = await image.animation();
    return { ...source, frames: rendered(source.frames, steps, context) };
  };
  if (format === 'mp4')
    return withinBytes(await image.scratch.use(async (folder) => toMp4(await play(), size, folder)), maxBytes);
  if (format === 'webp' && area(size) * task.frames <= HELD_PIXELS) return encodeHeld(await play(), encoding);
  const write = async (each: Encoding): Promise<Buffer> => encodeStreamed(await play(), each);
  return fitBytes(write, target ? { ...encoding, quality: STREAMED_QUALITY } : encoding);
}
