// Chooses encoder settings for one image: the quality for `quality=auto`, and all settings for a final.
import { GravureError } from '../../../errors.js';
import type { Encoding } from '../../../formats/format.js';
import { open, type Raster } from '../../../formats/raster.js';
import { codecOf } from '../../../formats/table.js';
import { bestQualityWithin, type Encoded, fitBytes, type Write } from '../encode.js';
import { isMostlyBlank, MIN_SCORED_SIDE, scorerOf } from './score.js';
import { lowestQuality, qualityFor, qualityLike, type ScoreTarget } from './search.js';
import { reachingSsim } from './ssim.js';

/** How many points `quality=auto` may exceed its target score by. A request is waiting, so the search must be short. */
const AUTO_SLACK = 2;
/**
 * An image that needs this quality or more is limited by chroma subsampling, which other settings fix in fewer bytes.
 */
const CHROMA_LIMITED_QUALITY = 90;
/**
 * A blank background inflates the score even if the subject is ruined. So the quality is at least that at which a
 * typical photograph scores this many points below the target.
 */
const MAX_BLANK_SCORE_DROP = 10;
/** How far a final's quality may be below its draft's. */
const MAX_QUALITY_DROP = 10;

interface Scored extends Encoded {
  score: number;
}

/** One image, to be encoded in several ways. */
interface Encodable {
  write: Write;
  score(file: Buffer): Promise<number>;
  alpha: boolean;
  /** True for a tiny image. Its score misses colour blotches, and a lower quality would save only a few bytes. */
  isTiny: boolean;
}

const encodableOf = (raster: Raster, write: Write): Encodable => ({
  write,
  score: scorerOf(raster),
  alpha: raster.channels === 4,
  isTiny: Math.min(raster.width, raster.height) < MIN_SCORED_SIDE,
});

async function attempt({ write, score }: Encodable, encoding: Encoding): Promise<Scored> {
  const body = await write(encoding);
  return { encoding, body, score: encoding.lossless ? 100 : await score(body) };
}

function search(
  image: Encodable,
  encoding: Encoding,
  guess: number,
  scoreTarget: ScoreTarget,
  bytesToBeat?: number,
): Promise<Scored> {
  const at = async (quality: number) => ({ ...(await attempt(image, { ...encoding, quality })), quality });
  return lowestQuality(
    at,
    { format: encoding.format, guess },
    image.isTiny ? { ...scoreTarget, lowestQuality: guess } : scoreTarget,
    bytesToBeat,
  );
}

/**
 * Returns the smallest file that reaches the target score, among `known` and every tuning of `encodings`. An encoding
 * with a fixed quality keeps it.
 */
async function smallest(
  image: Encodable,
  encodings: Encoding[],
  scoreTarget: ScoreTarget,
  known: Scored,
): Promise<Scored> {
  const { format, quality = 100 } = known.encoding;
  let best = known;
  for (const encoding of encodings) {
    for (const tuned of (await codecOf(encoding.format)).tunings?.(encoding, image.alpha) ?? []) {
      const bytesToBeat = best.score >= scoreTarget.minScore ? best.body.length : Infinity;
      const made =
        tuned.lossless || tuned.quality !== undefined
          ? await attempt(image, tuned)
          : await search(image, tuned, qualityLike(tuned.format, format, quality), scoreTarget, bytesToBeat);
      if (made.score >= scoreTarget.minScore && made.body.length < bytesToBeat) best = made;
    }
  }
  return best;
}

/** Encodes at the lowest quality that reaches the score, or at the highest quality if none does. */
async function reachingScore(raster: Raster, write: Write, encoding: Encoding, minScore: number): Promise<Scored> {
  const image = encodableOf(raster, write);
  const floor = isMostlyBlank(raster)
    ? { lowestQuality: qualityFor(encoding.format, minScore - MAX_BLANK_SCORE_DROP) }
    : {};
  const scoreTarget = { minScore, slack: AUTO_SLACK, ...floor };
  const usual = await search(
    image,
    encoding,
    qualityFor(encoding.format, minScore + scoreTarget.slack / 2),
    scoreTarget,
  );
  if ((usual.encoding.quality ?? 0) < CHROMA_LIMITED_QUALITY) return usual;
  const tuned = await smallest(image, [encoding], scoreTarget, usual);
  // A lossless file has no quality to lower, so it could not be made to fit `maxBytes`.
  return tuned.encoding.lossless && encoding.maxBytes ? usual : tuned;
}

/** Encodes the draft, with a quality search for `quality=auto`. Ignores `maxBytes`. */
export async function draftOf(raster: Raster, write: Write, encoding: Encoding): Promise<Encoded> {
  const { score, target } = encoding;
  if (score) return reachingScore(raster, write, encoding, score);
  if (target) return reachingSsim(open(raster), write, encoding, target);
  return { encoding, body: await write(encoding) };
}

/** Fits each file to its `maxBytes`, and returns the one with the best score. The smaller file wins a tie. */
async function bestFitted({ write, score }: Encodable, files: Encoded[]): Promise<Encoded> {
  let [best, lastError]: [Scored?, GravureError?] = [];
  for (const { encoding, body: first } of files) {
    try {
      const body = await fitBytes(write, encoding, first);
      const fitted = { encoding, body, score: await score(body) };
      if (!best || (fitted.score - best.score || best.body.length - body.length) > 0) best = fitted;
    } catch (error) {
      if (!(error instanceof GravureError)) throw error;
      lastError = error;
    }
  }
  return best ?? Promise.reject(lastError);
}

/**
 * Raises a final's quality to near the draft's, as far as the draft's file size allows. A tuning that fixes one
 * artefact, such as smeared red text, could otherwise reach the draft's score at a quality that spoils the rest of the
 * image. Skipped for `quality=auto`, which requests only a score.
 */
async function withQualityFloor(image: Encodable, best: Scored, draft: Scored): Promise<Scored> {
  const { format, quality } = best.encoding;
  if (quality === undefined || draft.encoding.score) return best;
  const minQuality = qualityLike(format, draft.encoding.format, draft.encoding.quality ?? 100) - MAX_QUALITY_DROP;
  if (quality >= minQuality) return best;
  const above = { ...best.encoding, quality: minQuality + 1 };
  const raised = await bestQualityWithin(image.write, above, draft.body.length, quality + 1);
  const score = raised ? await image.score(raised.body) : -Infinity;
  return raised && score > best.score ? { ...raised, score } : best;
}

/** Returns the smallest file that looks no worse than the draft, which may be the draft itself. */
export async function finalOf(raster: Raster, write: Write, made: Encoded, encodings: Encoding[]): Promise<Encoded> {
  const image = encodableOf(raster, write);
  const possible = encodings.filter(({ format }) => format !== 'jpeg' || !image.alpha);
  const smallestLike = (known: Scored): Promise<Scored> =>
    smallest(image, possible, { minScore: known.score, slack: 0 }, known);
  const draft = { ...made, score: await image.score(made.body) };
  const smallestFile = await smallestLike(draft);
  const floored = await withQualityFloor(image, smallestFile, draft);
  const best = floored === smallestFile ? smallestFile : await smallestLike(floored);
  const { maxBytes = Infinity } = draft.encoding;
  return best.body.length <= maxBytes ? best : bestFitted(image, [...new Set([best, draft])]);
}
