// Detects an HTML page that has no visible text and no media.

const INVISIBLE = /<!--.*?-->|<(title|style|script|template)\b.*?<\/\1\s*>/gis;
const MEDIA = /<(img|svg|video|audio|iframe|object|embed|canvas)\b|\burl\(/i;

export function isEmptyPage(html: string): boolean {
  const visible = html.replace(INVISIBLE, '');
  return !MEDIA.test(visible) && visible.replace(/<[^<>]*>|&nbsp;/g, '').trim() === '';
}
