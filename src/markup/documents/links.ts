// Finds the medium that a URL in a document means, and the URL for a link to it.
import type { Medium } from '../medium.js';

/** A URL is of an image in Markdown's syntax, or of a `link` that gets no markup. Any other is an `<img>`'s. */
export type Use = 'markdown' | 'link';

/** What a document needs from its page. */
export interface MediaResolver {
  medium(destination: string, use?: Use): Medium | undefined;
}

/** The URL for a link to a media file. A link to an HTML file is navigation, and stays as it is. */
export function hrefOf(page: MediaResolver, destination: string): string | undefined {
  return /^[^?#]*\.html?([?#]|$)/i.test(destination) ? undefined : page.medium(destination, 'link')?.href();
}
