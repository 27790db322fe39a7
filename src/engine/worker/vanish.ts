// Ends a worker from within, at once and without a trace.
import { removeScratch } from '../../formats/scratch.js';

/** A plain exit would wait for a running decoder, and leave a running ffmpeg behind. */
export function vanish(scratchPrefixes: Iterable<string>): void {
  removeScratch(scratchPrefixes);
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
}
