// Starts one worker process, sends it batches, and kills it.
import { type ChildProcess, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { constants, setPriority } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { removeScratch } from '../../formats/scratch.js';
import { packageFile } from '../../runtime/package-files.js';
import type { Batch, Job, Reply, WorkerSettings } from './protocol.js';
import { REPORT_DESCRIPTOR } from './protocol.js';

const WORKER = packageFile('dist/engine/worker/main.js');

/** Tuning for glibc's malloc. Other allocators ignore these variables. */
const ALLOCATOR = {
  // A single arena avoids fragmentation.
  MALLOC_ARENA_MAX: '1',
  // Reuse a decoder's large buffers, which avoids their page faults.
  MALLOC_MMAP_THRESHOLD_: '16777216',
  MALLOC_TRIM_THRESHOLD_: '41943040',
};

/** Stops libvips from decoding a large WebP into a temporary file, which saves no memory and fails on a full disk. */
const IN_MEMORY = { VIPS_DISC_THRESHOLD: '1000g' };

/** These variables are withheld from workers, so that a compromised decoder finds no secrets in its environment. */
const SECRET_VARIABLE = /^(GRAVURE_|AWS_)/i;

function forkWorker(): ChildProcess {
  const inherited = Object.entries(process.env).filter(([name]) => !SECRET_VARIABLE.test(name));
  return fork(WORKER, {
    serialization: 'advanced',
    stdio: ['ignore', 2, 2, 'ipc', 'pipe'],
    execArgv: ['--max-semi-space-size=2', '--expose-gc', '--no-liftoff'],
    env: { ...ALLOCATOR, ...IN_MEMORY, ...Object.fromEntries(inherited) },
    // In its own process group, the worker does not get Ctrl-C, and killing the group also kills a running ffmpeg.
    detached: process.platform !== 'win32',
  });
}

/** Call this right after the fork, so that the threads that the child starts inherit the priority. */
function withLowestPriority(child: ChildProcess): ChildProcess {
  const { PRIORITY_LOW } = constants.priority;
  try {
    if (child.pid !== undefined) setPriority(child.pid, PRIORITY_LOW);
    // Linux divides CPU time between sessions (autogroups) first, and each worker is a session of its own.
    writeFileSync(`/proc/${child.pid}/autogroup`, String(PRIORITY_LOW), { flag: 'r+' });
  } catch {
    // The system has no autogroups, or the process has already exited.
  }
  return child;
}

/** Sets whether the child keeps this process alive. In Bun, the IPC channel has no `ref` or `unref`, and needs none. */
function keepAliveFor(child: ChildProcess, keep: boolean): void {
  const method = keep ? 'ref' : 'unref';
  child[method]();
  child.channel?.[method]?.();
}

let preforked: ChildProcess | undefined;

/** Forks the first worker early, so that it loads in parallel. If no pool adopts it, it exits with this process. */
export function preforkWorker(): void {
  const child = forkWorker();
  const forget = (): void => {
    if (preforked === child) preforked = undefined;
  };
  preforked = child.once('error', forget).once('exit', forget);
  keepAliveFor(child, false);
  (child.stdio?.[REPORT_DESCRIPTOR] as Socket | undefined)?.unref();
}

export interface WorkerEvents {
  reply(reply: Reply): void;
  exit(signal: NodeJS.Signals | null, outOfMemory: boolean): void;
}

/** One worker process. It keeps the parent alive only while it has work. */
export class WorkerProcess {
  readonly exited: Promise<void>;
  /** True once the worker has loaded its code. */
  ready = false;
  /** The number of batches sent to this worker. */
  batches = 0;
  readonly #child: ChildProcess;
  /** The name is random, because a process in another container could have the same process id. */
  readonly #scratchName = `gravure-${randomBytes(6).toString('hex')}-`;
  /** The temporary path prefixes of the running batch. Their folders are removed if the worker exits. */
  #scratchPrefixes: string[] = [];

  constructor(settings: WorkerSettings, events: WorkerEvents, background = false) {
    if (background) this.#child = withLowestPriority(forkWorker());
    else [this.#child, preforked] = [preforked ?? forkWorker(), undefined];
    this.#child.send?.(settings, () => undefined);
    this.#child.on('message', (message: Reply | 'ready') => {
      if (message === 'ready') this.ready = true;
      else {
        if (message.memory !== undefined) this.#scratchPrefixes = [];
        events.reply(message);
      }
    });
    const report = this.#child.stdio?.[REPORT_DESCRIPTOR] as Socket | undefined;
    const reported = report && text(report).catch(() => '');
    report?.unref();
    this.exited = new Promise<NodeJS.Signals | null>((resolve) => {
      this.#child.once('exit', (_, signal) => resolve(signal));
      this.#child.on('error', () => (this.pid === undefined ? resolve(null) : this.kill()));
    }).then(async (signal) => {
      this.#killGroup();
      removeScratch(this.#scratchPrefixes);
      report?.ref();
      const reportText = this.pid === undefined ? '' : await reported;
      events.exit(signal, Boolean(reportText));
    });
    this.unref();
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  send(jobs: Job[], threads: number): void {
    this.#scratchPrefixes = (jobs[0]?.tmp ?? []).map((folder) => join(folder, this.#scratchName));
    this.batches++;
    const batch: Batch = { jobs, threads, scratchPrefixes: this.#scratchPrefixes };
    keepAliveFor(this.#child, true);
    this.#child.send(batch, (error) => error && this.kill());
  }

  /** Lets the parent process exit while this worker is idle. */
  unref(): void {
    keepAliveFor(this.#child, false);
  }

  kill(): void {
    this.#child.ref();
    this.#child.kill('SIGKILL');
  }

  #killGroup(): void {
    try {
      if (this.pid !== undefined && process.platform !== 'win32') process.kill(-this.pid, 'SIGKILL');
    } catch {
      // The worker left no child process behind.
    }
  }
}
