// Where a medium is used, and the services that its markup needs.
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

/** A fault that did not stop the page from being rendered. */
export interface Warning {
  file?: string;
  line?: number;
  message: string;
  /** It is about a part of Grav that has nothing to do with media. */
  cms?: true;
}

/** Something that markup refers to. */
export interface Reference {
  url: string;
  source: Source;
  actions: readonly Action[];
  version: string;
  extension: string;
}

/** What all markup of one installation shares. */
export interface MarkupServices {
  deriver: Deriver;
  pending: PendingWork;
  previews: Previews;
}

/** How every raster image of a site is made responsive. An image's own actions and attributes win. */
export interface Responsive {
  /** The widths of the srcset. A wider image is scaled down to the largest. The default is 400, 800 and 1600. */
  widths?: number[];
  /**
   * AVIF and WebP become the `<source>` elements, in this order. The default is both.
   * JPEG or PNG becomes the format of the `<img>`, which otherwise, as with `auto`, keeps its own.
   */
  formats?: ('avif' | 'webp' | 'jpeg' | 'jpg' | 'png' | 'auto')[];
  /** The `sizes` attribute. The default says that the image is as wide as the window, up to its own width. */
  sizes?: string;
}

/** How one use differs from the usual: a static build, a check, or a request that has shown no token. */
export interface MarkupRules {
  /** Sees every URL, and gives the one to write. */
  locate?(reference: Reference): string;
  /** The bytes of a raster image are to be published, so even an original has no metadata. */
  withoutMetadata?: boolean;
  responsive?: Responsive;
  /** A page that needs a login is not found, is in no collection, and has no content. */
  forGuests?: boolean;
  /** Who names the media. The default is an author of the site. */
  caller?: Caller;
  /** Sees all markup that is made, and may throw to have it reported as a fault. */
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
  /** With the page's settings for plugins. */
  catalogue: Catalogue;
  plugins: readonly ActivePlugin[];
}
