// The context in which a medium is used, and the services that its markup needs.
import type { Catalogue } from '../actions/catalogue.js';
import type { Action } from '../actions/definition.js';
import type { Deriver } from '../engine/deriver.js';
import type { PendingWork } from '../runtime/pending-work.js';
import type { Caller } from '../site/access/policy.js';
import type { ActivePlugin } from '../site/plugins/load.js';
import type { Site } from '../site/site.js';
import type { Folder } from '../site/sources/locator.js';
import type { Source } from '../site/sources/source.js';
import type { Markup } from '../text/element.js';
import type { Previews } from './previews.js';

/** A problem that did not stop a document from rendering, such as a missing file or an invalid action. */
export interface Warning {
  /** The document or template that has the problem, if it is known. */
  file?: string;
  /** The line in that file, counted from 1, if it is known. */
  line?: number;
  /** What went wrong, such as `There is no media file "lake.jpg"`. */
  message: string;
  /** True if the warning is about a feature of the Grav CMS that is unrelated to media, such as menus or taxonomies. */
  cms?: true;
}

/** A file that markup refers to: its URL at the origin, and what is needed to name and render it in a build. */
export interface Reference {
  url: string;
  source: Source;
  actions: readonly Action[];
  version: string;
  extension: string;
}

/** The services that all sites of an installation share for their markup. */
export interface MarkupServices {
  deriver: Deriver;
  pending: PendingWork;
  previews: Previews;
}

/** The settings of the `responsive` option. An image's own actions and attributes override them. */
export interface Responsive {
  /**
   * The widths in the `srcset`, in pixels. A wider image is scaled down to the largest width, and no image is enlarged.
   * The default is `[400, 800, 1600]`.
   */
  widths?: number[];
  /**
   * The formats to generate. The default is `['avif', 'webp']`.
   *
   * `avif` and `webp` become `<source>` elements, in the order of the list. `jpeg` or `png` becomes the format of the
   * `<img>`, unless that would lose transparency or animation. Otherwise, and with `auto`, the `<img>` keeps the format
   * of its source.
   */
  formats?: ('avif' | 'webp' | 'jpeg' | 'jpg' | 'png' | 'auto')[];
  /**
   * The `sizes` attribute, which tells browsers how wide the image is displayed. The default is the width of the
   * window, up to the image's own width.
   */
  sizes?: string;
}

/** Overrides for special uses of markup: a static build, a check, or a request without the API token. */
export interface MarkupRules {
  /** Called for every URL in the markup. Returns the URL to write instead. */
  locate?(reference: Reference): string;
  /** Strip the metadata from raster originals too, because their bytes will be published. */
  withoutMetadata?: boolean;
  responsive?: Responsive;
  /** Hide pages that need a login: they are not found, are left out of collections, and have no content. */
  forGuests?: boolean;
  /** Who requests the media, for the access policy. The default is an author of the site. */
  caller?: Caller;
  /** Called with all generated markup. It may throw to report a problem with that markup. */
  inspect?(markup: Markup, source: Source): void;
}

/** Where a medium is used: the site, the language and the page. */
export interface MarkupContext extends MarkupServices, MarkupRules {
  site: Site;
  caller: Caller;
  language: string;
  folder: Folder;
  /** The page's `media_order`. */
  mediaOrder?(): unknown;
  /** The available actions, with the page's plugin settings applied. */
  catalogue: Catalogue;
  plugins: readonly ActivePlugin[];
}
