// One slot of the pool. It runs batches on its worker, and replaces a worker that dies, hangs or uses too much memory.
import { GravureError } from '../../errors.js';
import type { Logger } from '../../log.js';
import type { Config } from '../../site/config/schema.js';
import type { Stage } from '../stages.js';
import type { Job, Rendered, Reply } from './protocol.js';
import {
  decoderCrashError,
  outOfMemoryError,
  type Quarantine,
  repeatedKillError,
  workerStartError,
} from './quarantine.js';
import type { Waiting, WorkerState } from './schedule.js';
import type { TemporaryFolders } from './temporary-folders.js';
import { WorkerProcess } from './worker-process.js';

/**
 * The strikes that a job gets when its worker dies. At `limit` the job is quarantined, so two crashes are enough. An
 * external kill is weaker evidence against the job, and weakest while the worker is still starting.
 */
const STRIKES = { limit: 4, crash: 2, kill: 1, killAtStart: 0.25 };
/** A worker that dies younger than this is replaced only when a job needs it, which avoids a restart loop. */
const HEALTHY_AFTER_MS = 2000;
/**
 * A render that no client waits for may run this long, even if other jobs are queued. Most renders finish sooner than a
 * new worker would start.
 */
const ABANDON_GRACE_MS = 1000;

export type RestartCause = 'died' | 'deadline' | 'memory' | 'limit' | 'abandoned';

export interface Outcome extends Rendered {
  stages: Stage[];
}

/** A queued or running job, with the functions that settle its promise. */
export interface Ticket extends Waiting {
  job: Job;
  deadlineMs: number;
  strikes: number;
  /** True if the job ran out of memory, and must be retried in a fresh worker. */
  needsNewWorker?: boolean;
  wanted(): boolean;
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
}

export const unwantedError = (): GravureError =>
  new GravureError('busy', 'The render was cancelled, because no client is waiting for it');

/** What the slots of a pool share. */
export interface SlotContext {
  config: Config['pool'] & { memory: number };
  background: boolean;
  log: Logger;
  quarantine: Quarantine;
  temporaryFolders: TemporaryFolders;
  restarts: Record<RestartCause, number>;
  isClosed(): boolean;
}

interface Run {
  /** The tickets that have no reply yet, by their index in the batch. */
  tickets: Map<number, Ticket>;
  address?: string;
  started: number;
  timer?: NodeJS.Timeout;
  end(unfinished: Ticket[]): void;
}

export class Slot implements WorkerState {
  cachedSources: ReadonlySet<string> = new Set();
  memory = 0;
  busyWith?: string;
  worker?: WorkerProcess;
  readonly #context: SlotContext;
  #run?: Run;

  constructor(context: SlotContext) {
    this.#context = context;
  }

  /** True if the batch has run past its grace period, and no client waits for any of its jobs. */
  get isAbandoned(): boolean {
    const run = this.#run;
    if (!run || run.tickets.size === 0 || performance.now() - run.started <= ABANDON_GRACE_MS) return false;
    return ![...run.tickets.values()].some(({ wanted }) => wanted());
  }

  /** Returns the slot's worker, and starts one if there is none. */
  start(): WorkerProcess {
    if (this.worker) return this.worker;
    const startedAt = performance.now();
    const worker: WorkerProcess = new WorkerProcess(
      { reductions: this.#context.config.reductions, memory: this.#memoryLimit, server: process.pid },
      {
        reply: (reply) => this.worker === worker && this.#onReply(reply),
        exit: (signal, overLimit) => {
          if (this.worker !== worker) return;
          if (overLimit) this.#onOutOfMemory();
          else this.#onDeath(signal, performance.now() - startedAt);
        },
      },
      this.#context.background,
    );
    this.worker = worker;
    return worker;
  }

  /** Runs a batch. When the slot is free again, `end` is called with the tickets that were not finished. */
  run(tickets: Ticket[], threads: number, end: Run['end']): void {
    const [first] = tickets;
    this.#run = { tickets: new Map(tickets.entries()), address: first?.job.address, started: performance.now(), end };
    this.busyWith = first?.source;
    this.memory = Math.max(...tickets.map(({ cost }) => cost.memory));
    if (first?.needsNewWorker && this.worker?.batches) this.#replace('memory');
    this.#armDeadline();
    const jobs = tickets.map(({ job }) => job);
    this.start().send(jobs, threads);
  }

  /** Rejects the running jobs, and replaces their worker. */
  abandon(): void {
    this.#rejectJobs();
    this.#replace('abandoned');
    this.#release();
  }

  /** Rejects the running jobs, and stops their worker without replacing it. */
  async abort(): Promise<void> {
    this.#rejectJobs();
    this.#release();
    await this.stopWorker();
  }

  /** Kills the worker without replacing it. */
  async stopWorker(): Promise<void> {
    const { worker } = this;
    [this.worker, this.cachedSources] = [undefined, new Set()];
    worker?.kill();
    await worker?.exited;
  }

  /** A worker's hard limit. An idle worker may already use `worker_memory`, so a lower limit would fail every job. */
  get #memoryLimit(): number {
    return Math.max(this.#context.config.memory, this.#context.config.worker_memory);
  }

  #rejectJobs(): void {
    for (const ticket of this.#run?.tickets.values() ?? []) ticket.reject(unwantedError());
    this.#run?.tickets.clear();
  }

  /** Restarts the timeout, for the first job of the batch that has no reply yet. */
  #armDeadline(): void {
    const run = this.#run;
    const [first] = run?.tickets ?? [];
    clearTimeout(run?.timer);
    if (!run || !first) return;
    const [index, ticket] = first;
    run.timer = setTimeout(() => {
      run.tickets.delete(index);
      const limit = `${ticket.deadlineMs / 1000} s (limits.render_seconds)`;
      const error = new GravureError('timeout', `The render took longer than ${limit}`);
      this.#context.quarantine.timedOut(ticket.job, error);
      ticket.reject(error);
      this.#replace('deadline');
      this.#release();
    }, ticket.deadlineMs);
  }

