// Builds the value of an image import that has actions.
import { bytesOfBuffer } from '../../formats/bytes.js';
import { probe } from '../../formats/probe.js';
import { sourcesOf } from '../../markup/image.js';
import type { Medium } from '../../markup/medium.js';
import { displayOf, stateOf } from '../../markup/medium-value.js';

/**
 * The value of an image import that has actions, in Vite or Astro. For TypeScript, add `gravure/client` to `types` in
 * tsconfig.json, and end the query with `&responsive` or `&responsive=0`.
 *
 * @example
 * ```js
 * import photo from './lake.jpg?cropZoom=600,400&responsive';
 *
 * const { src, srcset, width, height } = photo;
 * ```
 */
export interface ImportedPicture {
  /** The URL of the image. */
  src: string;
  /** The value for the `srcset` attribute, or `undefined` if there is only one size. */
  srcset: string | undefined;
  /** The width of `src`, in pixels. */
  width: number;
  /** The height of `src`, in pixels. */
  height: number;
  /** The format of `src`. */
  format: 'jpeg' | 'png' | 'webp' | 'avif' | 'gif' | 'svg';
  /** The attributes of the `<source>` elements, best format first. It is empty unless the query has `picture`. */
  sources: {
    /** The MIME type, such as `image/avif`. */
    type: string;
    /** The value for the `srcset` attribute. */
    srcset: string;
  }[];
  /**
   * If the query has `placeholder`, a tiny preview as a data URL. With `placeholder=color`, a colour as `#rrggbb`. It
   * is `undefined` otherwise, and for a transparent image.
   */
  placeholder: string | undefined;
}

/** The value of any media import. A video or a document has no image format, and may have no size. */
export type Imported = Omit<Partial<ImportedPicture>, 'format'> & { format?: string };

/** Returns the fields that are known without decoding the image. */
export function urlsOf(medium: Medium): Imported {
  const [rendition, presentation] = displayOf(medium);
  return {
    src: medium.url(),
    srcset: medium.srcset() || undefined,
    width: medium.width,
    height: medium.height,
    format: rendition.plan?.format,
    sources: sourcesOf(stateOf(medium).context, rendition, presentation),
  };
}

/** Returns the fields that need a render: the placeholder, and the size after an action such as `trim`. */
export async function pixelsOf(medium: Medium): Promise<Imported> {
  const [{ plan }, { placeholder }] = displayOf(medium);
  if (!plan || plan.format === 'mp4') return {};
  const preview = placeholder && (await medium.preview());
  const size = plan.sizeKnown ? undefined : probe(bytesOfBuffer(await medium.toBuffer()));
  return {
    ...(size && { width: size.width, height: size.height }),
    placeholder: preview?.opaque ? preview[placeholder === 'color' ? 'color' : 'dataUrl'] : undefined,
  };
}
