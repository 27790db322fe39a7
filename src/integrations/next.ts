// `gravure/next`: a loader for `next/image`.
import { URL_ACTIONS } from '../actions/names.js';
import { createUrlBuilder } from './url.js';

/** A loader for `next/image`. It returns the URL of an image at one width. */
export type Loader = (image: {
  /** The image's URL path at the origin, such as `/lake.jpg`. It may have actions in its query. */
  src: string;
  /** The width to scale the image down to, in pixels. */
  width: number;
  /** The quality, from 0 to 100. By default, the origin's own default quality applies. */
  quality?: number;
}) => string;

/** The options of {@link createLoader}. */
export interface LoaderOptions {
  /** The URL at which browsers reach the origin, such as `https://img.example.com`. */
  base: string;
  /**
   * The URL prefixes that the origin may fetch files from, such as `https://files.example.com/photos/`. The loader
   * returns any other full URL or static import unchanged. The default is none.
   */
  remote?: readonly string[];
}

const isUnder = (folder: string, url: string): boolean => url.startsWith(`${folder.replace(/\/+$/, '')}/`);

/** Query parameters that only bust caches: a version, or the deployment id of Next.js. */
const CACHE_BUSTER = /^(v|dpl|\d+)$/;

/**
 * True if a query has only actions and cache busters. Any other parameter is meant for the file's own host, which might
 * return a different image for it.
 */
const isForOrigin = (query: string): boolean =>
  [...new URLSearchParams(query).keys()].every((name) => Object.hasOwn(URL_ACTIONS, name) || CACHE_BUSTER.test(name));

/**
 * Creates a loader for `next/image` that loads images from a Gravure origin, in the best format that the browser
 * accepts. An image's `src` is its URL path at the origin, and may have actions. They are applied before the resize.
 *
 * @param options - The origin's URL, and its remote bases.
 * @returns A function for the `loader` prop, or for the default export of a `loaderFile`.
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
export function createLoader({ base, remote = [] }: LoaderOptions): Loader {
  const image = createUrlBuilder({ base });
  return ({ src, width, quality }) => {
    const [path = '', query = ''] = (isUnder(base, src) ? src.slice(base.length) : src).split(/\?(.*)/s);
    // The origin can serve a file from the Next.js bundle or from another host only if it is under a remote base.
    const isElsewhere = /^(https?:)?\/\/|\/_next\//.test(path);
    if (isElsewhere && !(remote.some((folder) => isUnder(folder, path)) && isForOrigin(query))) return src;
    const plain = path.replace(/(%[\da-f]{2})+/gi, decodeURIComponent);
    const sized = image(plain).format('auto').with(query).cropResize(width);
    return (quality ? sized.quality(quality) : sized).url();
  };
}

/**
 * A loader for `next/image` that is configured by environment variables. `NEXT_PUBLIC_GRAVURE_URL` is the origin's URL.
 * `NEXT_PUBLIC_GRAVURE_REMOTE` is optional, and lists the origin's remote bases, separated by commas.
 *
 * @throws If `NEXT_PUBLIC_GRAVURE_URL` is not set.
 */
const loader: Loader = (image) => {
  const base = process.env.NEXT_PUBLIC_GRAVURE_URL;
  if (base === undefined) throw new Error("Set NEXT_PUBLIC_GRAVURE_URL to the address of Gravure's origin");
  const remote = process.env.NEXT_PUBLIC_GRAVURE_REMOTE?.match(/[^\s,]+/g) ?? [];
  return createLoader({ base, remote })(image);
};

export default loader;