  #onReply({ index, result, error, cachedSources, scratchErrorCode, memory = 0 }: Reply): void {
    const { config, quarantine, temporaryFolders } = this.#context;
    const run = this.#run;
    const ticket = run?.tickets.get(index);
    if (!run || !ticket) return;
    run.tickets.delete(index);
    this.cachedSources = new Set(cachedSources);
    if (scratchErrorCode) temporaryFolders.recordError(scratchErrorCode);
    if (result) {
      quarantine.succeeded(ticket.job);
      const queue: Stage = { name: 'queue', start: ticket.since, end: run.started };
      ticket.resolve({ ...result, stages: [queue, { name: 'render', start: run.started, end: performance.now() }] });
    } else if (error) ticket.reject(new GravureError(error.code, error.message, error.details));

    this.#armDeadline();
    if (run.tickets.size > 0) return;
    if (memory > config.worker_memory) void this.#recycle();
    else this.#release();
  }

  /** Replaces a worker that has outgrown `worker_memory`. It exits first, so that both never use memory at once. */
  async #recycle(): Promise<void> {
    const exited = this.worker?.exited;
    this.#replace('memory', false);
    await exited;
    if (!this.#context.isClosed()) this.start();
    this.#release();
  }

  /**
   * Quarantines a job only if it was the only one that its worker ever ran. Others are retried alone in a new worker.
   */
  #onOutOfMemory(): void {
    const tickets = [...(this.#run?.tickets.values() ?? [])];
    for (const ticket of tickets) {
      if (tickets.length === 1 && this.worker?.batches === 1)
        this.#context.quarantine.add(ticket.job, outOfMemoryError(this.#memoryLimit));
      ticket.alone = true;
      ticket.needsNewWorker = true;
    }
    this.#replace('limit');
    this.#release();
  }

  #onDeath(signal: NodeJS.Signals | null, ageMs: number): void {
    const kill = this.worker?.ready ? STRIKES.kill : STRIKES.killAtStart;
    const killed = signal === 'SIGKILL' || signal === 'SIGTERM';
    const crashError = this.worker?.ready ? decoderCrashError : workerStartError;
    for (const ticket of this.#run?.tickets.values() ?? []) {
      ticket.strikes += killed ? kill : STRIKES.crash;
      ticket.alone = true;
      if (ticket.strikes >= STRIKES.limit)
        this.#context.quarantine.add(ticket.job, killed ? repeatedKillError() : crashError());
    }
    this.#replace('died', ageMs > HEALTHY_AFTER_MS, signal);
    this.#release();
  }

  #replace(cause: RestartCause, restartNow = true, signal?: string | null): void {
    const { restarts, log, isClosed } = this.#context;
    restarts[cause]++;
    log[cause === 'memory' || cause === 'abandoned' ? 'info' : 'warn'](
      { worker: this.worker?.pid, cause, signal, source: this.#run?.address },
      'a worker is replaced',
    );
    void this.stopWorker();
    if (restartNow && !isClosed()) this.start();
  }

  #release(): void {
    const run = this.#run;
    if (!run) return;
    clearTimeout(run.timer);
    [this.#run, this.busyWith, this.memory] = [undefined, undefined, 0];
    this.worker?.unref();
    run.end([...run.tickets.values()]);
  }
}
