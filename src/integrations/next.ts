// `gravure/next`: a loader for `next/image`.
import { URL_ACTIONS } from '../actions/names.js';
import { createUrlBuilder } from './url.js';

export type Loader = (image: { src: string; width: number; quality?: number }) => string;

export interface LoaderOptions {
  /** Where browsers reach the origin. */
  base: string;
  /** The origin's remote bases, such as `https://files.example.com/photos/`. Any other full URL is left as it is. */
  remote?: readonly string[];
}

const isUnder = (folder: string, url: string): boolean => url.startsWith(`${folder.replace(/\/+$/, '')}/`);

/** A version, or Next's deployment id. */
const CACHE_BUSTER = /^(v|dpl|\d+)$/;

/** Any other parameter is for the file's own host, which may answer it with another image. */
const isForOrigin = (query: string): boolean =>
  [...new URLSearchParams(query).keys()].every((name) => Object.hasOwn(URL_ACTIONS, name) || CACHE_BUSTER.test(name));

/** `src` is a path at the origin, as in a URL, and may have actions. The width comes after them. */
export function createLoader({ base, remote = [] }: LoaderOptions): Loader {
  const image = createUrlBuilder({ base });
  return ({ src, width, quality }) => {
    const [path = '', query = ''] = (isUnder(base, src) ? src.slice(base.length) : src).split(/\?(.*)/s);
    // The origin has neither the files that Next bundles nor those of another host, unless it reads them from there.
    const isElsewhere = /^(https?:)?\/\/|\/_next\//.test(path);
    if (isElsewhere && !(remote.some((folder) => isUnder(folder, path)) && isForOrigin(query))) return src;
    const plain = path.replace(/(%[\da-f]{2})+/gi, decodeURIComponent);
    const sized = image(plain).format('auto').with(query).cropResize(width);
    return (quality ? sized.quality(quality) : sized).url();
  };
}

/** The loader for the origin in `NEXT_PUBLIC_GRAVURE_URL`, with the remote bases in `NEXT_PUBLIC_GRAVURE_REMOTE`. */
const loader: Loader = (image) => {
  const base = process.env.NEXT_PUBLIC_GRAVURE_URL;
  if (base === undefined) throw new Error("Set NEXT_PUBLIC_GRAVURE_URL to the address of Gravure's origin");
  const remote = process.env.NEXT_PUBLIC_GRAVURE_REMOTE?.match(/[^\s,]+/g) ?? [];
  return createLoader({ base, remote })(image);
};

export default loader;
