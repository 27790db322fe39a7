// What the playground compares a result with: its exact image, and its score beside that.
import { parseActions } from '../../actions/parse.js';
import type { Entry } from '../../cache/tier.js';
import { type Chain, chainOf } from '../../engine/chain.js';
import type { Wishes } from '../../engine/deriver.js';
import { notFound } from '../../errors.js';
import { checkCount } from '../../plan/limits.js';
import type { Service } from '../../service.js';
import { apiCaller, type Exchange, enter, sourceAt } from '../exchange.js';
import { jsonResponse } from '../json.js';
import { acceptedFormats, routesOf } from '../negotiate.js';
import { bodyOf } from '../send.js';

type Answer = (exact: Entry | undefined, chain: Chain, wishes: Wishes) => Promise<Response>;

/** The caller has the rights that the info route gives. */
function withExactImage({ deriver }: Service, exchange: Exchange, path: string, answer: Answer): Promise<Response> {
  const { site, request, wanted } = exchange;
  const [caller, routes] = [apiCaller(exchange), routesOf(exchange, path)];
  const actions = parseActions(exchange.query, site.catalogue);
  checkCount(actions.length, site.settings.limits);
  const wishes = { accepts: acceptedFormats(request.headers.get('accept')), url: `/${routes[0].path}`, wanted };
  return enter(exchange, routes, actions, caller, () =>
    deriver.withFresh(
      () => chainOf(site, sourceAt(exchange, routes, actions, caller), actions, caller),
      async (chain) => answer(await deriver.exactImage(chain, wishes), chain, wishes),
    ),
  );
}

export function serveExact(service: Service, exchange: Exchange, path: string): Promise<Response> {
  return withExactImage(service, exchange, path, async (exact) => {
    if (!exact) throw notFound();
    return new Response(bodyOf(exact.body), { headers: { 'Content-Type': exact.mime, 'Cache-Control': 'no-store' } });
  });
}

/** The page sends back the `X-Gravure-Render` of the result that it shows, since a final may have come meanwhile. */
export function serveScore(service: Service, exchange: Exchange, path: string): Promise<Response> {
  const { site, request } = exchange;
  const refine = site.config.images.refine && request.headers.get('x-gravure-render') === 'final';
  return withExactImage(service, exchange, path, async (exact, chain, wishes) => {
    const result = exact && (await service.deriver.deliver(chain, { ...wishes, refine }));
    const isEncoded = exact && result && 'entry' in result;
    return jsonResponse({ score: isEncoded ? await service.deriver.score(chain, exact, result.entry, wishes) : null });
  });
}
