// `gravure cache purge`: removes everything that the cache folder holds for the given sources.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { withoutIpx } from '../actions/dialects/ipx.js';
import { derivativesIn, remoteCopiesIn } from '../cache/disk.js';
import { asOverlay, labelOf } from '../cache/labels.js';
import { labelledIn, pathIn, purge } from '../cache/sweep.js';
import { namesOfAddress } from '../engine/source-labels.js';
import { GravureError, quote } from '../errors.js';
import type { Site } from '../site/site.js';
import type { Sites } from '../site/sites.js';
import { resolveFullUrl } from '../site/sources/full-url.js';
import { DENSITIES, nameVariants, parseName } from '../site/sources/names.js';
import { hashAsync } from '../site/storage/hash.js';
import { realPath } from '../site/storage/local.js';
import { recordKey } from '../site/storage/remote/mirror.js';
import { parseAddress } from '../site/storage/streams.js';
import { joinPath, type Place, splitPath } from '../site/storage/volume.js';
import { withoutMount } from '../site/url.js';
import { type CommonOptions, withService } from './options.js';
import { count, formatBytes } from './terminal.js';

/** What identifies a source in the cache: its names and content hashes, and the keys of its copies if it is remote. */
interface SourceIds {
  names: string[];
  remoteKeys: string[];
}

/** One interpretation of an argument: a site, and a stream address or a path without its leading slash. */
interface Candidate {
  site: Site;
  path: string;
}

/** Interprets an argument both literally, since a file name may contain `%` or `?`, and as the URL of a request. */
function candidatesOf(sites: Sites, argument: string): Candidate[] {
  const { main } = sites;
  const { locator } = main;
  const asFile = locator.privacy.sitePath(realPath(argument)) ?? locator.streams.addressOfUrl(argument) ?? argument;
  const [, host, target = ''] = /^(?:https?:\/\/([^/]*))?([^?#]*)/is.exec(argument) ?? [];
  const unmounted = withoutMount(main, percentDecode(target).replace(/^\/?/, '/'));
  const { site, path } = sites.choose(unmounted, { host }) ?? { site: main, path: unmounted };
  const [, first = '', ...rest] = resolveFullUrl(site.locator.streams, withoutIpx(path)).split('/');
  return [
    { site: main, path: asFile.replace(/^\//, '') },
    { site, path: [first, ...rest].join('/') },
    ...(site.locator.languages.match(first) ? [{ site, path: rest.join('/') }] : []),
  ].filter((each) => each.site.locator.isMediaName(each.path, schemeOf(each)));
}

const schemeOf = ({ path }: Candidate): string =>
  parseAddress(path)?.scheme ?? /^_gravure\/media\/([^/]+)/.exec(path)?.[1] ?? 'user';

/** Every address that a file of the medium could have, in every density and language. */
function addressesOf({ site: { locator }, path: argument }: Candidate): { scheme: string; path: string }[] {
  const { languages } = locator;
  const explicit = parseAddress(argument);
  const addresses = explicit
    ? [explicit]
    : [{ scheme: 'user', path: argument }, ...languages.all.flatMap((tag) => [...locator.addressesAt(argument, tag)])];
  const suffixes = [...new Set(languages.all.flatMap((tag) => languages.suffixes(tag)))];
  return addresses.flatMap(({ scheme, path }) => {
    const [folder, name] = splitPath(path);
    return suffixes
      .flatMap((language) =>
        DENSITIES.flatMap((density) => nameVariants({ ...parseName(name, languages), language, density })),
      )
      .map((each) => ({ scheme, path: joinPath(folder, each) }));
  });
}

/** This never contacts a remote store, so it also works for a file that has been deleted there. */
async function idsOfPlace(cache: string, { volume, path }: Place): Promise<SourceIds> {
  if (!volume.remote) {
    const real = realPath(join(volume.base, path));
    const stats = existsSync(real) ? statSync(real) : undefined;
    return { names: [real, ...(stats?.isFile() ? [await hashAsync(real, stats.size)] : [])], remoteKeys: [] };
  }
  const records = ['', '.meta.yaml', '.meta.yml'].map((ending) => recordKey(volume.base, path + ending));
  const files = records.map((key) => pathIn(remoteCopiesIn(cache), key)).filter(existsSync);
  const hashes = files.flatMap((file) => /"hash":"([\da-f]{64})"/.exec(readFileSync(file, 'utf8'))?.[1] ?? []);
  return { names: hashes, remoteKeys: [...records, ...hashes] };
}

async function idsOf(cache: string, sites: Sites, argument: string): Promise<SourceIds> {
  const candidates = candidatesOf(sites, argument);
  if (candidates.length === 0)
    throw new GravureError('bad_request', `Expected the path of a media file, but received ${quote(argument)}`);
  const ids: SourceIds[] = [
    { names: [realPath(argument), ...candidates.map(({ path }) => `/${path}`)], remoteKeys: [] },
  ];
  // Several candidates and languages can lead to the same file. Deduplicate them, so that it is hashed only once.
  const places = new Map<string, Place>();
  for (const candidate of candidates) {
    for (const address of addressesOf(candidate)) {
      ids.push({ names: namesOfAddress(candidate.site, address), remoteKeys: [] });
      for (const place of candidate.site.locator.streams.places(address.scheme, address.path))
        places.set(`${place.volume.base}/${place.path}`, place);
    }
  }
  for (const place of places.values()) ids.push(await idsOfPlace(cache, place));
  return { names: ids.flatMap(({ names }) => names), remoteKeys: ids.flatMap(({ remoteKeys }) => remoteKeys) };
}

export function purgeSources(paths: string[], options: CommonOptions): Promise<void> {
  return withService(options, async ({ sites }) => {
    if (paths.length === 0) throw new GravureError('bad_request', 'Expected the paths of the sources to purge');
    const cache = join(sites.main.cache.disk.folder, '..');
    const [derivatives, copies] = [await labelledIn(derivativesIn(cache)), await labelledIn(remoteCopiesIn(cache))];
    // An entry without labels is from an obsolete pipeline version. It could belong to any source, so remove it.
    const toRemove = new Set(derivatives.filter(({ labels }) => labels.length === 0));
    const unknown: string[] = [];
    for (const path of paths) {
      const { names, remoteKeys } = await idsOf(cache, sites, path);
      const ownLabels = new Set(names.map(labelOf));
      // An entry's first label is its source's content. Use it to find the entries made under the source's other names.
      const contents = derivatives.flatMap(({ labels }) =>
        labels.some((label) => ownLabels.has(label)) ? labels.slice(0, 1) : [],
      );
      const all = new Set([...ownLabels, ...contents].flatMap((label) => [label, asOverlay(label)]));
      const found = [...derivatives, ...copies].filter(
        ({ key, labels }) => remoteKeys.includes(key) || labels.some((label) => all.has(label)),
      );
      for (const entry of found) toRemove.add(entry);
      if (found.length === 0) unknown.push(path);
    }
    const { entries, bytes } = await purge([...toRemove]);
    console.log(`${cache}: removed ${count(entries, 'entry', 'entries')}, ${formatBytes(bytes)}`);
    for (const path of unknown)
      console.log(
        `Found no cache entries for ${quote(path)}. Check the path, and that --root and --cache match the server's.`,
      );
    console.log(
      "Only the cache folder was purged. A running server's memory, a shared cache, nginx and a CDN keep their own copies.",
    );
  });
}
