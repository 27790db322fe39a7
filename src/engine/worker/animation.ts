// Renders an animation one frame at a time, so that memory use does not grow with its length.
import { type Step, WHITE } from '../../actions/steps.js';
import type { Animation, Encoding, Frame } from '../../formats/format.js';
import { toMp4 } from '../../formats/mp4/codec.js';
import { open, type Raster, toRaster } from '../../formats/raster.js';
import { codecOf } from '../../formats/table.js';
import { area, clamp, type Size } from '../../geometry.js';
import { splitOnLoad } from '../../plan/on-load.js';
import { sizeAfterAll } from '../../plan/step-geometry.js';
import type { Job } from '../pool/protocol.js';
import { encodeOnce, fitBytes, type Write, withinBytes } from './encode.js';
import { isLargerThanSource } from './file-size.js';
import { draftOf } from './quality/choose.js';
import { applyOnLoad } from './scale-on-load.js';
import type { SourceImage } from './source-image.js';
import { runSteps, type StepContext } from './steps/index.js';

/** Up to this many pixels in total, a WebP's frames are passed to libwebp together, which compresses them better. */
const MAX_BUFFERED_PIXELS = 8e6;
/** For lossless WebP from a GIF. A higher effort takes ten times as long and saves nothing. */
const LOSSLESS_EFFORT = 2;
/** How many frames are rendered ahead while one is being encoded. */
const FRAMES_AHEAD = 2;
/** `quality=auto` is measured on this many frames stacked vertically, within a height that WebP can hold. */
const SAMPLE = { frames: 4, height: 8000 };

/** Runs the steps on each frame separately, so that no frame bleeds into the next. */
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
    // Avoid an unhandled rejection. The error is thrown later, when this frame is awaited.
    next.catch(() => undefined);
    if (ahead.push(next) > FRAMES_AHEAD) yield await (ahead.shift() as Promise<Frame>);
  }
  for (const frame of ahead) yield await frame;
}

/** Stacks frames vertically in one raster. */
async function stripOf(frames: Animation['frames']): Promise<Raster> {
  const all: Raster[] = [];
  for await (const { raster } of frames) all.push(raster);
  const [first] = all as [Raster];
  return { ...first, data: Buffer.concat(all.map(({ data }) => data)), height: first.height * all.length };
}

/** Yields `count` evenly spaced frames. */
async function* sampled({ frames, delays }: Animation, count: number): AsyncGenerator<Frame> {
  const indices = Array.from({ length: count }, (_, index) => Math.floor(((index + 0.5) * delays.length) / count));
  let position = 0;
  for await (const frame of frames) if (indices.includes(position++)) yield frame;
}

/** Renders all frames into memory, and returns a function that encodes them together. */
async function bufferedWriter({ loop, delays, frames }: Animation, { height }: Size): Promise<Write> {
  const strip = await stripOf(frames);
  const timing = { delay: delays.map((delay) => Math.min(delay, 65_535)), loop: Math.min(loop, 65_535) };
  return (encoding) => encodeOnce(open(strip, height), encoding, timing);
}

async function encodeStreamed({ loop, frames }: Animation, encoding: Encoding): Promise<Buffer> {
  const writer = (await codecOf(encoding.format)).frameWriter?.(encoding, loop);
  if (!writer) throw new TypeError(`${encoding.format} does not support animation`);
  for await (const frame of frames) await writer.add(frame);
  return writer.finish();
}

export async function renderAnimation(
  { task }: Job,
  encoding: Encoding,
  image: SourceImage,
  context: StepContext,
): Promise<Buffer> {
  const { format, score, target, maxBytes } = encoding;
  const steps: Step[] = format === 'mp4' ? [...task.steps, { op: 'flatten', background: WHITE }] : task.steps;
  const size = sizeAfterAll(image.metadata, steps);
  const renderFrames = async (): Promise<Animation> => {
    const source = await image.animation();
    return { ...source, frames: rendered(source.frames, steps, context) };
  };
  if (format === 'mp4')
    return withinBytes(await image.scratch.use(async (folder) => toMp4(await renderFrames(), size, folder)), maxBytes);
  const withQuality = async (): Promise<Encoding> => {
    const count = clamp(Math.floor(SAMPLE.height / size.height), 1, SAMPLE.frames);
    const strip = await stripOf(rendered(sampled(await image.animation(), count), steps, context));
    return (await draftOf(strip, (each) => encodeOnce(open(strip), each), encoding)).encoding;
  };
  const chosen = score || target ? await withQuality() : encoding;
  const isBuffered = format === 'webp' && area(size) * task.frames <= MAX_BUFFERED_PIXELS;
  const streamed: Write = async (each) => encodeStreamed(await renderFrames(), each);
  const write = isBuffered ? await bufferedWriter(await renderFrames(), size) : streamed;
  const body = await fitBytes(write, chosen);
  if (format !== 'webp' || image.metadata.format !== 'gif' || !isLargerThanSource(body, encoding, image)) return body;
  // If only scattered pixels change per frame, as in a screen recording, lossless WebP can be smaller than lossy.
  const lossless = await write({ ...chosen, lossless: true, effort: LOSSLESS_EFFORT });
  return lossless.length < body.length ? lossless : body;
}
