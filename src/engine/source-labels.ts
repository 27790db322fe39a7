// Labels a cache entry with the content and the names of its source, so that `cache purge` finds it by any of them.
import { asOverlay, labelOf, type Naming } from '../cache/labels.js';
import type { Site } from '../site/site.js';
import type { Source } from '../site/sources/source.js';
import { type Chain, overlayFile } from './chain.js';

/** The stream addresses hold in every release, wherever the root is. Neither they nor the places need a file to be there. */
export function namesOfAddress(
  { locator: { streams } }: Site,
  { scheme, path }: Pick<Source, 'scheme' | 'path'>,
): string[] {
  return [
    ...streams.aliases(scheme, path).map((alias) => `${alias.scheme}://${alias.path}`),
    ...streams.places(scheme, path).map(({ volume, path: inner }) => `${volume.base}/${inner}`),
  ];
}

/** As it was asked for, and where its files really are. */
function namesOf(site: Site, source: Source): string[] {
  const reals = source.members.flatMap(({ file }) => (file.remote ? [] : file.path));
  const trees = reals.flatMap((real) => site.locator.privacy.treePath(real) ?? []);
  return [...namesOfAddress(site, source), ...reals, ...trees.map((tree) => `user://${tree}`)];
}

function labelsOf({ site, source, overlays, still }: Chain, hash: string, url?: string): string[] {
  const own = [still ? source.members[0].file.hash : hash, ...namesOf(site, source), ...(url ? [url] : [])];
  const drawn = [...overlays.values()].flatMap((overlay) => [overlayFile(overlay).hash, ...namesOf(site, overlay)]);
  return [...new Set([...own.map(labelOf), ...drawn.map(labelOf).map(asOverlay)])];
}

/** `hash` is that of the file that is rendered, and `url` the path by which a request named it. */
export function namingOf(chain: Chain, hash: string, url?: string): Naming {
  const names = [chain.source, ...chain.overlays.values()].map(({ members }) => members[0].file.path);
  return { name: `${url ?? chain.source.path} ${names}`, labels: () => labelsOf(chain, hash, url) };
}
