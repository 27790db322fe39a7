// Queues jobs for the workers, and replaces workers that die, hang or grow.
import PQueue from 'p-queue';
import { GravureError, shuttingDown } from '../../errors.js';
import type { Logger } from '../../log.js';
import { costOf } from '../../plan/cost.js';
import type { Config } from '../../site/config/schema.js';
import type { Stage } from '../stages.js';
import { poolSize } from './container.js';
import type { Job, Rendered, Reply } from './protocol.js';
import { keepsBeingKilled, killsWorkers, outOfMemory, Quarantine } from './quarantine.js';
import { schedule, type Waiting, type WorkerState } from './schedule.js';
import { TemporaryFolders } from './temporary-folders.js';
import { WorkerProcess } from './worker-process.js';

/** A job is given up after two crashes. A kill from outside says less about it, and least while the worker starts. */
const STRIKES = { limit: 4, crash: 2, kill: 1, killAtStart: 0.25 };
/** A worker that dies sooner is replaced only when a job needs it. */
const HEALTHY_AFTER_MS = 2000;

/** A render that nobody waits for may go on for so long while it is in the way. Most end sooner than a new worker starts. */
const UNWANTED_MS = 1000;
const RECLAIM_EVERY_MS = 250;

const OTHERS_AFTER_MS = 200;
const MAX_THREADS = 4;

export type RestartCause = 'died' | 'deadline' | 'memory' | 'limit' | 'abandoned';

export interface Outcome extends Rendered {
  stages: Stage[];
}

interface Ticket extends Waiting {
  job: Job;
  deadlineMs: number;
  strikes: number;
  needsNewWorker?: boolean;
  wanted(): boolean;
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
}

const unwanted = (): GravureError => new GravureError('busy', 'No client waits for this render any longer');

interface Slot extends WorkerState {
  worker?: WorkerProcess;
  run?: { tickets: Map<number, Ticket>; address?: string; started: number; timer?: NodeJS.Timeout; end(): void };
}

/** Worker processes behind a bounded queue. None is started until there is a job, or `start` is called. */
export class Pool {
  readonly restarts: Record<RestartCause, number> = { died: 0, deadline: 0, memory: 0, limit: 0, abandoned: 0 };
  readonly temporaryFolders: TemporaryFolders;
  readonly #config: Config['pool'] & { memory: number };
  readonly #log: Logger;
  readonly #slots: Slot[];
  readonly #queue: PQueue;
  readonly #quarantine = new Quarantine();
  #waiting: Ticket[] = [];
  #wake?: NodeJS.Timeout;
  #starting?: NodeJS.Timeout;
  #reclaiming?: NodeJS.Timeout;
  #closed = false;

