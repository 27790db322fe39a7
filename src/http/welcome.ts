// The welcome page, with example URLs, that a browser on the same machine gets at `/`.
import { GravureError } from '../errors.js';
import type { Service } from '../service.js';
import { ANYONE } from '../site/access/policy.js';
import type { Site } from '../site/site.js';
import { joinPath } from '../site/storage/volume.js';
import { encodePath } from '../site/url.js';
import { escapeHtml } from '../text/element.js';
import type { Exchange } from './exchange.js';

const EXAMPLES = [
  'cropZoom=300,200&sepia&quality=25',
  'resize=640&format=webp',
  'cropZoom=400,400&round=max&format=png',
];
const SEARCHED_FOLDERS = 30;
const STYLE =
  ':root{color-scheme:light dark}body{font:1rem/1.5 system-ui;max-width:46rem;margin:3rem auto;padding:0 1rem;overflow-wrap:anywhere}li{margin:1rem 0}img{display:block;max-height:9rem;max-width:100%}';

function findExampleImage({ locator, policy }: Site): string | undefined {
  const [{ scheme }, folders] = [locator.pages, ['']];
  for (const folder of folders) {
    const names = locator.namesIn({ scheme, path: folder });
    const name =
      names.findLast((each) => /\.jpe?g$/i.test(each)) ?? names.find((each) => /\.(png|webp|avif|heic)$/i.test(each));
    const source =
      name && policy.find([{ scheme, path: joinPath(folder, name), language: locator.languages.default }], ANYONE);
    if (source) return locator.pathOf(source);
    const inner = locator.foldersIn({ scheme, path: folder }).filter((each) => !/^(\.|node_modules$)/.test(each));
    folders.push(
      ...inner.slice(0, Math.max(0, SEARCHED_FOLDERS - folders.length)).map((each) => joinPath(folder, each)),
    );
  }
  return undefined;
}

/** Example URLs for one of the site's images. Empty if URLs need a signature, or if the top folders have no image. */
export function urlsToTry(site: Site): string[] {
  try {
    const path = site.credentials.locked ? undefined : findExampleImage(site);
    return path ? EXAMPLES.map((query) => `${encodePath(`${site.prefix}/${path}`)}?${query}`) : [];
  } catch (error) {
    if (error instanceof GravureError) return [];
    throw error;
  }
}

export async function serveWelcome({ storage, config }: Service, { site }: Exchange): Promise<Response> {
  const urls = (await storage.pending.serve(() => urlsToTry(site))).map(escapeHtml);
  const none = site.credentials.locked
    ? 'URLs with actions need a signature here. <code>gravure sign</code> makes one.'
    : 'No image was found. Put one in the root, or choose another with <code>--root</code>.';
  const page = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>Gravure</title><style>${STYLE}</style>
<h1>Gravure is running</h1>
<p>${urls.length > 0 ? "Put actions after an image's path:" : none}</p>
<ul>${urls.map((url) => `<li><a href="${url}"><code>${url}</code><img src="${url}" alt=""></a>`).join('')}</ul>
<p>${config.server.playground ? 'Try every action in <a href="_gravure/">the playground</a>.' : 'To try every action, start again with <code>gravure serve --playground</code>.'}</p>
</html>
`;
  const headers = {
    'Content-Type': 'text/html; charset=utf-8',
    'Cache-Control': 'no-store',
    'Content-Security-Policy': "default-src 'none'; img-src 'self'; style-src 'unsafe-inline'",
  };
  return new Response(page, { headers });
}
