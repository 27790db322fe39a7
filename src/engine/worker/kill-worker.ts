// Kills a worker from the inside, with its child processes, and removes its temporary folders.
import { removeScratch } from '../../formats/scratch.js';

/**
 * Uses SIGKILL on the process group, because a normal exit would wait for a running decoder and leave ffmpeg running.
 */
export function killWorker(scratchPrefixes: Iterable<string>): void {
  removeScratch(scratchPrefixes);
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
}
