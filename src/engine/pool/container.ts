// Derives the pool's default size from the CPU and memory limits of the machine or container.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import type { Config } from '../../site/config/schema.js';

const DEFAULT_MEMORY = 1500e6;
/** The share of memory that the pool may use. The rest is for the server process and its memory cache. */
const POOL_SHARE = 0.6;

export interface Machine {
  cores: number;
  memory: number;
}

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return '';
  }
}

/**
 * Returns a cgroup's path and those of its ancestors, whose limits apply too. Inside a container, the process's own
 * cgroup is the root.
 */
function withParents(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...withParents(dirname(path))];
}

/** Reads the limits from cgroups v1 and v2, because Node 20 ignores CPU quotas. */
export function machineLimits(groups = '/sys/fs/cgroup', membership = '/proc/self/cgroup'): Machine {
  const lines = read(membership)
    .split('\n')
    .map((line) => line.split(':'));
  const folders = (controller: string): string[] => {
    const path = lines.find(([, names = '']) => names.split(',').includes(controller))?.[2] ?? '/';
    return withParents(path).map((each) => join(groups, controller, each));
  };
  const quotas = [
    ...folders('').map((folder) => read(join(folder, 'cpu.max')).split(' ')),
    ...folders('cpu').map((folder) => ['quota', 'period'].map((name) => read(join(folder, `cpu.cfs_${name}_us`)))),
  ].map(([quota, period]) => Math.ceil(Number(quota) / Number(period)));
  const memories = [
    ...folders('').map((folder) => read(join(folder, 'memory.max'))),
    ...folders('memory').map((folder) => read(join(folder, 'memory.limit_in_bytes'))),
  ].map(Number);
  const lowest = (limits: number[]): number => Math.min(...limits.filter((limit) => limit > 0));
  return { cores: lowest([availableParallelism(), ...quotas]), memory: lowest([totalmem(), ...memories]) };
}

/** The number of workers and their total memory budget: as configured, or else what fits the machine. */
export function poolSize(
  config: Config['pool'],
  machine: Machine = machineLimits(),
): { workers: number; memory: number } {
  const share = Math.floor(machine.memory * POOL_SHARE);
  const fitting = Math.max(1, Math.floor(share / config.worker_memory));
  return {
    workers: config.workers || Math.min(machine.cores, fitting),
    memory: config.memory ?? Math.min(DEFAULT_MEMORY, share),
  };
}
