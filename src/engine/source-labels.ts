// Labels a cache entry with its source's content hash and names, so that `cache purge` finds it by any of them.
import { asOverlay, type EntryName, labelOf } from '../cache/labels.js';
import type { Site } from '../site/site.js';
import type { Source } from '../site/sources/source.js';
import { type Chain, overlayFile } from './chain.js';

/**
 * The names of an address: its stream addresses, which stay valid if a new release moves the root, and its paths in
 * each volume. The file does not have to exist.
 */
export function namesOfAddress(
  { locator: { streams } }: Site,
  { scheme, path }: Pick<Source, 'scheme' | 'path'>,
): string[] {
  return [
    ...streams.aliases(scheme, path).map((alias) => `${alias.scheme}://${alias.path}`),
    ...streams.places(scheme, path).map(({ volume, path: inner }) => `${volume.base}/${inner}`),
  ];
}

/** The names of a source: those of the requested address, and the real paths of its files. */
function namesOf(site: Site, source: Source): string[] {
  const realPaths = source.members.flatMap(({ file }) => (file.remote ? [] : file.path));
  const treePaths = realPaths.flatMap((real) => site.locator.privacy.sitePath(real) ?? []);
  return [...namesOfAddress(site, source), ...realPaths, ...treePaths.map((tree) => `user://${tree}`)];
}

function labelsOf({ site, source, overlays, still }: Chain, hash: string, url?: string): string[] {
  const sourceNames = [still ? source.members[0].file.hash : hash, ...namesOf(site, source), ...(url ? [url] : [])];
  const overlayNames = [...overlays.values()].flatMap((overlay) => [
    overlayFile(overlay).hash,
    ...namesOf(site, overlay),
  ]);
  return [...new Set([...sourceNames.map(labelOf), ...overlayNames.map(labelOf).map(asOverlay)])];
}

/** `hash` is the hash of the file that is rendered. `url` is the path by which the request named it. */
export function namingOf(chain: Chain, hash: string, url?: string): EntryName {
  const names = [chain.source, ...chain.overlays.values()].map(({ members }) => members[0].file.path);
  return { name: `${url ?? chain.source.path} ${names}`, labels: () => labelsOf(chain, hash, url) };
}
