// Finds the medium that a URL in a document means, and the URL for a link to it.
import type { Medium } from '../medium.js';

/** What a document needs from its page. `use` is `link` where only a URL will be written, and no markup. */
export interface MediaResolver {
  medium(destination: string, use?: 'link'): Medium | undefined;
}

/** The URL for a link to a media file. A link to an HTML file is navigation, and stays as it is. */
export function hrefOf(page: MediaResolver, destination: string): string | undefined {
  return /^[^?#]*\.html?([?#]|$)/i.test(destination) ? undefined : page.medium(destination, 'link')?.href();
}
