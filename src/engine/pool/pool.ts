// Queues jobs, and dispatches them to the worker slots.
import PQueue from 'p-queue';
import { GravureError, shuttingDown } from '../../errors.js';
import type { Logger } from '../../log.js';
import { costOf } from '../../plan/cost.js';
import type { Config } from '../../site/config/schema.js';
import { poolSize } from './container.js';
import type { Job } from './protocol.js';
import { Quarantine } from './quarantine.js';
import { memoryInUse, schedule } from './schedule.js';
import { type Outcome, type RestartCause, Slot, type SlotContext, type Ticket, unwantedError } from './slot.js';
import { TemporaryFolders } from './temporary-folders.js';

/** While jobs are queued, how often to check for a running render that no client waits for. */
const ABANDON_CHECK_MS = 250;
/** How long after the first worker the other workers start. */
const START_DELAY_MS = 200;
/** The most threads that one batch may use. */
const MAX_THREADS = 4;

/** Worker processes behind a bounded queue. No worker starts until there is a job, or `start` is called. */
export class Pool {
  readonly restarts: Record<RestartCause, number> = { died: 0, deadline: 0, memory: 0, limit: 0, abandoned: 0 };
  readonly temporaryFolders: TemporaryFolders;
  readonly #config: SlotContext['config'];
  readonly #slots: Slot[];
  readonly #queue: PQueue;
  readonly #quarantine = new Quarantine();
  #waiting: Ticket[] = [];
  #wakeTimer?: NodeJS.Timeout;
  #startTimer?: NodeJS.Timeout;
  #abandonTimer?: NodeJS.Timeout;
  #closed = false;
  #reservation?: { bytes: number; preempt(): void };

  /** The workers of a `background` pool run at the lowest priority. */
  constructor(config: Config['pool'], log: Logger, { background = false } = {}) {
    this.#config = { ...config, ...poolSize(config) };
    this.temporaryFolders = new TemporaryFolders(log);
    const context: SlotContext = {
      config: this.#config,
      background,
      log,
      quarantine: this.#quarantine,
      temporaryFolders: this.temporaryFolders,
      restarts: this.restarts,
      isClosed: () => this.#closed,
    };
    this.#slots = Array.from({ length: this.#config.workers }, () => new Slot(context));
    this.#queue = new PQueue({ concurrency: this.#slots.length });
  }

  get size(): number {
    return this.#slots.length;
  }

  get pids(): number[] {
    return this.#slots.flatMap(({ worker }) => worker?.pid ?? []);
  }

  get busy(): number {
    return this.#slots.filter(({ busyWith }) => busyWith !== undefined).length;
  }

