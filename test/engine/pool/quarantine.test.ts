import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { decoderCrashError, Quarantine } from '../../../src/engine/pool/quarantine.js';
import { jpeg, quadrants, RED, solid } from '../../support/images.js';
import { serve } from '../../support/processes.js';
import { folder } from '../../support/site.js';

test('a file on which every worker crashes is quarantined, whatever the actions', async () => {
  // Simulates a decoder bug: any process but the server crashes on opening the file.
  const preload = `
    const fs = require('node:fs'), { openSync } = fs;
    fs.openSync = (path, ...rest) => process.send && /b\\.jpg$/.test(path) ? process.kill(process.pid, 'SIGSEGV') : openSync(path, ...rest);`;
  const env = { NODE_OPTIONS: `--require ${folder({ 'crash.cjs': preload })}/crash.cjs` };
  const root = folder({ 'a.jpg': await jpeg(quadrants()), 'b.jpg': await jpeg(solid(RED)) });
  const server = await serve(root, { env });
  for (const width of [10, 11, 12, 13]) {
    expect([await server.status(`/b.jpg?resize=${width}`), await server.status(`/a.jpg?resize=${width}`)]).toEqual([
      422, 200,
    ]);
  }
  expect(String(await server.bytes('/_gravure/metrics'))).toContain('gravure_worker_restarts_total{cause="died"} 2\n');
});

test('a job that crashes workers is quarantined for five minutes', async () => {
  const [quarantine, job] = [new Quarantine(), { source: { hash: 'a' }, task: {}, overlays: [], modules: {} }];
  const start = performance.now();
  quarantine.add(job, decoderCrashError());
  const refusedAfter = async (seconds) => {
    const clock = vi.spyOn(performance, 'now').mockReturnValue(start + seconds * 1000);
    await sleep(5);
    const refused = quarantine.rejection(job) !== undefined;
    clock.mockRestore();
    return refused;
  };
  expect([await refusedAfter(290), await refusedAfter(310)]).toEqual([true, false]);
});
