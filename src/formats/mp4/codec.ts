// Encoding MP4, with ffmpeg.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { GravureError } from '../../errors.js';
import type { Size } from '../../geometry.js';
import { type Animation, shownDelay } from '../format.js';
import { FFMPEG, runProgram } from '../run-program.js';

/** The maximum duration of one video frame, in milliseconds. */
const MAX_TICK = 100;

/**
 * Yields frames at a constant rate, one per `tick` ms. Each frame, including the last, is repeated to fill its delay.
 */
async function* atConstantRate({ frames }: Animation, tick: number): AsyncGenerator<Buffer> {
  let [time, ticks] = [0, 0];
  for await (const { raster, delay } of frames) {
    for (time += shownDelay(delay); ticks < Math.round(time / tick); ticks++) yield raster.data;
  }
}

/** Encodes opaque frames as MP4. The output is a file, not a pipe, because `faststart` moves the index to the front. */
export async function toMp4(animation: Animation, { width, height }: Size, folder: string): Promise<Buffer> {
  const tick = animation.delays.reduce((least, delay) => Math.min(least, shownDelay(delay)), MAX_TICK);
  const filters = [
    'scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd',
    'format=yuv420p',
    // From version 7.1 on, ffmpeg takes the colour tags from the frames, and ignores the options for them.
    'setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv',
  ];
  const options = [
    `-protocol_whitelist pipe -f rawvideo -pix_fmt rgb24 -s ${width}x${height} -framerate 1000/${tick} -i pipe:0`,
    `-vf ${filters.join(',')} -c:v libx264 -preset veryfast -movflags +faststart+write_colr -map_metadata -1`,
  ].flatMap((line) => line.split(' '));
  const to = join(folder, 'out.mp4');
  const { failure } = await runProgram(
    'ffmpeg',
    [...FFMPEG, ...options, `file:${to}`],
    atConstantRate(animation, tick),
  );
  if (failure?.includes('libx264') && /unknown encoder|not found/i.test(failure)) {
    throw new GravureError('missing_program', 'MP4 output needs an ffmpeg that has libx264');
  }
  if (failure !== undefined) throw new Error(`ffmpeg failed: ${failure}`);
  return readFile(to);
}
