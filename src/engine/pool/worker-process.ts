// Starts, feeds and kills one worker process.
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

/** For glibc; other allocators ignore these. */
const ALLOCATOR = {
  // One arena does not fragment.
  MALLOC_ARENA_MAX: '1',
  // A decoder's large buffers are reused, which saves their page faults.
  MALLOC_MMAP_THRESHOLD_: '16777216',
  MALLOC_TRIM_THRESHOLD_: '41943040',
};

/** libvips would decode a large WebP into a temporary file. That saves no memory, and fails where the folder is full. */
const IN_MEMORY = { VIPS_DISC_THRESHOLD: '1000g' };

/** A decoder that has been taken over must find no secret in its environment. */
const SECRET_VARIABLE = /^(GRAVURE_|AWS_)/i;

function forkWorker(): ChildProcess {
  const inherited = Object.entries(process.env).filter(([name]) => !SECRET_VARIABLE.test(name));
  return fork(WORKER, {
    serialization: 'advanced',
    stdio: ['ignore', 2, 2, 'ipc', 'pipe'],
    execArgv: ['--max-semi-space-size=2', '--expose-gc', '--no-liftoff'],
    env: { ...ALLOCATOR, ...IN_MEMORY, ...Object.fromEntries(inherited) },
    // Its own process group: Ctrl-C reaches only the server, and a kill takes a running ffmpeg along.
    detached: process.platform !== 'win32',
  });
}

/** Called before the process has started its threads, which then inherit the priority. */
function withLowestPriority(child: ChildProcess): ChildProcess {
  const { PRIORITY_LOW } = constants.priority;
  try {
    if (child.pid !== undefined) setPriority(child.pid, PRIORITY_LOW);
    // Linux shares the processor out by session first, and a worker is a session of its own.
    writeFileSync(`/proc/${child.pid}/autogroup`, String(PRIORITY_LOW), { flag: 'r+' });
  } catch {
    // The system has no such groups, or the process has ended.
  }
  return child;
}

/** Whether this process stays alive for the child. In Bun the channel has no say of its own, and lacks the methods. */
function keepAliveFor(child: ChildProcess, keep: boolean): void {
  const method = keep ? 'ref' : 'unref';
  child[method]();
  child.channel?.[method]?.();
}

let ahead: ChildProcess | undefined;

/** Lets the first worker load while this process does. It ends with this process if no pool takes it. */
export function startWorkerAhead(): void {
  const child = forkWorker();
  const forget = (): void => {
    if (ahead === child) ahead = undefined;
  };
  ahead = child.once('error', forget).once('exit', forget);
  keepAliveFor(child, false);
  (child.stdio?.[REPORT_DESCRIPTOR] as Socket | undefined)?.unref();
}

export interface WorkerEvents {
  reply(reply: Reply): void;
  exit(signal: NodeJS.Signals | null, outOfMemory: boolean): void;
}

/** One child process. It keeps the parent alive only while it has work. */
export class WorkerProcess {
  readonly exited: Promise<void>;
  /** It has loaded its code. */
  ready = false;
  /** How many it has been given. */
  batches = 0;
  readonly #child: ChildProcess;
  /** Not its process id, which a process of another container may have too. */
  readonly #scratchName = `gravure-${randomBytes(6).toString('hex')}-`;
  /** Those of the batch that it is running. */
  #scratchPrefixes: string[] = [];

  constructor(settings: WorkerSettings, events: WorkerEvents, background = false) {
    if (background) this.#child = withLowestPriority(forkWorker());
    else [this.#child, ahead] = [ahead ?? forkWorker(), undefined];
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
      const said = this.pid === undefined ? '' : await reported;
      events.exit(signal, Boolean(said));
    });
    this.rest();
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

  rest(): void {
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
      // The worker had no child.
    }
  }
}
