// A thread that kills its worker if that uses too much memory or the server is gone, even while the worker is busy.
import { once } from 'node:events';
import { readFileSync, writeSync } from 'node:fs';
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { WorkerSettings } from '../pool/protocol.js';
import { killWorker } from './kill-worker.js';

const INTERVAL_MS = 10;

// `port` receives the prefixes of each batch's temporary folders.
const { busy, report, port } = workerData as { busy: Int32Array; report: number; port: MessagePort };
const [{ server, memory }] = (await once(parentPort as MessagePort, 'message')) as [WorkerSettings];
let scratchPrefixes: string[] = [];

function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

const OWN_COMMAND = read('/proc/self/cmdline');

/**
 * True once a child has called exec. Until then it is a fork of the worker, and reports the worker's memory as its own.
 */
const runsProgram = (pid: string): boolean => read(`/proc/${pid}/cmdline`) !== OWN_COMMAND;

/** The resident memory of the worker, plus that of its child programs if /proc is available. */
function residentBytes(): number {
  const children = read(`/proc/self/task/${process.pid}/children`).match(/\d+/g)?.filter(runsProgram) ?? [];
  const kilobytes = children.map((pid) => Number(/VmRSS:\s*(\d+)/.exec(read(`/proc/${pid}/status`))?.[1] ?? 0));
  return kilobytes.reduce((sum, each) => sum + each * 1024, process.memoryUsage.rss());
}

function serverIsGone(): boolean {
  try {
    // Windows does not reparent an orphan, so check whether the server's process still exists.
    return process.platform === 'win32' ? !process.kill(server, 0) : process.ppid !== server;
  } catch {
    return true;
  }
}

for (;;) {
  // Sleep while the worker is idle, then check once per interval while it is busy.
  Atomics.wait(busy, 0, 0);
  Atomics.wait(busy, 0, 1, INTERVAL_MS);
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) scratchPrefixes = next.message;
  const over = Atomics.load(busy, 0) === 1 && residentBytes() > memory;
  if (!over && !serverIsGone()) continue;
  try {
    if (over) writeSync(report, 'memory');
  } finally {
    killWorker(scratchPrefixes);
  }
}