  constructor(config: Config['pool'], log: Logger) {
    this.#config = { ...config, ...poolSize(config) };
    this.#log = log;
    this.temporaryFolders = new TemporaryFolders(log);
    this.#slots = Array.from({ length: this.#config.workers }, () => ({
      holds: new Set(),
      memory: 0,
    }));
    this.#queue = new PQueue({ concurrency: this.#slots.length });
  }

  get size(): number {
    return this.#slots.length;
  }

  get pids(): number[] {
    return this.#slots.flatMap(({ worker }) => worker?.pid ?? []);
  }

  get busy(): number {
    return this.#slots.filter(({ run }) => run).length;
  }

  get depth(): number {
    this.#dropUnwanted();
    return this.#waiting.length;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** The first worker starts at once. The others would slow it down, so they follow a moment later, or when needed. */
  start(): void {
    if (this.#slots[0]) this.#workerOf(this.#slots[0]);
    this.#starting = setTimeout(() => this.finishStart(), OTHERS_AFTER_MS).unref();
  }

  finishStart(): void {
    if (this.#starting && !this.#closed) for (const slot of this.#slots) this.#workerOf(slot);
    clearTimeout(this.#starting);
    this.#starting = undefined;
  }

  run(job: Job, deadlineMs: number, wanted: () => boolean): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw shuttingDown();
      const refusal = this.#quarantine.refusal(job);
      if (refusal) throw refusal;
      const room = this.#config.queue + this.size - this.busy;
      if (this.#waiting.length >= room && this.depth >= room)
        throw new GravureError('busy', 'The render queue is full');
      const cost = costOf((job.stored ?? job.source).facts, (job.stored ?? job.source).size, job.task);
      const since = performance.now();
      this.#waiting.push({
        job,
        source: job.source.hash,
        cost,
        since,
        overtaken: 0,
        alone: false,
        strikes: 0,
        deadlineMs,
        wanted,
        resolve,
        reject,
      });
      // Not at once: the other sizes of the same picture arrive in the same turn of the event loop.
      setImmediate(() => this.#feed());
    });
  }

  /** Refuses the jobs that wait, and all later ones. Those that run go on. */
  refuseQueue(): void {
    this.#closed = true;
    for (const ticket of this.#waiting.splice(0)) ticket.reject(shuttingDown());
  }

  /** Lets the jobs that were taken and are still wanted finish, then ends the workers. */
  async close(): Promise<void> {
    this.#closed = true;
    while (this.depth > 0 || this.busy > 0) {
      this.#reclaim();
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    clearTimeout(this.#wake);
    await Promise.all(this.#slots.map((slot) => this.#dismiss(slot)));
  }

  /** The queue grants a turn on a worker. What runs in it is chosen only then, when most is known. */
  #feed(): void {
    if (this.#waiting.length === 0) return;
    if (this.#queue.size === 0) void this.#queue.add(() => this.#takeTurn());
    this.#reclaiming ??= setTimeout(() => {
      this.#reclaiming = undefined;
      if (this.depth > 0) this.#reclaim();
      this.#feed();
    }, RECLAIM_EVERY_MS).unref();
  }

  /** Ends one long render that no client waits for. */
  #reclaim(): void {
    const isAbandoned = ({ run }: Slot): boolean =>
      run !== undefined &&
      run.tickets.size > 0 &&
      performance.now() - run.started > UNWANTED_MS &&
      ![...run.tickets.values()].some(({ wanted }) => wanted());
    const slot = this.#slots.find(isAbandoned);
    if (!slot?.run) return;
    for (const ticket of slot.run.tickets.values()) ticket.reject(unwanted());
    slot.run.tickets.clear();
    this.#replace(slot, 'abandoned');
    this.#release(slot);
  }

  async #takeTurn(): Promise<void> {
    this.#dropUnwanted();
    const decision = schedule(this.#waiting, this.#slots, this.#config.memory, performance.now());
    if (!decision) return;
    if ('waitMs' in decision) {
      clearTimeout(this.#wake);
      this.#wake = setTimeout(() => this.#feed(), decision.waitMs + 1);
      return;
    }
    const { slot, jobs, ms } = decision;
    if (this.#waiting[0]) this.#waiting[0].overtaken += ms;
    this.#waiting = this.#waiting.filter((ticket) => !jobs.includes(ticket));
    await new Promise<void>((end) => {
      slot.run = { tickets: new Map(jobs.entries()), address: jobs[0]?.job.address, started: performance.now(), end };
      slot.busyWith = jobs[0]?.source;
      slot.memory = Math.max(...jobs.map(({ cost }) => cost.memory));
      // With nothing left to wait, the other cores are idle or soon will be.
      const threads = this.#waiting.length > 0 ? 1 : Math.min(MAX_THREADS, this.size);
      if (jobs[0]?.needsNewWorker && slot.worker?.batches) this.#replace(slot, 'memory');
      this.#armDeadline(slot);
      this.#workerOf(slot).send(
        jobs.map(({ job }) => job),
        threads,
      );
      queueMicrotask(() => this.#feed());
    });
    this.#feed();
  }

  #dropUnwanted(): void {
    this.#waiting = this.#waiting.filter((ticket) => {
      if (ticket.wanted()) return true;
      ticket.reject(unwanted());
      return false;
    });
  }

  #workerOf(slot: Slot): WorkerProcess {
    if (slot.worker) return slot.worker;
    const born = performance.now();
    const worker: WorkerProcess = new WorkerProcess(
      { reductions: this.#config.reductions, memory: this.#memoryLimit, server: process.pid },
      {
        reply: (reply) => slot.worker === worker && this.#onReply(slot, reply),
        exit: (signal, overLimit) => {
          if (slot.worker !== worker) return;
          if (overLimit) this.#onOutOfMemory(slot);
          else this.#onDeath(slot, signal, performance.now() - born);
        },
      },
    );
    slot.worker = worker;
    return worker;
  }

  /** An idle worker may be as large as `worker_memory`, so a lower limit would end every job. */
  get #memoryLimit(): number {
    return Math.max(this.#config.memory, this.#config.worker_memory);
  }

  #armDeadline(slot: Slot): void {
    const [first] = slot.run?.tickets ?? [];
    clearTimeout(slot.run?.timer);
    if (!slot.run || !first) return;
    const [index, ticket] = first;
    slot.run.timer = setTimeout(() => {
      slot.run?.tickets.delete(index);
      const limit = `${ticket.deadlineMs / 1000} s (limits.render_seconds)`;
      const error = new GravureError('timeout', `The render took longer than ${limit}`);
      this.#quarantine.timedOut(ticket.job, error);
      ticket.reject(error);
      this.#replace(slot, 'deadline');
      this.#release(slot);
    }, ticket.deadlineMs);
  }

  #onReply(slot: Slot, { index, result, error, holds, scratchFault, memory = 0 }: Reply): void {
    const { run } = slot;
    const ticket = run?.tickets.get(index);
    if (!run || !ticket) return;
    run.tickets.delete(index);
    slot.holds = new Set(holds);
    if (scratchFault) this.temporaryFolders.note(scratchFault);
    if (result) {
      this.#quarantine.succeeded(ticket.job);
      const queue: Stage = { name: 'queue', start: ticket.since, end: run.started };
      ticket.resolve({ ...result, stages: [queue, { name: 'render', start: run.started, end: performance.now() }] });
    } else if (error) ticket.reject(new GravureError(error.code, error.message, error.details));

    this.#armDeadline(slot);
    if (run.tickets.size > 0) return;
    if (memory > this.#config.worker_memory) void this.#recycle(slot);
    else this.#release(slot);
  }

  /** The grown worker is gone before its successor starts, so that the two never take memory together. */
  async #recycle(slot: Slot): Promise<void> {
    const exited = slot.worker?.exited;
    this.#replace(slot, 'memory', false);
    await exited;
    if (!this.#closed) this.#workerOf(slot);
    this.#release(slot);
  }

  /** A job is to blame only if nothing else had taken memory in its worker. Any other is tried again by itself, in a new one. */
  #onOutOfMemory(slot: Slot): void {
    const tickets = [...(slot.run?.tickets.values() ?? [])];
    for (const ticket of tickets) {
      if (tickets.length === 1 && slot.worker?.batches === 1)
        this.#quarantine.add(ticket.job, outOfMemory(this.#memoryLimit));
      ticket.alone = true;
      ticket.needsNewWorker = true;
    }
    this.#replace(slot, 'limit');
    this.#release(slot);
  }

  #onDeath(slot: Slot, signal: NodeJS.Signals | null, ageMs: number): void {
    const tickets = slot.run?.tickets ?? new Map<number, Ticket>();
    const kill = slot.worker?.ready ? STRIKES.kill : STRIKES.killAtStart;
    const killed = signal === 'SIGKILL' || signal === 'SIGTERM';
    for (const ticket of tickets.values()) {
      ticket.strikes += killed ? kill : STRIKES.crash;
      ticket.alone = true;
      if (ticket.strikes >= STRIKES.limit)
        this.#quarantine.add(ticket.job, killed ? keepsBeingKilled() : killsWorkers());
    }
    this.#replace(slot, 'died', ageMs > HEALTHY_AFTER_MS, signal);
    this.#release(slot);
  }

  #replace(slot: Slot, cause: RestartCause, atOnce = true, signal?: string | null): void {
    this.restarts[cause]++;
    this.#log[cause === 'memory' || cause === 'abandoned' ? 'info' : 'warn'](
      { worker: slot.worker?.pid, cause, signal, source: slot.run?.address },
      'a worker is replaced',
    );
    void this.#dismiss(slot);
    if (atOnce && !this.#closed) this.#workerOf(slot);
  }

  async #dismiss(slot: Slot): Promise<void> {
    const { worker } = slot;
    Object.assign(slot, { worker: undefined, holds: new Set() });
    worker?.kill();
    await worker?.exited;
  }

  /** Ends the slot's turn. What it left undone goes back into the queue. */
  #release(slot: Slot): void {
    const { run } = slot;
    if (!run) return;
    clearTimeout(run.timer);
    this.#waiting = [...run.tickets.values(), ...this.#waiting].filter((ticket) => {
      const refusal = this.#quarantine.refusal(ticket.job);
      if (refusal) ticket.reject(refusal);
      return !refusal;
    });
    Object.assign(slot, { run: undefined, busyWith: undefined, memory: 0 });
    slot.worker?.rest();
    run.end();
  }
}
