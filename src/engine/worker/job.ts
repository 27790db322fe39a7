// Runs one job: decodes the source, runs the steps, and produces the goal.
import type { Sharp } from 'sharp';
import type { Step, StepOf } from '../../actions/steps.js';
import { GravureError } from '../../errors.js';
import type { Encoding } from '../../formats/format.js';
import { suitsStandardCodes } from '../../formats/jpeg/standard-codes.js';
import { tagWithProfile } from '../../formats/profile.js';
import { open, type Raster, toRaster } from '../../formats/raster.js';
import { mimeOf } from '../../formats/table.js';
import { supportsAlpha } from '../../plan/encoding.js';
import { splitOnLoad } from '../../plan/on-load.js';
import { sizeAfterAll } from '../../plan/step-geometry.js';
import type { Job, Rendered } from '../pool/protocol.js';
import { renderAnimation } from './animation.js';
import type { Decoded } from './decode.js';
import { type Encoded, encodeOnce, fitBytes, type Write } from './encode.js';
import { isLargerThanSource, smallerFile, strippedSource, type WriteRaster } from './file-size.js';
import { contentBox, preview } from './inspect.js';
import { copyrightOf } from './metadata.js';
import { draftOf, finalOf } from './quality/choose.js';
import { scoreOf } from './quality/score.js';
import { SourceImage } from './source-image.js';
import { runSteps, type StepContext } from './steps/index.js';
import { subjectOf } from './subject/index.js';

const json = (value: unknown): Rendered => ({ body: Buffer.from(JSON.stringify(value)), mime: 'application/json' });

function contextOf({ overlays, modules }: Job): StepContext {
  const decoded = new Map<Step, Promise<Raster>>();
  const decode = (step: StepOf<'composite'>): Promise<Raster> => {
    const input = overlays.find(({ hash }) => hash === step.overlay);
    if (!input) throw new GravureError('bad_source', 'The watermark is missing');
    return new SourceImage(input).load({ resize: { width: step.width, height: step.height } }, {}, toRaster);
  };
  return {
    modules,
    overlay(step) {
      const raster = decoded.get(step) ?? decode(step);
      decoded.set(step, raster);
      return raster;
    },
  };
}

/**
 * Returns the pixels after all steps. `loaded` is the result of the leading crop, resize and crop, if a reduction has
 * already provided it.
 */
async function pixelsOf(job: Job, image: SourceImage, loaded?: Raster, keepProfile = false): Promise<Raster> {
  const onLoad = splitOnLoad(job.task.steps);
  return runSteps(loaded ?? (await image.load(onLoad, { keepProfile }, toRaster)), onLoad.rest, contextOf(job));
}

async function renderStill(job: Job, encoding: Encoding, image: SourceImage, loaded?: Raster): Promise<Encoded> {
  const { score, target, finals, maxBytes, keepCopyright, keepProfile, keepPalette } = encoding;
  const profile = keepProfile ? await image.profile() : undefined;
  const onLoad = splitOnLoad(job.task.steps);
  const isEncodedOnce = !(score || target || finals || maxBytes || keepPalette);
  let body: Buffer | undefined;
  // With no steps in between, the decoder streams into the encoder, and the whole image is never in memory.
  if (onLoad.rest.length === 0 && isEncodedOnce && !(keepCopyright || profile)) {
    const standardCodes = suitsStandardCodes(encoding, image, sizeAfterAll(image.metadata, job.task.steps));
    const write = (pipeline: Sharp): Promise<Buffer> => encodeOnce(pipeline, { ...encoding, standardCodes });
    body = await (loaded ? write(open(loaded)) : image.load(onLoad, {}, write));
    if (!isLargerThanSource(body, encoding, image)) return { body, encoding };
  }
  const raster = await asEncoded(await pixelsOf(job, image, loaded, profile !== undefined), encoding);
  const copyright = keepCopyright ? await copyrightOf(image) : {};
  const writeRaster: WriteRaster = async (pixels, each) => {
    const pipeline = profile ? (await tagWithProfile(pixels, profile)).keepIccProfile() : open(pixels);
    return encodeOnce(Object.keys(copyright).length > 0 ? pipeline.withExif({ IFD0: copyright }) : pipeline, each);
  };
  const write: Write = (each) => writeRaster(raster, each);
  const usual = body ? { body, encoding } : await draftOf(raster, write, encoding);
  const copy = await strippedSource(usual.body, encoding, image);
  if (copy) return { body: copy, encoding };
  const smaller = await smallerFile(usual.body, raster, writeRaster, encoding, image);
  const draft = { ...usual, body: smaller ?? usual.body };
  if (finals) return finalOf(raster, write, draft, finals);
  return { ...draft, body: await fitBytes(write, draft.encoding, draft.body) };
}

const isOpaque = ({ data }: Raster): boolean => data.every((level, at) => at % 4 !== 3 || level === 255);

/** Returns the pixels to encode. A JPEG is flattened onto white, and a final drops an unused alpha channel. */
async function asEncoded(raster: Raster, { format, finals }: Encoding): Promise<Raster> {
  const losesAlpha =
    raster.channels === 4 && (!supportsAlpha(format) || (finals && format !== 'png' && isOpaque(raster)));
  return losesAlpha ? toRaster(open(raster).flatten({ background: 'white' })) : raster;
}

export async function renderJob(job: Job, image: SourceImage, { route, raster }: Decoded): Promise<Rendered> {
  const { goal } = job.task;
  if (goal.kind === 'trim') return json(await contentBox(await pixelsOf(job, image, raster), goal.tolerance));
  if (goal.kind === 'subject') return json(await subjectOf(await pixelsOf(job, image, raster), goal.faces));
  if (goal.kind === 'score' && job.scored) {
    const seen = await new SourceImage(job.scored).load({}, {}, toRaster);
    return json(scoreOf(await pixelsOf(job, image, raster), seen));
  }
  if (goal.kind !== 'encode') return json(await preview(await pixelsOf(job, image, raster)));
  if (route !== 'frames') {
    const { body, encoding } = await renderStill(job, goal, image, raster);
    return { body, mime: mimeOf(encoding.format) };
  }
  const body = await renderAnimation(job, goal, image, contextOf(job));
  return { body: (await strippedSource(body, goal, image)) ?? body, mime: mimeOf(goal.format) };
}