  /** The number of queued jobs. Reading it also drops the jobs that no client waits for. */
  get depth(): number {
    this.#dropUnwanted();
    return this.#waiting.length;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Starts the first worker. The others would slow its start down, so they follow after a delay, or when needed. */
  start(): void {
    this.#slots[0]?.start();
    this.#startTimer = setTimeout(() => this.finishStart(), START_DELAY_MS).unref();
  }

  /** Starts the remaining workers now, if `start` has scheduled them. */
  finishStart(): void {
    if (this.#startTimer && !this.#closed) for (const slot of this.#slots) slot.start();
    clearTimeout(this.#startTimer);
    this.#startTimer = undefined;
  }

  /** Queues a job. It is dropped if `wanted` returns false while it waits. */
  run(job: Job, deadlineMs: number, wanted: () => boolean): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw shuttingDown();
      const rejection = this.#quarantine.rejection(job);
      if (rejection) throw rejection;
      const capacity = this.#config.queue + this.size - this.busy;
      if (this.#waiting.length >= capacity && this.depth >= capacity)
        throw new GravureError('busy', 'The render queue is full');
      const cost = costOf((job.stored ?? job.source).metadata, (job.stored ?? job.source).size, job.task);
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
      // Dispatch later, so that other sizes of the image that arrive in this turn of the event loop can join the batch.
      setImmediate(() => this.#dispatch());
    });
  }

  /**
   * Reserves memory for one background render, and returns a function that releases it. Returns undefined unless the
   * pool is mostly idle and has the memory to spare. `preempt` is called if a job needs the memory.
   */
  reserveMemory(bytes: number, preempt: () => void): (() => void) | undefined {
    const isIdle = this.depth === 0 && this.busy < this.size / 2;
    const fits = this.busy === 0 || memoryInUse(this.#slots) + bytes <= this.#config.memory;
    if (this.#closed || !isIdle || !fits) return undefined;
    this.#reservation = { bytes, preempt };
    return () => {
      this.#reservation = undefined;
    };
  }

  /** Rejects all jobs, including running ones, and stops the workers. */
  async abort(): Promise<void> {
    this.rejectQueued();
    await Promise.all(this.#slots.map((slot) => slot.abort()));
  }

  /** Rejects the queued jobs and all later ones. Running jobs continue. */
  rejectQueued(): void {
    this.#closed = true;
    for (const ticket of this.#waiting.splice(0)) ticket.reject(shuttingDown());
  }

  /** Waits for the accepted jobs that a client still wants, then stops the workers. */
  async close(): Promise<void> {
    this.#closed = true;
    while (this.depth > 0 || this.busy > 0) {
      this.#abortAbandoned();
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    clearTimeout(this.#wakeTimer);
    await Promise.all(this.#slots.map((slot) => slot.stopWorker()));
  }

  /**
   * Requests a turn on a worker from `#queue`. The jobs are chosen only when the turn starts, with the latest state.
   */
  #dispatch(): void {
    if (this.#waiting.length === 0) return;
    if (this.#queue.size === 0) void this.#queue.add(() => this.#runNextBatch());
    this.#abandonTimer ??= setTimeout(() => {
      this.#abandonTimer = undefined;
      if (this.depth > 0) this.#abortAbandoned();
      this.#dispatch();
    }, ABANDON_CHECK_MS).unref();
  }

  /** Aborts one long-running render that no client waits for, if there is one. */
  #abortAbandoned(): void {
    this.#slots.find(({ isAbandoned }) => isAbandoned)?.abandon();
  }

  async #runNextBatch(): Promise<void> {
    this.#dropUnwanted();
    const decision = schedule(this.#waiting, this.#slots, this.#config.memory, performance.now());
    if (!decision) return;
    if ('waitMs' in decision) {
      clearTimeout(this.#wakeTimer);
      this.#wakeTimer = setTimeout(() => this.#dispatch(), decision.waitMs + 1);
      return;
    }
    const { slot, jobs, ms } = decision;
    if (this.#waiting[0]) this.#waiting[0].overtaken += ms;
    this.#waiting = this.#waiting.filter((ticket) => !jobs.includes(ticket));
    // If the queue is empty, the other cores are idle or soon will be, so this batch may use them.
    const threads = this.#waiting.length > 0 ? 1 : Math.min(MAX_THREADS, this.size);
    await new Promise<void>((end) => {
      slot.run(jobs, threads, (unfinished) => {
        this.#requeue(unfinished);
        end();
      });
      if (this.#reservation && memoryInUse(this.#slots) + this.#reservation.bytes > this.#config.memory)
        this.#reservation.preempt();
      queueMicrotask(() => this.#dispatch());
    });
    this.#dispatch();
  }

  #dropUnwanted(): void {
    this.#waiting = this.#waiting.filter((ticket) => {
      if (ticket.wanted()) return true;
      ticket.reject(unwantedError());
      return false;
    });
  }

  /** Puts a slot's unfinished jobs at the front of the queue, and rejects every queued job that is now quarantined. */
  #requeue(unfinished: Ticket[]): void {
    this.#waiting = [...unfinished, ...this.#waiting].filter((ticket) => {
      const rejection = this.#quarantine.rejection(ticket.job);
      if (rejection) ticket.reject(rejection);
      return !rejection;
    });
  }
}
