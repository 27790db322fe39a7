// Reads the copyright tags that a result may keep, and strips other metadata from a source.
import { codecOf } from '../../formats/table.js';
import { exifBlock } from '../../formats/tiff/exif-block.js';
import { tiffOf } from '../../formats/tiff/tags.js';
import type { SourceImage } from './source-image.js';

export async function copyrightOf(image: SourceImage): Promise<Record<string, string>> {
  const { default: exifr } = await import('exifr');
  const pick = ['Copyright', 'Artist'];
  // exifr cannot read WebP files, but it can read the EXIF block that sharp extracts from them.
  const block = (await image.embeddedMetadata()).exif;
  const tags = await exifr.parse(block ? tiffOf(block) : image.bytes, { pick }).catch(() => undefined);
  return Object.fromEntries(pick.flatMap((tag) => (typeof tags?.[tag] === 'string' ? [[tag, tags[tag]]] : [])));
}

/**
 * Strips the source's metadata without re-encoding, keeping its colours and orientation. Returns undefined if the file
 * cannot be stripped.
 */
export async function withoutMetadata(image: SourceImage, keepCopyright = false): Promise<Buffer | undefined> {
  const { orientation } = await image.embeddedMetadata();
  const exif = exifBlock({ orientation, ...(keepCopyright && (await copyrightOf(image))) });
  return (await codecOf(image.metadata.format)).strip?.(image.bytes, { exif, allFrames: true });
}
