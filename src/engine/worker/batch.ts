// Runs a batch of jobs that share one source.

import { GravureError, messageOf } from '../../errors.js';
import { Scratch } from '../../formats/scratch.js';
import { sharp } from '../../formats/sharp.js';
import { mimeOf } from '../../formats/table.js';
import type { Batch, Job, Rendered, Reply } from '../pool/protocol.js';
import { Decoder, type KeptReductions } from './decode.js';
import { renderJob } from './job.js';
import { withoutMetadata } from './metadata.js';
import { SourceImage } from './source-image.js';
import { pdfPage, videoFrame } from './stills.js';

export type JobOutcome = Pick<Reply, 'index' | 'result' | 'error' | 'scratchErrorCode'>;

function toReplyError(error: unknown): Reply['error'] {
  if (error instanceof GravureError) return { code: error.code, message: error.message, details: error.details };
  // Decoder errors are already GravureErrors by now, so this failure is not the source's.
  const message = `The image cannot be rendered: ${messageOf(error).split('\n')[0]}`;
  return { code: 'render_failed', message, details: {} };
}

/** Runs the jobs of one source, decoding it once for all of them. Reports each result as soon as it is ready. */
export async function runBatch(
  { jobs, threads, scratchPrefixes }: Batch,
  kept: KeptReductions,
  report: (report: JobOutcome) => void,
): Promise<void> {
  const [tasks, stored] = [jobs.map(({ task }) => task), jobs.find((job) => job.stored)?.stored];
  const scratch = new Scratch(scratchPrefixes);
  let image: SourceImage | undefined;
  let decoder: Decoder | undefined;
  const run = async (job: Job): Promise<Rendered> => {
    const { goal } = job.task;
    if (goal.kind === 'frame') return { body: await videoFrame(job.source, goal.seconds), mime: 'image/png' };
    if (goal.kind === 'page') return { body: await pdfPage(job.source, goal.number), mime: 'image/png' };
    image ??= new SourceImage(job.source, scratch);
    if (goal.kind === 'strip') {
      const body = (await withoutMetadata(image, goal.keepCopyright)) ?? Buffer.alloc(0);
      return { body, mime: mimeOf(image.metadata.format) };
    }
    decoder ??= new Decoder(image, tasks, kept, stored && new SourceImage(stored));
    // Slightly different pixels could change which face is largest, so detection must not reuse reductions.
    const needsOwnDecode = goal.kind === 'subject';
    if (needsOwnDecode) kept.delete(image.hash);
    const decoded = await (needsOwnDecode ? new Decoder(image, [job.task], kept) : decoder).decode(job.task);
    return { ...(await renderJob(job, image, decoded)), route: decoded.route };
  };

  // Use the threads to run jobs in parallel. Any that are left over go to libvips.
  const parallelJobs = Math.min(threads, jobs.length);
  // AVIF output depends on the thread count, and a final's bytes must not depend on what else is running.
  sharp.concurrency(tasks.some(({ final }) => final) ? 1 : Math.floor(threads / parallelJobs));
  // No operation is repeated, so libvips' cache only wastes memory. Disable it for each batch, because a plugin that
  // imports sharp enables it again.
  sharp.cache(false);
  const pending = jobs.entries();
  const runPending = async (): Promise<void> => {
    for (const [index, job] of pending) {
      const outcome = await run(job).then(
        (result) => ({ result }),
        (error) => ({ error: toReplyError(error) }),
      );
      report({ index, ...outcome, scratchErrorCode: scratch.errorCode });
    }
  };
  await Promise.all(Array.from({ length: parallelJobs }, runPending));
}
