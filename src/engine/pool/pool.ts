// Queues jobs, and gives them to the workers' slots.
import PQueue from 'p-queue';
import { GravureError, shuttingDown } from '../../errors.js';
import type { Logger } from '../../log.js';
import { costOf } from '../../plan/cost.js';
import type { Config } from '../../site/config/schema.js';
import { poolSize } from './container.js';
import type { Job } from './protocol.js';
import { Quarantine } from './quarantine.js';
import { memoryInUse, schedule } from './schedule.js';
import { type Outcome, type RestartCause, Slot, type SlotParts, type Ticket, unwanted } from './slot.js';
import { TemporaryFolders } from './temporary-folders.js';

const RECLAIM_EVERY_MS = 250;
const OTHERS_AFTER_MS = 200;
const MAX_THREADS = 4;

/** Worker processes behind a bounded queue. None is started until there is a job, or `start` is called. */
export class Pool {
  readonly restarts: Record<RestartCause, number> = { died: 0, deadline: 0, memory: 0, limit: 0, abandoned: 0 };
  readonly temporaryFolders: TemporaryFolders;
  readonly #config: SlotParts['config'];
  readonly #slots: Slot[];
  readonly #queue: PQueue;
  readonly #quarantine = new Quarantine();
  #waiting: Ticket[] = [];
  #wake?: NodeJS.Timeout;
  #starting?: NodeJS.Timeout;
  #reclaiming?: NodeJS.Timeout;
  #closed = false;
  #loan?: { bytes: number; recall(): void };

  /** The workers of a `background` pool run at the lowest priority. */
  constructor(config: Config['pool'], log: Logger, { background = false } = {}) {
    this.#config = { ...config, ...poolSize(config) };
    this.temporaryFolders = new TemporaryFolders(log);
    const parts: SlotParts = {
      config: this.#config,
      background,
      log,
      quarantine: this.#quarantine,
      temporaryFolders: this.temporaryFolders,
      restarts: this.restarts,
      isClosed: () => this.#closed,
    };
    this.#slots = Array.from({ length: this.#config.workers }, () => new Slot(parts));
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

  get depth(): number {
    this.#dropUnwanted();
    return this.#waiting.length;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** The first worker starts at once. The others would slow it down, so they follow a moment later, or when needed. */
  start(): void {
    this.#slots[0]?.start();
    this.#starting = setTimeout(() => this.finishStart(), OTHERS_AFTER_MS).unref();
  }

  finishStart(): void {
    if (this.#starting && !this.#closed) for (const slot of this.#slots) slot.start();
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
      // Not at once: the other sizes of the same image arrive in the same turn of the event loop.
      setImmediate(() => this.#feed());
    });
  }

  /**
   * Lends memory to one piece of background work, if the pool is mostly idle and can spare it. `recall` is called when a
   * job needs it. The result gives it back.
   */
  lend(bytes: number, recall: () => void): (() => void) | undefined {
    const isIdle = this.depth === 0 && this.busy < this.size / 2;
    const fits = this.busy === 0 || memoryInUse(this.#slots) + bytes <= this.#config.memory;
    if (this.#closed || !isIdle || !fits) return undefined;
    this.#loan = { bytes, recall };
    return () => {
      this.#loan = undefined;
    };
  }

  /** Refuses all jobs, also those that run, and ends the workers. */
  async abort(): Promise<void> {
    this.refuseQueue();
    await Promise.all(this.#slots.map((slot) => slot.abort()));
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
    await Promise.all(this.#slots.map((slot) => slot.dismiss()));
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
    this.#slots.find(({ isAbandoned }) => isAbandoned)?.abandon();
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
    // With nothing left to wait, the other cores are idle or soon will be.
    const threads = this.#waiting.length > 0 ? 1 : Math.min(MAX_THREADS, this.size);
    await new Promise<void>((end) => {
      slot.run(jobs, threads, (undone) => {
        this.#requeue(undone);
        end();
      });
      if (this.#loan && memoryInUse(this.#slots) + this.#loan.bytes > this.#config.memory) this.#loan.recall();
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

  /** What a slot has left undone goes first. A job that has been barred meanwhile is refused. */
  #requeue(undone: Ticket[]): void {
    this.#waiting = [...undone, ...this.#waiting].filter((ticket) => {
      const refusal = this.#quarantine.refusal(ticket.job);
      if (refusal) ticket.reject(refusal);
      return !refusal;
    });
  }
}
