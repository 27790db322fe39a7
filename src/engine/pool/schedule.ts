// Decides which waiting jobs go to which idle worker. Pure, so that it can be tested without processes.
import type { Cost } from '../../plan/cost.js';

/** The most estimated work in a batch of several jobs, not counting their shared decode. */
const BATCH_MS = 150;
/** A job that needs less memory than this may overtake a job that is waiting for memory. */
const SMALL_BYTES = 64e6;

export interface Waiting {
  /** The source's hash. */
  source: string;
  cost: Cost;
  /** When the job was queued, from `performance.now()`. */
  since: number;
  /** The estimated milliseconds of the jobs that overtook this one while it was the oldest in the queue. */
  overtaken: number;
  /** True if the job was running when a worker died. It is then never batched, so that it cannot fail other jobs. */
  alone: boolean;
}

export interface WorkerState {
  /** The hashes of the sources for which the worker has a reduction in memory. */
  cachedSources: ReadonlySet<string>;
  worker?: { ready: boolean };
  /** The hash of the source that the worker is rendering. Undefined if the worker is idle. */
  busyWith?: string;
  /** The estimated memory of the running batch, in bytes. */
  memory: number;
}

/** A batch to run on a slot, a delay after which to schedule again, or undefined if no job can run. */
export type Decision<J, S> = { slot: S; jobs: J[]; ms: number } | { waitMs: number } | undefined;

/** A job, the slot that would run it, and the estimated milliseconds that it would take there. */
interface Candidate<J, S> {
  job: J;
  slot: S;
  ms: number;
}

export const memoryInUse = (slots: readonly WorkerState[]): number =>
  slots.reduce((sum, { memory }) => sum + memory, 0);

/**
 * How much longer a job should wait for a busy worker that has its source decoded. Waiting is worthwhile only while it
 * takes less time than decoding the source again.
 */
function affinityWaitMs(job: Waiting, slots: readonly WorkerState[], now: number): number {
  const hasPixels = ({ cachedSources, busyWith }: WorkerState): boolean =>
    busyWith === job.source || cachedSources.has(job.source);
  const holders = slots.filter(hasPixels);
  const allBusy = holders.length > 0 && holders.every(({ busyWith }) => busyWith !== undefined);
  return allBusy && job.cost.work < job.cost.decode ? job.since + job.cost.decode - now : 0;
}

function candidateFor<J extends Waiting, S extends WorkerState>(job: J, idle: readonly [S, ...S[]]): Candidate<J, S> {
  const holder = idle.find(({ cachedSources }) => cachedSources.has(job.source));
  return { job, slot: holder ?? idle[0], ms: job.cost.work + (holder ? 0 : job.cost.decode) };
}

/** Returns `first`, plus the jobs with the same source that fit within `BATCH_MS`. */
function batchAround<J extends Waiting>(first: J, others: readonly J[]): J[] {
  const jobs = [first];
  let budget = BATCH_MS - first.cost.work;
  for (const job of first.alone ? [] : others) {
    const shares = job !== first && !job.alone && job.source === first.source;
    if (!shares || job.cost.work > budget) continue;
    jobs.push(job);
    budget -= job.cost.work;
  }
  return jobs;
}

/**
 * Picks the next batch. The shortest job goes first, so that a backlog of slow jobs does not delay it. The oldest job,
 * `waiting[0]`, runs once it has been overtaken for as long as its own duration. That gives it half of the time, and
 * it never starves.
 */
export function schedule<J extends Waiting, S extends WorkerState>(
  waiting: readonly J[],
  slots: readonly S[],
  memoryBudget: number,
  now: number,
): Decision<J, S> {
  const [emptiest, ...idle] = slots
    .filter(({ busyWith }) => busyWith === undefined)
    .sort((a, b) => Number(!a.worker?.ready) - Number(!b.worker?.ready) || a.cachedSources.size - b.cachedSources.size);
  if (!emptiest) return undefined;
  const inUse = memoryInUse(slots);
  const fits = ({ cost }: J): boolean => inUse === 0 || inUse + cost.memory <= memoryBudget;
  const rank = ({ job, ms }: Candidate<J, S>): number => (job === waiting[0] && job.overtaken >= ms ? 0 : ms);

  const waits = waiting.map((job) => affinityWaitMs(job, slots, now));
  const candidates = waiting
    .filter((_, index) => (waits[index] ?? 0) <= 0)
    .map((job) => candidateFor(job, [emptiest, ...idle]))
    .sort((a, b) => rank(a) - rank(b));
  const best = candidates.find(({ job }, index) => fits(job) && (index === 0 || job.cost.memory < SMALL_BYTES));
  if (!best) {
    const waitMs = waits.reduce((least, ms) => (ms > 0 ? Math.min(least, ms) : least), Infinity);
    return waitMs < Infinity ? { waitMs } : undefined;
  }
  const jobs = batchAround(best.job, candidates.map(({ job }) => job).filter(fits));
  return { slot: best.slot, jobs, ms: jobs.slice(1).reduce((sum, { cost }) => sum + cost.work, best.ms) };
}
