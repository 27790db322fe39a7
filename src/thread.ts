// The entry point of a parser thread, with the list of functions that it can run.
import { GravureError } from './errors.js';
import type { ThreadCall, ThreadReply, ThreadTask } from './runtime/threads.js';

/** The module that exports each task. A thread loads only the modules that it needs. */
const MODULES: { [Task in ThreadTask]: () => Promise<Record<Task, (...args: never[]) => unknown>> } = {
  findLookups: () => import('./http/rewrite-thread.js'),
  listFolder: () => import('./site/storage/local.js'),
  parseExif: () => import('./site/sources/exif.js'),
  parseHeader: () => import('./text/front-matter.js'),
  probeFile: () => import('./site/storage/file.js'),
  readSidecarText: () => import('./site/sources/sidecar-text.js'),
  sortNaturally: () => import('./site/sources/names.js'),
  writeDocument: () => import('./http/rewrite-thread.js'),
};

async function run<Task extends ThreadTask>(task: Task, args: unknown[]): Promise<ThreadReply> {
  try {
    const module = await MODULES[task]();
    return { value: await module[task](...(args as never[])) };
  } catch (error) {
    if (!(error instanceof GravureError)) return { bug: error };
    return { error: { code: error.code, message: error.message, details: error.details } };
  }
}

export default async function handle({ task, args, blocked }: ThreadCall): Promise<ThreadReply | undefined> {
  const reply = await run(task, args);
  if (!blocked) return reply;
  blocked.port.postMessage(reply);
  Atomics.store(blocked.done, 0, 1);
  Atomics.notify(blocked.done, 0);
  return undefined;
}
