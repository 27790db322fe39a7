// The metadata that a result may keep, and a source without the rest.
import { codecOf } from '../../formats/table.js';
import { exifBlock } from '../../formats/tiff/exif-block.js';
import { tiffOf } from '../../formats/tiff/tags.js';
import type { SourceImage } from './source-image.js';

export async function copyrightOf(image: SourceImage): Promise<Record<string, string>> {
  const { default: exifr } = await import('exifr');
  const pick = ['Copyright', 'Artist'];
  // exifr reads no WebP, but it reads the bare block that sharp finds there.
  const block = (await image.embeddedMetadata()).exif;
  const tags = await exifr.parse(block ? tiffOf(block) : image.bytes, { pick }).catch(() => undefined);
  return Object.fromEntries(pick.flatMap((tag) => (typeof tags?.[tag] === 'string' ? [[tag, tags[tag]]] : [])));
}

/** The source's own coded pixels, with its colours and orientation; nothing where its file cannot be stripped. */
export async function withoutMetadata(image: SourceImage, keepCopyright = false): Promise<Buffer | undefined> {
  const { orientation } = await image.embeddedMetadata();
  const exif = exifBlock({ orientation, ...(keepCopyright && (await copyrightOf(image))) });
  return (await codecOf(image.metadata.format)).strip?.(image.bytes, { exif, allFrames: true });
}
