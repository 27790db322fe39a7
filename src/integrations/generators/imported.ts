// The value of an import with actions.
import { bytesOfBuffer } from '../../formats/bytes.js';
import { probe } from '../../formats/probe.js';
import { sourcesOf } from '../../markup/image.js';
import { type Medium, shownOf, stateOf } from '../../markup/medium.js';

/** What `import photo from './a.jpg?cropZoom=600,400&responsive'` gives. */
export interface ImportedPicture {
  src: string;
  /** Absent where there is only one size. */
  srcset: string | undefined;
  width: number;
  height: number;
  /** The format of `src`. */
  format: 'jpeg' | 'png' | 'webp' | 'avif' | 'gif' | 'svg';
  /** With `picture`, the attributes of the `<source>` elements, the best first. */
  sources: { type: string; srcset: string }[];
  /** With `placeholder`, the data URL of a tiny preview, or with `placeholder=color` a colour. A transparent image has none. */
  placeholder: string | undefined;
}

/** A video or a document has no format of an image, and may have no size. */
export type Imported = Omit<Partial<ImportedPicture>, 'format'> & { format?: string };

/** The fields that need no pixels. */
export function urlsOf(medium: Medium): Imported {
  const [rendition, shown] = shownOf(medium);
  return {
    src: medium.url(),
    srcset: medium.srcset() || undefined,
    width: medium.width,
    height: medium.height,
    format: rendition.plan?.format,
    sources: sourcesOf(stateOf(medium).context, rendition, shown),
  };
}

/** The placeholder, and the size where only the pixels can tell it, as after `trim`. */
export async function pixelsOf(medium: Medium): Promise<Imported> {
  const [{ plan }, { placeholder }] = shownOf(medium);
  if (!plan || plan.format === 'mp4') return {};
  const preview = placeholder && (await medium.preview());
  const size = plan.sizeKnown ? undefined : probe(bytesOfBuffer(await medium.toBuffer()));
  return {
    ...(size && { width: size.width, height: size.height }),
    placeholder: preview?.opaque ? preview[placeholder === 'color' ? 'color' : 'dataUrl'] : undefined,
  };
}
