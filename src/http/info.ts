// The info route, which returns a medium's URL, markup and metadata as JSON, for programs in other languages.
import { parseActions } from '../actions/parse.js';
import { GravureError, messageOf, notFound } from '../errors.js';
import type { Medium } from '../markup/medium.js';
import { mediumOf, stateOf } from '../markup/medium-value.js';
import { contextOf } from '../markup/page.js';
import { checkCount } from '../plan/limits.js';
import { inSlice } from '../runtime/slices.js';
import type { Service } from '../service.js';
import type { Caller } from '../site/access/policy.js';
import { isImageKind } from '../site/sources/media-types.js';
import type { Source } from '../site/sources/source.js';
import { splitPath } from '../site/storage/volume.js';
import type { Route } from './exchange.js';
import { apiCaller, type Exchange, sourceAt, withGuards } from './exchange.js';
import { jsonResponse } from './json.js';
import { routesOf } from './negotiate.js';

/** Swallows a `GravureError`, so that the rest of the response is still sent. Rethrows a 503 and any other error. */
const ignoreMediaError = (error: unknown): undefined => {
  if (error instanceof GravureError && error.status !== 503) return undefined;
  throw error;
};

function describe({ site }: Exchange, medium: Medium, source: Source): object {
  const { public_fields: publicFields } = site.config.media;
  const { type, mime, width = null, height = null, size } = medium;
  const fields = Object.entries(publicFields.includes('exif') ? medium.meta : source.fields);
  const meta = Object.fromEntries(fields.filter(([key]) => publicFields.includes(key)));
  return { url: medium.url(), srcset: medium.srcset(), html: medium.html(), type, mime, width, height, size, meta };
}

/** Lists a page's media. This needs the API token even on an open site, because it reveals unguessable file names. */
async function listPage(
  service: Service,
  exchange: Exchange,
  routes: readonly Route[],
  caller: Caller,
): Promise<Response> {
  if (caller.kind !== 'author')
    throw new GravureError(
      'unauthorized',
      "Listing a page's media needs the bearer token that is set in security.api_token",
    );
  const { pending } = service.storage;
  const { page, names } = await pending.serve(() => {
    const [page] = routes.flatMap(({ path, language }) => service.view(exchange.site, language).page(path) ?? []);
    if (!page) throw notFound();
    const { site, folder, mediaOrder } = contextOf(page);
    return { page, names: site.locator.namesIn(folder, mediaOrder?.()) };
  });
  const entryOf = (name: string): object | undefined => {
    try {
      const medium = page.media.all[name];
      const shown = medium && (isImageKind(medium.type) ? medium.with(exchange.query) : medium);
      return shown && { name, ...describe(exchange, shown, stateOf(shown).source) };
    } catch (error) {
      return ignoreMediaError(error) ?? { name, error: messageOf(error) };
    }
  };
  const media: (object | undefined)[] = [];
  for (const name of names) media.push(await pending.serve(() => entryOf(name), inSlice));
  return jsonResponse({ media: media.filter(Boolean) });
}

export async function serveInfo(service: Service, exchange: Exchange, path: string): Promise<Response> {
  const { site } = exchange;
  const caller = apiCaller(exchange);
  const actions = parseActions(exchange.query, site.catalogue);
  checkCount(actions.length, site.settings.limits);
  const routes = routesOf(exchange, path);
  if (path.endsWith('/')) return listPage(service, exchange, routes, caller);

  return withGuards(exchange, routes, actions, caller, async () => {
    const { medium, info, hasPreview } = await service.storage.pending.serve(() => {
      const source = sourceAt(exchange, routes, actions, caller);
      const folder = { scheme: source.scheme, path: splitPath(source.path)[0] };
      const context = { ...service.view(site, source.language, { caller }).pageIn('').context, folder };
      const medium = mediumOf({ context, source, actions, fragment: '' });
      return { medium, info: describe(exchange, medium, source), hasPreview: medium.mime.startsWith('image/') };
    }, inSlice);
    const preview = hasPreview ? await medium.preview().catch(ignoreMediaError) : undefined;
    return jsonResponse({ ...info, color: preview?.color ?? null, thumbhash: preview?.thumbhash ?? null });
  });
}
