// Finds the public originals whose GPS metadata reveals where a photo was taken.
import { chainOf, isImage, planChain } from '../engine/chain.js';
import { GravureError } from '../errors.js';
import { formatNamed } from '../formats/table.js';
import type { PendingWork } from '../runtime/pending-work.js';
import { ANYONE } from '../site/access/policy.js';
import type { Site } from '../site/site.js';
import type { SourceFile } from '../site/storage/file.js';
import { joinPath, listAll } from '../site/storage/volume.js';

/** How many bytes of a JPEG to read. Its metadata comes before its pixels. */
const JPEG_HEAD = 512_000;

/** The file that a visitor gets for this path without actions, if it is an image that is served unchanged. */
function originalAt(site: Site, path: string): SourceFile | undefined {
  try {
    const source = site.policy.find([{ scheme: 'user', path, language: site.locator.languages.default }], ANYONE);
    if (!source || !isImage(source)) return undefined;
    const { task, question, variant } = planChain(chainOf(site, source, [], ANYONE));
    return task || question ? undefined : source.members[variant]?.file;
  } catch (error) {
    // The file is not served, and `check` reports the reason separately.
    if (error instanceof GravureError) return undefined;
    throw error;
  }
}

async function hasGps(file: SourceFile): Promise<boolean> {
  const { default: exifr } = await import('exifr');
  const { format } = file.metadata;
  const bytes = format === 'jpeg' ? file.head(JPEG_HEAD) : file.read();
  try {
    const tags = await exifr.parse(formatNamed(format).read?.exif?.(bytes) ?? bytes, { xmp: true });
    return tags?.GPSLatitude !== undefined;
  } catch {
    // The file has no readable metadata.
    return false;
  }
}

/** The paths of the originals in a folder that have a GPS position and that an origin would serve. */
export async function originalsWithGps(site: Site, folder: string, pending: PendingWork): Promise<string[]> {
  if (!site.config.security.originals) return [];
  const { files } = await pending.ready(() => listAll(site.locator.streams.places('user', folder)));
  const found: string[] = [];
  for (const path of files.toSorted().map((name) => joinPath(folder, name))) {
    const file = await pending.ready(() => originalAt(site, path));
    if (file && (await hasGps(file))) found.push(path);
  }
  return found;
}
