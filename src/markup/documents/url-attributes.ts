// Which attributes of a tag hold URLs, and how to replace the URLs in them.

/** Gives the URL to write in place of another, or `undefined` to keep it. */
export type ReplaceUrl = (url: string) => string | undefined;

const URL_ATTRIBUTES = new Map(
  Object.entries({ img: ['src'], a: ['href'], source: ['src'], audio: ['src'], video: ['src', 'poster'] }),
);
const SHARED_IMAGE = /^(og:image(:url|:secure_url)?|twitter:image(:src)?)$/i;
/** A comment, which stays, or a `url()`. */
const CSS_URL = /\/\*.*?(?:\*\/|$)|(\burl\(\s*)(?:"([^"\\]*)"|'([^'\\]*)'|([^\s"'()\\]+))(?=\s*\))/gis;
/** A candidate's URL runs to the next space, and may have commas in it. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)(\s[^,]*)?/g;

/** Whether a tag can hold a URL, with `style` as its style attribute. */
export const holdsUrl = (tag: string, style = ''): boolean =>
  URL_ATTRIBUTES.has(tag) || tag === 'meta' || tag === 'link' || /url\(/i.test(style);

export function replaceInCss(css: string, replace: ReplaceUrl): string {
  return css.replace(CSS_URL, (written: string, start?: string, double?: string, single?: string, bare?: string) => {
    const url = start && replace(double ?? single ?? bare ?? '');
    const mark = double !== undefined ? '"' : single !== undefined ? "'" : '';
    return url ? start + mark + url + mark : written;
  });
}

export const replaceInSrcset = (srcset: string, replace: ReplaceUrl): string =>
  srcset.replace(CANDIDATE, (_, url: string, descriptor = '') => (replace(url) ?? url) + descriptor);

/** The attributes of a tag that hold URLs, with those replaced. A srcset is not among them. */
export function replaceUrls(tag: string, given: Record<string, string>, replace: ReplaceUrl): Record<string, string> {
  const isShared = tag === 'meta' && [given.property, given.name].some((name = '') => SHARED_IMAGE.test(name));
  const names = isShared ? ['content'] : (URL_ATTRIBUTES.get(tag) ?? []);
  const changes = Object.entries(given).flatMap(([name, value]) => {
    if (name === 'style') return [[name, replaceInCss(value, replace)]];
    return names.includes(name) ? [[name, replace(value) ?? value]] : [];
  });
  return Object.fromEntries(changes);
}
