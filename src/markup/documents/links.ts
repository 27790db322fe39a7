// The interface through which a document resolves the URLs of its media.
import type { Medium } from '../medium.js';

/**
 * How a URL is used: `markdown` for a Markdown image, or `link` for a URL that gets no markup, such as an `href`. No
 * value means the `src` of an `<img>`.
 */
export type Use = 'markdown' | 'link';

/** The part of a `Medium` that documents use. */
export type ResolvedMedium = Pick<Medium, 'href' | 'html' | 'markup'>;

/** Resolves the URLs in a document to media. Every `Page` is a `MediaResolver`. */
export interface MediaResolver<Found extends ResolvedMedium = ResolvedMedium> {
  /**
   * Returns the medium for a URL, with the actions of its query, or `undefined` if it is not a media URL.
   *
   * @throws A `GravureError` if the file is missing or an action is invalid.
   */
  medium(destination: string, use?: Use): Found | undefined;
}

/** Returns the URL for a link to a media file. A link to an HTML file is navigation, so it is left unchanged. */
export function hrefOf(page: MediaResolver, destination: string): string | undefined {
  return /^[^?#]*\.html?([?#]|$)/i.test(destination) ? undefined : page.medium(destination, 'link')?.href();
}
