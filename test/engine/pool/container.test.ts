import { expect, test, vi } from 'vitest';
import { machineLimits, poolSize } from '../../../src/engine/pool/container.js';
import { folder } from '../../support/site.js';

// The same host on every machine: 8 cores and 16 GB.
vi.mock('node:os', async (original) => ({
  ...(await original()),
  availableParallelism: () => 8,
  totalmem: () => 16e9,
}));

test.each([
  ['no cgroups', {}, 8, 16e9],
  ['cgroups without limits', { 'cpu.max': 'max 100000', 'memory.max': 'max' }, 8, 16e9],
  ['limits above what the host has', { 'cpu.max': '1600000 100000', 'memory.max': '64000000000' }, 8, 16e9],
  ['a quota of 2.5 cores', { 'cpu.max': '250000 100000' }, 3, 16e9],
])('a host with 8 cores, 16 GB and %s', (_, files, cores, memory) => {
  const groups = folder({ ...files, own: '0::/' });
  expect(machineLimits(groups, `${groups}/own`)).toEqual({ cores, memory });
});

test.each([
  [1, 8e9, 1, 1500e6],
  [4, 8e9, 4, 1500e6],
  [64, 8e9, 17, 1500e6],
  [8, 2e9, 4, 1200e6],
  [8, 256e6, 1, 153.6e6],
])('%i cores and %i bytes get %i workers and a budget of %i bytes', (cores, available, workers, memory) => {
  expect(poolSize({ workers: 0, worker_memory: 270e6 }, { cores, memory: available })).toEqual({ workers, memory });
});

test.each([
  ['version 2', '0::/a/b', { 'a/cpu.max': '50000 100000', 'a/b/cpu.max': 'max 100000', 'a/b/memory.max': '600000000' }],
  [
    'version 1',
    '4:memory:/x\n2:cpu,cpuacct:/x',
    {
      'cpu/cpu.cfs_quota_us': '90000',
      'cpu/cpu.cfs_period_us': '100000',
      'memory/x/memory.limit_in_bytes': '600000000',
    },
  ],
])("the defaults follow a container's limits, with cgroups %s", (_, own, files) => {
  const groups = folder({ ...files, own });
  const machine = machineLimits(groups, `${groups}/own`);
  expect(machine).toEqual({ cores: 1, memory: 600e6 });
  expect(poolSize({ workers: 0, worker_memory: 270e6 }, { ...machine, cores: 8 })).toEqual({
    workers: 1,
    memory: 360e6,
  });
  expect(poolSize({ workers: 3, memory: 9e9, worker_memory: 270e6 }, machine)).toEqual({ workers: 3, memory: 9e9 });
});
