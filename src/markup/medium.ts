// `Medium`: the public interface of a media file with its actions.
import type { Preview } from '../plan/types.js';
import type { MediaKind } from '../site/sources/media-types.js';
import type { Markup } from '../text/element.js';
import type { ActionMethods } from './methods.js';

/**
 * A media file, with the actions that have been applied to it. Get one from `gravure.media` or `page.media`.
 *
 * A medium is immutable: each action is a method that returns a new medium. An invalid argument throws a
 * `GravureError`. Generating HTML or a URL does not decode the image.
 *
 * @example
 * ```js
 * const lake = gravure.media['lake.jpg'];
 * const card = lake.cropZoom(300, 200).sepia();
 *
 * console.log(card.width, card.height); // 300 200
 * console.log(card.url()); // /lake.jpg?cropZoom=300,200&sepia&v=…
 * console.log(lake.url()); // /lake.jpg?v=…
 * ```
 */
export interface Medium extends ActionMethods<Medium> {
  /** The file name that the medium was requested by, without its folder, such as `lake.jpg`. */
  readonly filename: string;
  /** The extension of `filename`, in lower case and without the dot. Actions do not change it. */
  readonly extension: string;
  /** The kind of the source file: `image`, `animated` (GIF), `vector` (SVG), `video`, `audio` or `file`. */
  readonly type: MediaKind;
  /** The MIME type of the result, after all actions, such as `image/webp`. */
  readonly mime: string;
  /** The file size of the source, in bytes. Actions do not change it. */
  readonly size: number;
  /**
   * The width of the result in pixels, after all actions. It is `undefined` if it is not known without decoding, for
   * example after `trim`. To set the HTML attribute, use `with('width=200')`.
   */
  readonly width: number | undefined;
  /**
   * The height of the result in pixels, after all actions. It is `undefined` if it is not known without decoding, for
   * example after `trim`. To set the HTML attribute, use `with('height=200')`.
   */
  readonly height: number | undefined;
  /**
   * The data in the file's sidecar, such as `lake.jpg.meta.yaml`, or an empty object. If the setting
   * `media.auto_metadata_exif` is on, an image's EXIF and IPTC tags are under `exif`.
   */
  readonly meta: Record<string, unknown>;
  /**
   * Returns a new medium with the actions of a query string added.
   *
   * @param query - Actions as they are written in a URL. A leading `?` is optional.
   * @throws A `GravureError` with the code `bad_action` if an action is invalid.
   *
   * @example
   * ```js
   * console.log(gravure.media['lake.jpg'].with('cropZoom=300,200&sepia').url());
   * // /lake.jpg?cropZoom=300,200&sepia&v=…
   * ```
   */
  with(query: string): Medium;
  /**
   * Returns the URL of the result. The URL starts with the setting `base_url`, and is signed if the site has a secret
   * and the URL needs a signature.
   *
   * @param reset - Ignored. It is accepted so that Grav's `url(false)` works.
   *
   * @example
   * ```js
   * console.log(gravure.media['lake.jpg'].resize(640).url()); // /lake.jpg?resize=640&v=…
   * ```
   */
  url(reset?: boolean): string;
  /** Returns the URL for a link to the medium: the target of its `link` or `lightbox` action, or else `url()`. */
  href(): string;
  /**
   * Returns the value of the `srcset` attribute, or an empty string if there is only one size.
   *
   * @example
   * ```js
   * console.log(gravure.media['lake.jpg'].resize(640).derivatives([320]).srcset());
   * // /lake.jpg?resize=640&atWidth=320&v=… 320w, /lake.jpg?resize=640&v=… 640w
   * ```
   */
  srcset(): string;
  /**
   * Returns the HTML: an `<img>` or a `<picture>` for an image, a player for video or audio, and text for other files.
   * All arguments are escaped. An empty or missing argument falls back to the actions, and then to the sidecar.
   *
   * @param title - The `title` attribute.
   * @param alt - The `alt` attribute.
   * @param classes - Class names, separated by spaces. They are added to those from the actions and the sidecar.
   * @param id - The `id` attribute.
   *
   * @example
   * ```js
   * console.log(gravure.media['lake.jpg'].cropZoom(300, 200).html('', 'A lake', 'card'));
   * // <img src="/lake.jpg?cropZoom=300,200&amp;v=…" alt="A lake" class="card" width="300" height="200">
   * ```
   */
  html(title?: string | null, alt?: string | null, classes?: string | null, id?: string | null): string;
  /**
   * Returns the same HTML as `html()`, but as a tree of elements, or as a string for plain text.
   *
   * @param attributes - Attributes to set on the image or player. They are not checked, so do not pass untrusted input.
   *
   * @example
   * ```js
   * const { tag, attributes } = gravure.media['lake.jpg'].resize(640).markup({ loading: 'lazy' });
   * console.log(tag, attributes.width, attributes.loading); // img 640 lazy
   * ```
   */
  markup(attributes?: Record<string, string>): Markup;
  /**
   * Returns the result's dominant colour, its ThumbHash and a tiny copy, to show while the image loads. A worker
   * renders the preview, and it is cached.
   *
   * @example
   * ```js
   * const { color, thumbhash, dataUrl } = await gravure.media['lake.jpg'].preview();
   * ```
   */
  preview(): Promise<Preview>;
  /**
   * Renders the result, or reads it from the cache, and returns the bytes that `url()` points to.
   *
   * @throws A `GravureError`, for example with the code `bad_source` if the file cannot be decoded.
   *
   * @example
   * ```js
   * const bytes = await gravure.media['lake.jpg'].resize(640).format('webp').toBuffer();
   * ```
   */
  toBuffer(): Promise<Buffer>;
  /**
   * Writes the bytes of `toBuffer()` to a file. Missing folders are created, and an existing file is replaced.
   *
   * @param path - The file to write. Its extension does not choose the format; use the `format` action for that.
   * @throws A `GravureError` if `path` is the source file, or if the render fails.
   *
   * @example
   * ```js
   * await gravure.media['lake.jpg'].resize(640).format('webp').toFile('out/lake.webp');
   * ```
   */
  toFile(path: string): Promise<void>;
  /** Returns the same as `html()`, so that you can use a medium in a template literal. */
  toString(): string;
}
