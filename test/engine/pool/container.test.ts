import { expect, test } from 'vitest';
import { machineLimits, poolSize } from '../../../src/engine/pool/container.js';
import { folder } from '../../support/site.js';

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
