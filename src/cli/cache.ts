// `gravure cache`: shows, prunes and clears the disk cache.
import { derivativesIn, remoteCopiesIn } from '../cache/disk.js';
import { measure, sweep, type Usage } from '../cache/sweep.js';
import { loadInstallation } from '../site/config/installation.js';
import { cacheFolderOf } from '../site/site.js';
import { type CommonOptions, serviceOptions } from './options.js';
import { count, formatBytes } from './terminal.js';

const describe = ({ entries, bytes }: Usage): string => `${count(entries, 'entry', 'entries')}, ${formatBytes(bytes)}`;

export async function cache(task: 'stats' | 'prune' | 'clear', options: CommonOptions): Promise<void> {
  const { main, others } = loadInstallation(serviceOptions(options));
  const limits = new Map<string, number>();
  // The main site comes last, so that its limit wins if several sites share a folder.
  for (const site of [...others, main]) {
    limits.set(derivativesIn(cacheFolderOf(site)), site.config.cache.disk);
    limits.set(remoteCopiesIn(cacheFolderOf(site)), site.config.remote.disk);
  }
  for (const [folder, limit] of limits) {
    const usage = await measure(folder);
    if (usage.entries === 0 && folder !== derivativesIn(cacheFolderOf(main))) continue;
    if (task === 'stats') console.log(`${folder}: ${describe(usage)} of ${formatBytes(limit)}`);
    else {
      const { kept, removed } = await sweep(folder, task === 'clear' ? 0 : limit);
      console.log(`${folder}: removed ${describe(removed)}; kept ${describe(kept)}`);
    }
  }
}
