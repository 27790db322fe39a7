// Describes one derivative to render, builds its job for a worker, and tells plugins when it is saved.
import type { EntryName } from '../cache/labels.js';
import type { Entry } from '../cache/tier.js';
import type { ImageMetadata } from '../formats/format.js';
import { cacheKey } from '../plan/key.js';
import type { Task } from '../plan/types.js';
import { pluginFailed } from '../site/plugins/load.js';
import type { SourceFile } from '../site/storage/file.js';
import { type Chain, overlayFile } from './chain.js';
import type { Input, Job } from './pool/protocol.js';
import { temporaryFoldersOf } from './pool/temporary-folders.js';
import { namingOf } from './source-labels.js';

/** A final gets this multiple of `limits.render_seconds`, because it is encoded several times at a high effort. */
const FINAL_TIMEOUT_FACTOR = 20;

/** Everything that is needed to render one derivative and to store it in the cache. */
export interface Order {
  chain: Chain;
  source: Input;
  task: Task;
  key: string;
  naming: EntryName;
  /** The encoded file to score, if the task's goal is `score`. */
  scored?: Input;
}

export const inputOf = (file: SourceFile, metadata?: ImageMetadata): Input => ({
  from: file.path,
  hash: file.hash,
  size: file.size,
  stamp: file.remote ? undefined : file.stamp,
  settled: file.settled,
  metadata,
});

/** Builds an order. `url` is the path by which the request named the source. */
export function orderOf(chain: Chain, source: Input, task: Task, url?: string): Order {
  return { chain, source, task, key: cacheKey(source.hash, task), naming: namingOf(chain, source.hash, url) };
}

/** The source's stream address, for the log. */
export const addressOf = ({ source }: Chain): string => `${source.scheme}://${source.path}`;

export function jobOf({ chain, source, task, scored }: Order): Job {
  const { site } = chain;
  const overlays = [...chain.overlays.values()].map(overlayFile).map((file) => inputOf(file, file.metadata));
  const modules = Object.fromEntries(
    task.steps.flatMap((step) => (step.op === 'plugin' ? [[step.name, site.modules.get(step.name) ?? '']] : [])),
  );
  return { source, task, scored, overlays, modules, address: addressOf(chain), tmp: temporaryFoldersOf(site) };
}

export const deadlineMsOf = ({ chain, task }: Order): number =>
  chain.site.config.limits.render_seconds * 1000 * (task.final ? FINAL_TIMEOUT_FACTOR : 1);

/** Calls the `derivativeSaved` hook of each plugin. */
export async function emitDerivativeSaved(
  { chain: { site, source }, key }: Order,
  { mime, body }: Entry,
): Promise<void> {
  for (const { plugin, settings } of site.plugins) {
    try {
      const event = { site: site.name, path: `/${site.locator.pathOf(source)}`, key, mime, bytes: body.length };
      await plugin.on?.derivativeSaved?.(event, settings);
    } catch (error) {
      throw pluginFailed(plugin.name, error);
    }
  }
}
