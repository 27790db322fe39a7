// Runs parsers on worker threads, so that a large input does not hold up requests.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Tinypool } from 'tinypool';
import { codeOf, GravureError } from '../errors.js';
import { packageFile } from './package-files.js';
import type { ThreadCall, ThreadReply } from '../thread.js';

const COMPILED = packageFile('dist/threads');
const HEAP_MB = 768;
const MAX_WAITING = 256;

export interface ThreadOptions {
  /** Documents have threads of their own, so that a flood of them delays no image. */
  lane?: 'files' | 'documents';
  seconds?: number;
  transfer?: ArrayBuffer[];
}

const pools = new Map<string, Promise<Tinypool>>();

function poolFor(lane: string): Promise<Tinypool> {
  const pool =
    pools.get(lane) ??
    import('tinypool').then(
      ({ Tinypool }) =>
        new Tinypool({
          filename: pathToFileURL(join(COMPILED, 'thread.js')).href,
          minThreads: 0,
          maxThreads: 2,
          idleTimeout: 2000,
          // Under Deno, a new thread that blocks while it waits may never see its first task.
          useAtomics: false,
          execArgv: [],
          resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
        }),
    );
  pools.set(lane, pool);
  return pool;
}

/** Calls an exported function of a module, whose path is from `src/`. Arguments and result are copied. */
export async function inThread<Run extends (...args: never[]) => unknown>(
  module: string,
  run: Run,
  args: Parameters<Run>,
  { lane = 'files', seconds = 30, transfer }: ThreadOptions = {},
): Promise<Awaited<ReturnType<Run>>> {
  const pool = await poolFor(lane);
  if (pool.queueSize >= MAX_WAITING) throw new GravureError('busy', 'Too many files wait to be parsed');
  // The bundler numbers a function whose name it has met before.
  const call: ThreadCall = {
    module: pathToFileURL(join(COMPILED, module)).href,
    name: run.name.replace(/\d+$/, ''),
    args,
  };
  const signal = AbortSignal.timeout(Math.ceil(seconds * 1000));
  const reply: ThreadReply = await pool.run(call, { signal, transferList: transfer }).catch((error) => {
    if (signal.aborted) throw new GravureError('timeout', `Parsing took longer than ${seconds} s`);
    if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    throw new GravureError('out_of_memory', `Parsing took more than ${HEAP_MB} MB of memory`);
  });
  if ('error' in reply) throw new GravureError(reply.error.code, reply.error.message, reply.error.details);
  return reply.value as Awaited<ReturnType<Run>>;
}
