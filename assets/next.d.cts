// The types of `gravure/next` in Node. There it is a CommonJS module, and `module.exports` is the default loader.
import type * as next from '../dist/integrations/next.js' with { 'resolution-mode': 'import' };

/**
 * A loader for `next/image` that is configured by environment variables. `NEXT_PUBLIC_GRAVURE_URL` is the origin's URL.
 * `NEXT_PUBLIC_GRAVURE_REMOTE` is optional, and lists the origin's remote bases, separated by commas.
 *
 * @throws If `NEXT_PUBLIC_GRAVURE_URL` is not set.
 */
declare function loader(...image: Parameters<next.Loader>): string;

declare namespace loader {
  /** A loader for `next/image`. It returns the URL of an image at one width. */
  type Loader = next.Loader;
  /** The options of `createLoader`. */
  type LoaderOptions = next.LoaderOptions;
  /**
   * Creates a loader for `next/image` that loads images from a Gravure origin, in the best format that the browser
   * accepts. An image's `src` is its URL path at the origin, and may have actions. They are applied before the resize.
   *
   * @example
   * ```js
   * import { createLoader } from 'gravure/next';
   *
   * const loader = createLoader({ base: 'https://img.example.com' });
   * console.log(loader({ src: '/lake.jpg', width: 640, quality: 75 }));
   * // https://img.example.com/lake.jpg?format=auto&cropResize=640&quality=75
   * ```
   */
  const createLoader: typeof next.createLoader;

  export { createLoader, type Loader, type LoaderOptions, loader as default };
}

export = loader;
