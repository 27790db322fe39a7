// Decides which waiting jobs go to which idle worker. Pure, so that it can be tested without processes.
import type { Cost } from '../../plan/cost.js';

/** A batch holds its worker for about this long at most, apart from the one decode. */
const BATCH_MS = 150;
/** Jobs this small are let past one that waits for memory. */
const SMALL_BYTES = 64e6;

export interface Waiting {
  source: string;
  cost: Cost;
  since: number;
  /** The estimated milliseconds of the jobs that went before it while it was the oldest. */
  overtaken: number;
  /** It was running when a worker died, so it must not take others down with it again. */
  alone: boolean;
}

export interface WorkerState {
  holds: ReadonlySet<string>;
  worker?: { ready: boolean };
  /** The source that the worker is busy with. */
  busyWith?: string;
  /** The estimated memory of what it is running. */
  memory: number;
}

export type Decision<J, S> = { slot: S; jobs: J[]; ms: number } | { waitMs: number } | undefined;

/** A job on the worker that would run it, with the milliseconds that it would take there. */
interface Offer<J, S> {
  job: J;
  slot: S;
  ms: number;
}

export const memoryInUse = (slots: readonly WorkerState[]): number =>
  slots.reduce((sum, { memory }) => sum + memory, 0);

/** Waiting for the worker that has the pixels pays only while it takes less than decoding them again. */
function patienceOf(job: Waiting, slots: readonly WorkerState[], now: number): number {
  const hasPixels = ({ holds, busyWith }: WorkerState): boolean => busyWith === job.source || holds.has(job.source);
  const holders = slots.filter(hasPixels);
  const allBusy = holders.length > 0 && holders.every(({ busyWith }) => busyWith !== undefined);
  return allBusy && job.cost.work < job.cost.decode ? job.since + job.cost.decode - now : 0;
}

function offerFor<J extends Waiting, S extends WorkerState>(job: J, idle: readonly [S, ...S[]]): Offer<J, S> {
  const holder = idle.find(({ holds }) => holds.has(job.source));
  return { job, slot: holder ?? idle[0], ms: job.cost.work + (holder ? 0 : job.cost.decode) };
}

/** The first job, and those of its source that can share its decode without holding the worker for long. */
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
 * The shortest job goes first, so that no backlog of slow ones holds it up. The oldest, `waiting[0]`, has its turn
 * once it has been overtaken for as long as it will take itself, so it gets half of the time and never starves.
 */
export function schedule<J extends Waiting, S extends WorkerState>(
  waiting: readonly J[],
  slots: readonly S[],
  memoryBudget: number,
  now: number,
): Decision<J, S> {
  const [emptiest, ...idle] = slots
    .filter(({ busyWith }) => busyWith === undefined)
    .sort((a, b) => Number(!a.worker?.ready) - Number(!b.worker?.ready) || a.holds.size - b.holds.size);
  if (!emptiest) return undefined;
  const inUse = memoryInUse(slots);
  const fits = ({ cost }: J): boolean => inUse === 0 || inUse + cost.memory <= memoryBudget;
  const rank = ({ job, ms }: Offer<J, S>): number => (job === waiting[0] && job.overtaken >= ms ? 0 : ms);

  const patience = waiting.map((job) => patienceOf(job, slots, now));
  const offers = waiting
    .filter((_, index) => (patience[index] ?? 0) <= 0)
    .map((job) => offerFor(job, [emptiest, ...idle]))
    .sort((a, b) => rank(a) - rank(b));
  const best = offers.find(({ job }, place) => fits(job) && (place === 0 || job.cost.memory < SMALL_BYTES));
  if (!best) {
    const waitMs = patience.reduce((least, ms) => (ms > 0 ? Math.min(least, ms) : least), Infinity);
    return waitMs < Infinity ? { waitMs } : undefined;
  }
  const jobs = batchAround(best.job, offers.map(({ job }) => job).filter(fits));
  return { slot: best.slot, jobs, ms: jobs.slice(1).reduce((sum, { cost }) => sum + cost.work, best.ms) };
}
