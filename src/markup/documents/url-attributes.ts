// Which attributes of a tag hold URLs, and how to replace the URLs in them.

/** Returns the replacement for a URL, or `undefined` to keep the URL. */
export type ReplaceUrl = (url: string) => string | undefined;

const URL_ATTRIBUTES = new Map(
  Object.entries({ img: ['src'], a: ['href'], source: ['src'], audio: ['src'], video: ['src', 'poster'] }),
);
const SOCIAL_IMAGE = /^(og:image(:url|:secure_url)?|twitter:image(:src)?)$/i;
/** Matches a `url()`, or a CSS comment so that the comment can be skipped. */
const CSS_URL = /\/\*.*?(?:\*\/|$)|(\burl\(\s*)(?:"([^"\\]*)"|'([^'\\]*)'|([^\s"'()\\]+))(?=\s*\))/gis;
/** Matches a `srcset` candidate. Its URL runs to the next space, and may contain commas. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)(\s[^,]*)?/g;

/** True if a tag can hold a URL. `style` is the value of its `style` attribute. */
export const holdsUrl = (tag: string, style = ''): boolean =>
  URL_ATTRIBUTES.has(tag) || tag === 'meta' || tag === 'link' || /url\(/i.test(style);

export function replaceInCss(css: string, replace: ReplaceUrl): string {
  return css.replace(CSS_URL, (written: string, start?: string, double?: string, single?: string, bare?: string) => {
    const url = start && replace(double ?? single ?? bare ?? '');
    const quote = double !== undefined ? '"' : single !== undefined ? "'" : '';
    return url ? start + quote + url + quote : written;
  });
}

export const replaceInSrcset = (srcset: string, replace: ReplaceUrl): string =>
  srcset.replace(CANDIDATE, (_, url: string, descriptor = '') => (replace(url) ?? url) + descriptor);

/** Returns the attributes of a tag that hold URLs, with the URLs replaced. It does not handle `srcset`. */
export function replaceUrls(tag: string, given: Record<string, string>, replace: ReplaceUrl): Record<string, string> {
  const isSocialImage = tag === 'meta' && [given.property, given.name].some((name = '') => SOCIAL_IMAGE.test(name));
  const names = isSocialImage ? ['content'] : (URL_ATTRIBUTES.get(tag) ?? []);
  const changes = Object.entries(given).flatMap(([name, value]) => {
    if (name === 'style') return [[name, replaceInCss(value, replace)]];
    return names.includes(name) ? [[name, replace(value) ?? value]] : [];
  });
  return Object.fromEntries(changes);
}
