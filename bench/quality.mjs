// Measures file sizes at an equal SSIMULACRA 2 score, and the results of quality=auto.
import sharp from 'sharp';
import { scorerOf } from '../build/engine/worker/quality/score.js';
import { open, toRaster } from '../build/formats/raster.js';
import { bytesOf, median, ms, percent, table, timed, times } from './measure.mjs';
import { folder } from './photos.mjs';
import { finalOf } from './refine.mjs';
import { gravure } from './servers.mjs';

const WIDTH = 560;
/** The qualities at which sharp's default encoders are sampled. The file size at any score is interpolated. */
const QUALITIES = { jpeg: [60, 78, 85, 91], webp: [55, 75, 82, 90], avif: [35, 47, 55, 68] };
const EFFORTS = { jpeg: [], webp: [2, 4], avif: [0, 1, 2, 3] };

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/**
 * Returns a `judge` for encoded versions of this photo. It reports a version's score, and its file size relative to
 * the size that sharp's defaults need for the same score.
 */
export async function judgeOf({ bytes }, format, like) {
  const { width, height } = await sharp(like).metadata();
  const exact = await toRaster(
    sharp(bytes).autoOrient().resize(width, height, { fit: 'fill', fastShrinkOnLoad: false }),
  );
  const [scoreOf, curve] = [scorerOf(exact), []];
  for (const quality of QUALITIES[format]) {
    const body = await open(exact).toFormat(format, { quality }).toBuffer();
    curve.push({ bytes: body.length, score: await scoreOf(body) });
  }
  const judge = async (body) => {
    const score = await scoreOf(body);
    const [a, b] = curve.slice(
      Math.max(
        0,
        curve.slice(0, -1).findLastIndex((point) => point.score <= score),
      ),
    );
    return {
      score,
      bytes: body.length,
      share: body.length / (a.bytes * (b.bytes / a.bytes) ** ((score - a.score) / (b.score - a.score))),
    };
  };
  return { exact, judge };
}

async function measure(address, photo, format) {
  const url = `${address}/${encodeURIComponent(photo.name)}?cropResize=${WIDTH}&format=${format}`;
  const first = await bytesOf(url);
  const final = await timed(() => finalOf(url));
  const { exact, judge } = await judgeOf(photo, format, first);
  const efforts = [];
  for (const effort of EFFORTS[format]) {
    const { ms: took, result } = await timed(() => open(exact).toFormat(format, { effort }).toBuffer());
    efforts.push({ took, ...(await judge(result)) });
  }
  const automatic = await judge(await bytesOf(`${url}&quality=auto`));
  return { draft: await judge(first), final: { took: final.ms, ...(await judge(final.result)) }, automatic, efforts };
}

export async function quality({ photos }) {
  const root = folder(Object.fromEntries(photos.map(({ name, bytes }) => [name, bytes])));
  const { address } = await gravure(root, { images: { refine: true } });
  const [renders, automatics, efforts] = [[], [], []];
  sharp.concurrency(1);
  for (const format of Object.keys(QUALITIES)) {
    const all = [];
    for (const photo of photos) all.push(await measure(address, photo, format));
    const mean = (pick) => geometricMean(all.map(pick));
    const scores = (kind) =>
      [Math.min, Math.max].map((end) => end(...all.map((each) => each[kind].score)).toFixed(0)).join(' to ');
    renders.push([
      format,
      times(mean(({ draft }) => draft.share)),
      times(mean(({ final }) => final.share)),
      percent(1 - mean(({ draft, final }) => final.bytes / draft.bytes)),
      ms(median(all.map(({ final }) => final.took))),
    ]);
    automatics.push([
      format,
      scores('draft'),
      scores('automatic'),
      times(mean(({ draft, automatic }) => automatic.bytes / draft.bytes)),
    ]);
    for (const [at, effort] of EFFORTS[format].entries())
      efforts.push([
        format,
        effort,
        times(mean((each) => each.efforts[at].share)),
        ms(mean((each) => each.efforts[at].took)),
      ]);
  }
  sharp.concurrency(0);
  table(['format', 'draft file size', 'final file size', 'saved by the final', 'time until the final'], renders);
  table(['format', 'effort', 'file size', 'encoding time'], efforts);
  table(
    ['format', 'scores at the default quality', 'scores with `quality=auto`', 'file size with `quality=auto`'],
    automatics,
  );
}
