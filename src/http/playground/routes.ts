// The playground's files, and the data that its page asks for.
import { readFile } from 'node:fs/promises';
import { FAMILIES } from '../../actions/catalogue.js';
import type { ActionDefinition } from '../../actions/definition.js';
import { GravureError, notFound } from '../../errors.js';
import { packageFile } from '../../runtime/package-files.js';
import { inSlice } from '../../runtime/slices.js';
import { inThread } from '../../runtime/threads.js';
import type { Service } from '../../service.js';
import { sortNaturally } from '../../site/sources/names.js';
import type { Source } from '../../site/sources/source.js';
import { joinPath, listAll } from '../../site/storage/volume.js';
import type { Exchange } from '../exchange.js';
import { apiCaller } from '../exchange.js';
import { jsonResponse } from '../json.js';

const PAGE_SIZE = 60;
const COUNTED = 1000;
const SORTED_AT_ONCE = 2000;
const POLICY =
  "default-src 'self'; img-src 'self' blob: data:; media-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'";
const FILES: Record<string, [folder: string, mime: string]> = {
  html: ['assets/playground', 'text/html'],
  css: ['assets/playground', 'text/css'],
  js: ['dist/http/playground/page', 'text/javascript'],
};

export async function servePlaygroundFile(name: string): Promise<Response> {
  const [folder, mime] = FILES[/^[a-z-]+\.(html|css|js)$/.exec(name)?.[1] ?? ''] ?? [];
  const body = folder && (await readFile(packageFile(folder, name)).catch(() => undefined));
  if (!body) throw notFound();
  return new Response(body, {
    headers: {
      'Content-Type': `${mime}; charset=utf-8`,
      'Cache-Control': 'no-store',
      'Content-Security-Policy': POLICY,
    },
  });
}

/** The definitions, from which the page makes its controls. */
export function serveActions({ site }: Exchange): Response {
  const describe = ({ name, summary, example, params, present, aliases = [] }: ActionDefinition): object => ({
    name,
    aliases,
    summary,
    example: name === 'preset' ? `preset=${site.presets.names[0] ?? ''}` : example,
    markup: present !== undefined,
    params: params.map(({ name: label, control, optional, fallback, greedy, accepts }) => ({
      name: label,
      control: name === 'preset' ? { kind: 'choice', options: site.presets.names } : control,
      optional,
      fallback,
      greedy,
      accepts,
    })),
  });
  const families = { ...FAMILIES, Plugins: [...site.catalogue.values()].filter(({ plugin }) => plugin) };
  const listed = Object.entries(families).filter(([, list]) => list.length > 0);
  return jsonResponse({
    base: site.config.base_url,
    prefix: site.prefix,
    families: listed.map(([title, list]) => ({ title, actions: list.map(describe) })),
  });
}

/** The items for which `pick` gives something, in natural order, up to a number of them. No request waits for it. */
async function pickFrom<T>(
  { storage }: Service,
  names: readonly string[],
  pick: (name: string) => T | undefined,
  most = Infinity,
): Promise<T[]> {
  const sorted =
    names.length > SORTED_AT_ONCE
      ? await inThread<typeof sortNaturally>('sortNaturally', [names])
      : sortNaturally(names);
  const picked: T[] = [];
  for (const name of sorted) {
    if (picked.length >= most) break;
    const item = await storage.pending.serve(() => pick(name), inSlice);
    if (item !== undefined) picked.push(item);
  }
  return picked;
}

/** One page of a folder's media, with their thumbnails, and its subfolders. */
export async function serveListing(service: Service, exchange: Exchange): Promise<Response> {
  const { site } = exchange;
  const { locator, policy } = site;
  const query = new URLSearchParams(exchange.query);
  const [path, from] = [query.get('folder') ?? '', Math.max(0, Number(query.get('from')) || 0)];
  const caller = apiCaller(exchange);
  const opens = (inner: string): boolean =>
    inner !== 'node_modules' && policy.opensFolder({ scheme: 'user', path: inner }, caller);
  const listing = await service.storage.pending.serve(() => {
    const places = opens(path) ? locator.streams.places('user', path) : [];
    if (!places.some(({ volume, path: at }) => volume.remote || volume.list(at))) throw notFound();
    return listAll(places);
  });

  const view = service.view(site, undefined, { caller });
  const sourceOf = (name: string): Source | undefined =>
    policy.find([{ scheme: 'user', path: joinPath(path, name), language: locator.languages.default }], caller);
  const orProblem = <T>(name: string, look: () => T): T | { name: string; problem: string } => {
    try {
      return look();
    } catch (error) {
      if (error instanceof GravureError && error.code !== 'not_ready') return { name, problem: error.message };
      throw error;
    }
  };
  const describe = (name: string): object | undefined =>
    orProblem(name, () => {
      const [medium, source] = [view.media[`user://${joinPath(path, name)}`], sourceOf(name)];
      if (!medium || !source) return undefined;
      const thumbnail = medium.display('thumbnail').with('cropZoom=240,180&format=webp').url();
      return { name, path: locator.pathOf(source), type: medium.type, mime: source.type.mime, thumbnail };
    });

  const listed = new Set<string>();
  for (const file of listing.files) listed.add((await inSlice(() => locator.listedAs(file))) ?? '');
  const isVisible = (name: string): string | undefined => (orProblem(name, () => sourceOf(name)) ? name : undefined);
  const fold = (text: string): string => text.normalize('NFC').toLowerCase();
  const matches = (name: string): boolean => name !== '' && fold(name).includes(fold(query.get('search') ?? ''));
  // Only what has been looked up is counted, since a count must not tell of a private file.
  const names = await pickFrom(service, [...listed].filter(matches), isVisible, from + COUNTED + 1);
  return jsonResponse({
    folders: await pickFrom(service, listing.folders.filter(matches), (name) =>
      opens(joinPath(path, name)) ? name : undefined,
    ),
    media: await pickFrom(service, names.slice(from, from + PAGE_SIZE), describe),
    count: Math.min(names.length, from + COUNTED),
    more: names.length > from + COUNTED,
    next: from + PAGE_SIZE < names.length ? from + PAGE_SIZE : null,
  });
}
