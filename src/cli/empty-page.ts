// Detects an HTML page that has no visible text and no media.

const UNSEEN = /<!--.*?-->|<(title|style|script|template)\b.*?<\/\1\s*>/gis;
const MEDIA = /<(img|svg|video|audio|iframe|object|embed|canvas)\b|\burl\(/i;

export function isEmptyPage(html: string): boolean {
  const seen = html.replace(UNSEEN, '');
  return !MEDIA.test(seen) && seen.replace(/<[^<>]*>|&nbsp;/g, '').trim() === '';
}
