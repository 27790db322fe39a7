// Passes generated files to Vite's asset pipeline, which names them and writes their URLs as for any other asset.
import { basename } from 'node:path';
import { STATIC_NAME } from '../../../markup/static-names.js';
import { nodesIn } from '../syntax-tree.js';
import type { PluginContext } from './host.js';
import type { ViteProject } from './links.js';

interface Node {
  type: string;
  start: number;
  end: number;
  value?: unknown;
}

const urlsOf = ({ base }: ViteProject): RegExp => new RegExp(base.replace(/\W/g, '\\$&') + STATIC_NAME, 'g');

/** Skips a `url()` in HTML, because Vite sends that through its CSS pipeline. */
const OUTSIDE_STYLES = String.raw`(?<!url\([^)]{0,20})`;

/** Emits the files as assets. Returns a function that maps a file's URL to Vite's placeholder for the asset. */
async function emit(
  context: PluginContext,
  { project: { files }, base }: ViteProject,
  names: string[],
  onEmit?: ViteProject['onEmit'],
): Promise<(url: string) => string> {
  const placeholders = new Map<string, string>();
  await files.each(names, async (medium, name) => {
    const [plain, source] = [basename(name).replace(/-[\da-f]{16}\./, '.'), await medium.toBuffer()];
    const reference = context.emitFile({ type: 'asset', name: plain, source });
    placeholders.set(base + name, `__VITE_ASSET__${reference}__`);
    onEmit?.(context.getFileName(reference), name);
  });
  return (url) => placeholders.get(url) ?? url;
}

export async function emitFromHtml(context: PluginContext, vite: ViteProject, html: string): Promise<string> {
  const urls = new RegExp(OUTSIDE_STYLES + urlsOf(vite).source, 'g');
  return html.replace(urls, await emit(context, vite, vite.project.files.namesIn(String(html.match(urls)))));
}

/**
 * Emits the files that a chunk refers to. Each placeholder is put in a double-quoted string: if a URL is known only at
 * run time, Vite splits the string at the placeholder and assumes double quotes.
 */
export async function emitFromChunk(context: PluginContext, vite: ViteProject, code: string): Promise<string> {
  const { files } = vite.project;
  const names = files.namesIn(code);
  if (names.length === 0) return code;
  const [urls, placeholderOf] = [urlsOf(vite), await emit(context, vite, names, vite.onEmit)];
  const strings = [...nodesIn<Node>(context.parse(code))]
    .map(([node]) => node)
    .filter(({ type, value }) => type === 'TemplateElement' || (type === 'Literal' && typeof value === 'string'))
    .sort((a, b) => a.start - b.start);
  let [result, offset] = ['', 0];
  for (const { type, start, end, value } of strings) {
    const written = code.slice(start, end);
    if (files.namesIn(written).length === 0) continue;
    result += code.slice(offset, start);
    result +=
      type === 'Literal'
        ? JSON.stringify(String(value).replace(urls, placeholderOf))
        : written.replace(urls, (url) => `\${"${placeholderOf(url)}"}`);
    offset = end;
  }
  return result + code.slice(offset);
}
