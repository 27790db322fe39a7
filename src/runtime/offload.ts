// Keeps long work off the event loop during a request. Outside a request, the same work runs at once.
import { deferred, mustNotBlock, type PendingWork } from './pending-work.js';
import { inSlice } from './slices.js';
import { inThread, type TaskFunction, type ThreadTask } from './threads.js';

const running = new WeakMap<object, Map<string, Promise<unknown>>>();

/** Like `deferred`, but all requests that need the same `key` of the same `owner` share one run. */
function deferredOnce<T>(owner: object, key: string, start: (pending: PendingWork) => Promise<T>): T {
  return deferred(key, (pending) => {
    const runs = running.get(owner) ?? new Map();
    const run: Promise<T> = runs.get(key) ?? start(pending).finally(() => runs.delete(key));
    running.set(owner, runs.set(key, run));
    return run;
  });
}

/**
 * Calls a parser: on a thread during a request, and directly otherwise. Use it only for a large input.
 * `id` must change whenever the result would.
 */
export function parseOffThread<Run extends TaskFunction>(
  task: ThreadTask,
  run: Run,
  args: Parameters<Run>,
  id: string,
): ReturnType<Run> {
  if (!mustNotBlock()) return run(...args) as ReturnType<Run>;
  return deferredOnce(run, `${task} ${id}`, () => inThread<Run>(task, args));
}

/** Long work that needs this thread's state, split into short steps. */
export interface Steps<T> {
  /** A step is run again if something that it reads is still pending. */
  steps: Iterable<() => void>;
  finish(): T;
}

/** Runs all steps: in time slices during a request, and at once otherwise. `key` names the work within its `owner`. */
export function runInSteps<T>(owner: object, key: string, start: () => Steps<T>): T {
  if (mustNotBlock()) {
    return deferredOnce(owner, key, async (pending) => {
      const { steps, finish } = start();
      for (const step of steps) await pending.serve(step, inSlice);
      return finish();
    });
  }
  const { steps, finish } = start();
  for (const step of steps) step();
  return finish();
}
