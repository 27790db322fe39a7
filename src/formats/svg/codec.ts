// Rewrites an SVG so that librsvg draws it as a browser would, at the requested size.

import type { Size } from '../../geometry.js';
import type { ImageMetadata } from '../format.js';
import { sharp } from '../sharp.js';
import { gunzipSvg, type RootElement, rootOf, sizeOf, svgText, viewBoxOf } from './document.js';

const DATA_URL = /(href\s*=\s*["']\s*)data:[^,"']*;base64,([^"']*)/g;
const MAX_EMBEDDED_PIXELS = 50e6;

/**
 * Returns a data URL that librsvg can read, or undefined to keep the original. librsvg reads only PNG, JPEG and SVG,
 * and only with the correct media type.
 */
async function readableUrl(base64: string): Promise<string | undefined> {
  const clean = base64.replace(/&#\w+;|%0[ad]|%20|\s/gi, '');
  const head = Buffer.from(clean.slice(0, 32), 'base64').toString('latin1');
  if (head.startsWith('\x89PNG')) return `data:image/png;base64,${clean}`;
  if (head.startsWith('\xff\xd8')) return `data:image/jpeg;base64,${clean}`;
  if (head.startsWith('BM') || head.startsWith('\0\0\x01\0'))
    throw new Error('it embeds a BMP or an ICO, which cannot be drawn');
  if (!/^(GIF8|RIFF|.{4}ftyp)/s.test(head)) return undefined;
  const pipeline = sharp(Buffer.from(clean, 'base64'), { limitInputPixels: MAX_EMBEDDED_PIXELS });
  return `data:image/png;base64,${(await pipeline.png({ compressionLevel: 1 }).toBuffer()).toString('base64')}`;
}

async function withReadableImages(text: string): Promise<string> {
  const urls: (string | undefined)[] = [];
  for (const [, , base64 = ''] of text.matchAll(DATA_URL)) urls.push(await readableUrl(base64));
  let index = 0;
  return text.replace(DATA_URL, (whole, before: string) => {
    const url = urls[index++];
    return url ? before + url : whole;
  });
}

/**
 * Builds the root's start tag for drawing at `size`. If the `viewBox` leaves margins, the SVG is drawn at its own
 * aspect ratio so that they stay in proportion, and sharp stretches it afterwards.
 */
function sizedTag(root: RootElement, size: Size): string {
  const own = sizeOf(root);
  const box = viewBoxOf(root) ?? { x: 0, y: 0, ...own };
  const fills = Math.abs((box.width / box.height) * (own.height / own.width) - 1) < 1e-3;
  const scale = Math.max(size.width / own.width, size.height / own.height);
  const drawn = fills ? size : { width: own.width * scale, height: own.height * scale };
  const style = root.attributes.get('style')?.replace(/(^|;)\s*(width|height)\s*:[^;]*/gi, '$1');
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    ...Object.fromEntries(root.attributes),
    ...(style !== undefined && { style }),
    width: drawn.width,
    height: drawn.height,
    viewBox: [box.x, box.y, box.width, box.height].join(' '),
    ...(fills && { preserveAspectRatio: 'none' }),
  };
  const printed = Object.entries(attributes).map(
    ([name, value]) => ` ${name}="${String(value).replaceAll('"', '&quot;')}"`,
  );
  return `<${root.name}${printed.join('')}`;
}

export async function prepare(bytes: Buffer, _: ImageMetadata, size: Size): Promise<Buffer> {
  let text = svgText(gunzipSvg(bytes))
    .toWellFormed()
    .replace(/^\s*<\?xml\s.*?\?>/s, '');
  if (/var\(|background/i.test(text)) text = (await import('./styles.js')).withStylesResolved(text);
  const root = rootOf(text);
  if (!root) throw new Error('it has no svg element');
  return Buffer.from(await withReadableImages(text.slice(0, root.start) + sizedTag(root, size) + text.slice(root.end)));
}
