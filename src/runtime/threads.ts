// Runs parsers on threads, so that a large input does not delay other requests.
import { pathToFileURL } from 'node:url';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Options, Tinypool } from 'tinypool';
import { codeOf, type ErrorCode, type ErrorDetails, GravureError } from '../errors.js';
import { lazy } from './lazy.js';
import { packageFile } from './package-files.js';

/** The functions that a thread can run. `src/thread.ts` says which module exports each. */
export type ThreadTask =
  | 'findLookups'
  | 'listFolder'
  | 'parseExif'
  | 'parseHeader'
  | 'probeFile'
  | 'readSidecarText'
  | 'sortNaturally'
  | 'writeDocument';

export type TaskFunction = (...args: never[]) => unknown;

export interface ThreadCall {
  task: ThreadTask;
  args: unknown[];
  /** Set if the caller blocks. The thread posts its reply to `port`, and then wakes the caller through `done`. */
  blocked?: { port: MessagePort; done: Int32Array };
}

/** A `GravureError` is sent as data, because a copy between threads loses its class. */
export type ThreadReply =
  { value: unknown } | { error: { code: ErrorCode; message: string; details: ErrorDetails } } | { bug: unknown };

export interface ThreadOptions {
  queue?: 'files' | 'documents';
  seconds?: number;
  transfer?: ArrayBuffer[];
}

const HEAP_MB = 768;
const MAX_WAITING = 256;

/** Each queue has its own threads, so that a flood of posted documents delays no image. */
const QUEUES = {
  files: { minThreads: 0, maxThreads: 2 },
  documents: { minThreads: 0, maxThreads: 2 },
  // A blocked caller never learns that a thread has become free, so this thread must accept every task at once.
  blocking: { minThreads: 1, maxThreads: 1, concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER },
} satisfies Record<string, Options>;

const tinypool = lazy<typeof import('tinypool')>('tinypool');
const pools = new Map<keyof typeof QUEUES, Tinypool>();

function poolFor(queue: keyof typeof QUEUES): Tinypool {
  const pool =
    pools.get(queue) ??
    new (tinypool().Tinypool)({
      ...QUEUES[queue],
      filename: pathToFileURL(packageFile('dist/thread.js')).href,
      idleTimeout: 2000,
      // Under Deno, a new thread that waits with atomics may never see its first task.
      useAtomics: false,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
  pools.set(queue, pool);
  return pool;
}

const timedOut = (seconds: number): GravureError =>
  new GravureError('timeout', `Parsing took longer than ${seconds} s`);

function resultOf<Run extends TaskFunction>(reply: ThreadReply): Awaited<ReturnType<Run>> {
  if ('bug' in reply) throw reply.bug;
  if ('error' in reply) throw new GravureError(reply.error.code, reply.error.message, reply.error.details);
  return reply.value as Awaited<ReturnType<Run>>;
}

/**
 * Runs a task on a thread. Its arguments and its result are copied.
 *
 * @example
 * const listing = await inThread<typeof listFolder>('listFolder', [path]);
 */
export async function inThread<Run extends TaskFunction>(
  task: ThreadTask,
  args: Parameters<Run>,
  { queue = 'files', seconds = 30, transfer }: ThreadOptions = {},
): Promise<Awaited<ReturnType<Run>>> {
  const pool = poolFor(queue);
  if (pool.queueSize >= MAX_WAITING) throw new GravureError('busy', 'Too many files wait to be parsed');
  const signal = AbortSignal.timeout(Math.ceil(seconds * 1000));
  const call: ThreadCall = { task, args };
  const reply: ThreadReply = await pool.run(call, { signal, transferList: transfer }).catch((error) => {
    if (signal.aborted) throw timedOut(seconds);
    if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    throw new GravureError('out_of_memory', `Parsing took more than ${HEAP_MB} MB of memory`);
  });
  return resultOf<Run>(reply);
}

/** Like `inThread`, but blocks until the result is there. It lets a synchronous API use an asynchronous library. */
export function inThreadSync<Run extends TaskFunction>(
  task: ThreadTask,
  args: Parameters<Run>,
  seconds: number,
): Awaited<ReturnType<Run>> {
  const pool = poolFor('blocking');
  const { port1: replies, port2: port } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  const call: ThreadCall = { task, args, blocked: { port, done } };
  // A thread that crashes sends no reply, which shows below as a timeout.
  pool.run(call, { transferList: [port] }).catch(() => undefined);
  Atomics.wait(done, 0, 0, seconds * 1000);
  const reply: ThreadReply | undefined = receiveMessageOnPort(replies)?.message;
  replies.close();
  if (reply) return resultOf<Run>(reply);
  pools.delete('blocking');
  pool.destroy().catch(() => undefined);
  throw timedOut(seconds);
}
