// What a document needs to resolve the URLs of its media.
import type { Medium } from '../medium.js';

/** Where a URL stands: in a Markdown image, or in a `link`, which gets no markup. Without it, the URL is an `<img>`'s. */
export type Use = 'markdown' | 'link';

/** The part of a `Medium` that documents use. */
export type ResolvedMedium = Pick<Medium, 'href' | 'html' | 'markup'>;

/** All that Markdown, HTML, the rewrite route and the site generators need to find media. A `Page` is one. */
export interface MediaResolver<Found extends ResolvedMedium = ResolvedMedium> {
  /** Returns `undefined` for a URL that does not point to a medium. */
  medium(destination: string, use?: Use): Found | undefined;
}

/** The URL for a link to a media file. A link to an HTML file is navigation, and stays as it is. */
export function hrefOf(page: MediaResolver, destination: string): string | undefined {
  return /^[^?#]*\.html?([?#]|$)/i.test(destination) ? undefined : page.medium(destination, 'link')?.href();
}
