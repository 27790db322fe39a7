// The entry point of a worker process.

import { writeFile } from 'node:fs/promises';
import { getHeapStatistics } from 'node:v8';
import { MessageChannel, Worker } from 'node:worker_threads';
import { sharp } from '../../formats/sharp.js';
import { codecOf, FORMATS } from '../../formats/table.js';
import { hasWasm } from '../../formats/wasm.js';
import { packageFile } from '../../runtime/package-files.js';
import type { Batch, Reply, WorkerSettings } from '../pool/protocol.js';
import { REPORT_DESCRIPTOR } from '../pool/protocol.js';
import { runBatch } from './batch.js';
import { type KeptReductions, keptReductions } from './decode.js';
import { killWorker } from './kill-worker.js';

/** Allow only the loaders for formats that the server can probe, and only those that read from a buffer. */
const LOADERS = FORMATS.flatMap(({ read }) => read?.loaders ?? []).map((name) => `VipsForeignLoad${name}Buffer`);
/** Force garbage collection after this much growth. V8 would let far more unused pixel buffers pile up. */
const COLLECT_AFTER_BYTES = 32e6;

sharp.block({ operation: ['VipsForeignLoad'] });
sharp.unblock({ operation: LOADERS });

/** 1 while a batch is running, or else 0. Shared with the watchdog thread. */
const busy = new Int32Array(new SharedArrayBuffer(4));
// Deno can poll a MessageChannel port, but not a thread's `parentPort`.
const { port1: toWatchdog, port2: port } = new MessageChannel();
const watchdog = new Worker(packageFile('dist/engine/worker/watchdog.js'), {
  workerData: { busy, report: REPORT_DESCRIPTOR, port },
  transferList: [port],
  execArgv: [],
  resourceLimits: { maxYoungGenerationSizeMb: 1 },
});
watchdog.unref();
// Make the kernel's OOM killer pick a worker before the server.
writeFile('/proc/self/oom_score_adj', '1000').catch(() => undefined);

function setBusy(state: 0 | 1): void {
  Atomics.store(busy, 0, state);
  Atomics.notify(busy, 0);
}

let liveBytes = Infinity;
let scratchPrefixes: string[] = [];

function collectGarbage(kept: KeptReductions): void {
  // Buffers are freed shortly after a collection, so the lowest usage seen since then is what survived it.
  const uncachedBytes = getHeapStatistics().external_memory - kept.calculatedSize;
  liveBytes = Math.min(liveBytes, uncachedBytes);
  if (uncachedBytes > liveBytes + COLLECT_AFTER_BYTES) {
    globalThis.gc?.();
    liveBytes = uncachedBytes;
  }
}

/** The first message has the settings. Every later message is a batch. */
process.once('message', (settings: WorkerSettings) => {
  const kept = keptReductions(settings.reductions);
  watchdog.postMessage(settings);
  process.on('message', (batch: Batch) => {
    let left = batch.jobs.length;
    ({ scratchPrefixes } = batch);
    toWatchdog.postMessage(scratchPrefixes);
    setBusy(1);
    void runBatch(batch, kept, (outcome) => {
      if (left === 1) setBusy(0);
      const memory = --left === 0 ? process.memoryUsage.rss() : undefined;
      const reply: Reply = { ...outcome, cachedSources: [...kept.keys()], memory };
      process.send?.(reply, undefined, undefined, () => memory && collectGarbage(kept));
    });
  });
  process.send?.('ready', undefined, undefined, () => undefined);
});

process.on('disconnect', () => killWorker(scratchPrefixes));
if (!process.connected) killWorker([]);
// Warm up: compile the WebAssembly module and load the JPEG codec before the first job.
hasWasm();
void codecOf('jpeg');
